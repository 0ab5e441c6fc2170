import { KedgeError } from '../../values/errors.ts';
import { toDouble } from '../../values/format-number.ts';
import { checkLimit } from '../../values/limits.ts';
import { floatRepr } from '../../values/repr.ts';
import { Float, int, numeric, Undefined, type Value } from '../../values/value.ts';
import { strip } from './whitespace.ts';

const PREFIXES: Record<string, number> = { '0b': 2, '0o': 8, '0x': 16 };
const FLOAT =
  /^[-+]?(?:\d+(?:_\d+)*(?:\.(?:\d+(?:_\d+)*)?)?|\.\d+(?:_\d+)*)(?:e[-+]?\d+(?:_\d+)*)?$/;

function textOf(value: Value): string | undefined {
  if (value instanceof Undefined) value.fail();
  const text = Buffer.isBuffer(value) ? value.toString('latin1') : value;
  return typeof text === 'string' ? strip(text).toLowerCase() : undefined;
}

/** Python's `int()`; undefined for a value that it does not take. */
export function toInt(value: Value, base = 10): number | bigint | undefined {
  if (value instanceof Float) return Number.isNaN(value.value) ? undefined : truncate(value.value);
  const text = textOf(value);
  if (text === undefined) return numeric(value);
  if (base === 10 && /^\d{1,15}$/.test(text)) return Number(text);

  let digits = text.replace(/^[-+]/, '');
  const prefixed = PREFIXES[digits.slice(0, 2)];
  if (prefixed && (base === 0 || base === prefixed)) {
    base = prefixed;
    digits = digits.replace(/^.._?/, '');
  } else if (base === 0 && !/^0.*[1-9]/.test(digits)) base = 10;
  if (base < 2 || base > 36 || !/^[\da-z]+(?:_[\da-z]+)*$/.test(digits)) return undefined;
  checkLimit('bits', digits.length * 16);
  let total = 0n;
  for (const char of digits.replaceAll('_', '')) {
    const digit = parseInt(char, base);
    if (Number.isNaN(digit)) return undefined;
    total = total * BigInt(base) + BigInt(digit);
  }
  return int(text.startsWith('-') ? -total : total);
}

/** Python's `float()`; undefined for a value that it does not take. */
export function toFloat(value: Value): number | undefined {
  const text = textOf(value);
  if (text === undefined) {
    const number = numeric(value);
    return number === undefined ? undefined : toDouble(number);
  }
  if (/^[-+]?inf(?:inity)?$/.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (/^[-+]?nan$/.test(text)) return NaN;
  return FLOAT.test(text) ? Number(text.replaceAll('_', '')) : undefined;
}

/** The whole part of a float, as an int. */
export function truncate(value: number): number | bigint {
  if (!Number.isFinite(value))
    throw new KedgeError(`cannot convert float ${floatRepr(value)} to integer`);
  return int(BigInt(Math.trunc(value)));
}

export function bitLength(value: number | bigint): number {
  const hex = (value < 0 ? -value : value).toString(16);
  return hex.length * 4 - (Math.clz32(parseInt(hex.charAt(0), 16)) - 28);
}

/** The float nearest to a fraction. Dividing two floats would round three times. */
export function divideExactly(top: bigint, bottom: bigint): number {
  if (bottom < 0n) return -divideExactly(top, -bottom);
  if (top < 0n) return -divideExactly(-top, bottom);
  const shift = 66 + bitLength(bottom) - bitLength(top);
  const scaledTop = shift > 0 ? top << BigInt(shift) : top;
  const scaledBottom = shift > 0 ? bottom : bottom << BigInt(-shift);
  const inexact = scaledTop % scaledBottom === 0n ? 0n : 1n;
  const half = Math.trunc(shift / 2);
  return top === 0n
    ? 0
    : Number((scaledTop / scaledBottom) | inexact) * 2 ** -half * 2 ** (half - shift);
}
