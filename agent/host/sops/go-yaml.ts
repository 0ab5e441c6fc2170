// How Go's YAML library, which sops uses, reads a scalar that has no quotes. It differs from
// PyYAML, and the MAC follows it.
import { floatText, type Scalar } from './tree.ts';

const WORDS: readonly [RegExp, Scalar][] = [
  [/^(~|null|Null|NULL|)$/, { kind: 'null', text: '' }],
  [/^(true|True|TRUE)$/, { kind: 'bool', text: 'True' }],
  [/^(false|False|FALSE)$/, { kind: 'bool', text: 'False' }],
  [/^\+?\.(inf|Inf|INF)$/, { kind: 'float', text: '+Inf' }],
  [/^-\.(inf|Inf|INF)$/, { kind: 'float', text: '-Inf' }],
  [/^\.(nan|NaN|NAN)$/, { kind: 'float', text: 'NaN' }],
];
const INTEGER = /^([-+]?)(0x[\da-f]+|0o?[0-7]+|0b[01]+|0|[1-9]\d*)$/i;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;
const TIME = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)))?$/;

export function resolvePlain(source: string): Scalar {
  const word = WORDS.find(([pattern]) => pattern.test(source));
  if (word) return word[1];
  const [, day, time = '00:00:00Z'] = TIME.exec(source) ?? [];
  if (day !== undefined && !Number.isNaN(Date.parse(`${day}T${time}`)))
    return { kind: 'time', text: `${day}T${time}` };
  const digits = /^[-+\d]/.test(source) ? source.replaceAll('_', '') : source;
  const [, sign, magnitude] = INTEGER.exec(digits) ?? [];
  if (magnitude !== undefined) {
    const value = BigInt(magnitude.replace(/^0(?=\d)/, '0o'));
    return { kind: 'int', text: String(sign === '-' ? -value : value) };
  }
  const isFloat = FLOAT.test(digits) && Number.isFinite(Number(digits));
  return isFloat
    ? { kind: 'float', text: floatText(Number(digits)) }
    : { kind: 'str', text: source };
}
