import { formatFloat, formatInt, isNegative, pad, toDouble } from './format-number.ts';
import { character, convertToText, fail } from './format.ts';
import { checkLimit } from './limits.ts';
import { str, typeName } from './repr.ts';
import { Float, numeric, PyObject, Undefined, type Value } from './value.ts';

const PIECE = /\{\{|\}\}|\{((?:[^{}]|\{[^{}]*\})*)\}|[{}]/g;
const FIELD = /^([^.[!:{]*)((?:\.[^.[!:{]+|\[[^\]]+\])*)(?:!([rsa]))?(?::(.*))?$/s;
const SPEC =
  /^(?:(?<fill>.)?(?<align>[<>=^]))?(?<sign>[-+ ])?(?<z>z)?(?<alternate>#)?(?<zero>0)?(?<width>\d*)(?<group>[,_])?(?:\.(?<precision>\d+))?(?<type>.?)$/su;

type Spec = Partial<Record<string, string>>;

export interface FormatSource {
  readonly args: readonly Value[];
  keyword(name: string): Value | undefined;
  /** For `{0.name}` and `{0[key]}`. */
  member?(value: Value, key: string | number, attribute: boolean): Value | undefined;
}

/** Python's `str.format`. */
export function formatFields(template: string, source: FormatSource): string {
  let automatic = 0;
  let numbered = false;
  const find = (name: string): Value | undefined => {
    if (!/^\d*$/.test(name)) return source.keyword(name);
    if (name === '' ? numbered : automatic > 0)
      fail('cannot mix automatic and manual field numbering');
    numbered = name !== '';
    return source.args[numbered ? Number(name) : automatic++];
  };
  const expand = (text: string): string =>
    text.replace(PIECE, (piece, field: string | undefined) => {
      if (field === undefined)
        return piece.slice(1) || fail(`Single '${piece}' encountered in format string`);
      const [, name = '', path = '', conversion, spec = ''] =
        FIELD.exec(field) ?? fail(`invalid format field ${piece}`);
      let value = find(name);
      for (const [, attribute, key = ''] of path.matchAll(/\.([^.[]+)|\[([^\]]+)\]/g)) {
        const step = attribute ?? (/^\d+$/.test(key) ? Number(key) : key);
        value =
          value === undefined ? undefined : source.member?.(value, step, attribute !== undefined);
      }
      if (value === undefined) fail(`format() has no value for ${piece}`);
      if (conversion) value = convertToText(value, conversion);
      return formatValue(value, expand(spec));
    });
  return expand(template);
}

/** Python's `format(value, spec)`. */
export function formatValue(value: Value, specText: string): string {
  if (specText === '') return str(value);
  if (value instanceof Undefined) value.fail();
  const strftime = value instanceof PyObject ? value.attribute?.('strftime') : undefined;
  if (strftime instanceof PyObject && strftime.call)
    return str(strftime.call([specText], new Map()));

  const invalid = (): never =>
    fail(`Invalid format specifier '${specText}' for object of type '${typeName(value)}'`);
  const spec: Spec = SPEC.exec(specText)?.groups ?? invalid();
  const { fill = spec.zero ?? ' ', align, width, precision, type = '' } = spec;
  if (typeof value === 'string') {
    if (!'s'.includes(type) || spec.sign || spec.z || spec.alternate || spec.group || align === '=')
      invalid();
    return pad(
      [...value].slice(0, precision ? Number(precision) : undefined).join(''),
      Number(width),
      align ?? '<',
      fill,
    );
  }
  const number = numeric(value) ?? invalid();
  if (spec.group && ('cn'.includes(type || '-') || (spec.group === ',' && /[boxX]/.test(type))))
    invalid();
  if (value instanceof Float || /[eEfFgG%]/.test(type)) {
    return /^[eEfFgGn%]?$/.test(type) ? floatField(toDouble(number), spec) : invalid();
  }
  if (
    !/^[bcdnoxX]?$/.test(type) ||
    precision ||
    spec.z ||
    (type === 'c' && (spec.sign || spec.alternate))
  )
    invalid();
  if (type === 'c') return layOut(false, '', '', character(number), spec);
  const { prefix, digits } = formatInt(number, type, Boolean(spec.alternate));
  return layOut(number < 0, prefix, digits, '', spec);
}

function floatField(value: number, spec: Spec): string {
  const precision = spec.precision ? Number(spec.precision) : undefined;
  const percent = spec.type === '%';
  const writtenType = spec.type === 'n' ? 'g' : (spec.type ?? '');
  const type = percent ? 'f' : writtenType;
  const text = formatFloat(percent ? value * 100 : value, type, precision, Boolean(spec.alternate));
  const whole = /^\d*/.exec(text)?.[0] ?? '';
  const negative = isNegative(value) && !(spec.z && Number(text) === 0);
  return layOut(negative, '', whole, text.slice(whole.length) + (percent ? '%' : ''), spec);
}

/** Puts a number together: its sign and prefix, the digits that are grouped, and the rest. */
function layOut(
  negative: boolean,
  prefix: string,
  digits: string,
  rest: string,
  spec: Spec,
): string {
  const { fill = spec.zero ?? ' ', align = spec.zero ? '=' : '>', sign = '-', group } = spec;
  const width = Number(spec.width);
  checkLimit('characters', width);
  const positiveSign = sign === '-' ? '' : sign;
  const lead = (negative ? '-' : positiveSign) + prefix;
  if (group && digits !== '') {
    const size = /[boxX]/.test(spec.type ?? '') ? 4 : 3;
    const room = fill === '0' && align === '=' ? width - lead.length - rest.length : 0;
    const padded = digits.padStart(room - Math.floor((room - 1) / (size + 1)), '0');
    digits = [...padded]
      .map((digit, at) => (at > 0 && (padded.length - at) % size === 0 ? group : '') + digit)
      .join('');
  }
  if (align === '=') return lead + pad(digits + rest, width - lead.length, '>', fill);
  return pad(lead + digits + rest, width, align, fill);
}
