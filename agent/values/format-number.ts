import { KedgeError } from './errors.ts';
import { checkLimit } from './limits.ts';
import { floatRepr } from './repr.ts';

/** A finite float as an exact fraction in its lowest terms. */
export function exactRatio(value: number): [numerator: bigint, denominator: bigint] {
  let doublings = 0n;
  for (; !Number.isInteger(value); doublings++) value *= 2;
  return [BigInt(value), 1n << doublings];
}

/**
 * `value × 10^places`, rounded exactly and with ties to even. JavaScript's `toFixed` rounds ties
 * up.
 */
export function roundScaled(value: number | bigint, places: number): bigint {
  if (value < 0) return -roundScaled(-value, places);
  checkLimit('bits', Math.abs(places) * 4);
  let [top, bottom] = typeof value === 'bigint' ? [value, 1n] : exactRatio(value);
  if (places >= 0) top *= 10n ** BigInt(places);
  else bottom *= 10n ** BigInt(-places);
  const whole = top / bottom;
  const twiceRest = (top % bottom) * 2n;
  return twiceRest > bottom || (twiceRest === bottom && whole % 2n === 1n) ? whole + 1n : whole;
}

/** An int as a float. */
export function toDouble(value: number | bigint): number {
  const double = Number(value);
  if (typeof value === 'bigint' && !Number.isFinite(double))
    throw new KedgeError('int too large to convert to float');
  return double;
}

export function isNegative(value: number | bigint): boolean {
  return value < 0 || Object.is(value, -0);
}

function fixed(size: number, places: number, keepPoint: boolean): string {
  const digits = String(roundScaled(size, places)).padStart(places + 1, '0');
  return places === 0
    ? digits + (keepPoint ? '.' : '')
    : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

function significant(size: number, count: number): { digits: string; exponent: number } {
  if (size === 0) return { digits: '0'.repeat(count), exponent: 0 };
  const exponent = Number(size.toExponential(20).split('e')[1]);
  const digits = String(roundScaled(size, count - 1 - exponent));
  return { digits: digits.slice(0, count), exponent: exponent + digits.length - count };
}

function scientific(size: number, places: number, keepPoint: boolean): string {
  const { digits, exponent } = significant(size, places + 1);
  const power = `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  return `${digits[0]}${places > 0 || keepPoint ? '.' : ''}${digits.slice(1)}${power}`;
}

/**
 * The digits of a float without its sign, for the types e, f, g and their capitals, or for no type.
 */
export function formatFloat(
  value: number,
  type: string,
  precision: number | undefined,
  alternate: boolean,
): string {
  const size = Math.abs(value);
  const lower = type.toLowerCase();
  if (lower !== type) return formatFloat(size, lower, precision, alternate).toUpperCase();
  if (!Number.isFinite(size)) return floatRepr(size);
  if (type === '' && precision === undefined)
    return floatRepr(size).replace(/^(\d)e/, alternate ? '$1.e' : '$1e');
  if (type === 'f') return fixed(size, precision ?? 6, alternate);
  if (type === 'e') return scientific(size, precision ?? 6, alternate);

  const count = Math.max(precision ?? 6, 1);
  const { exponent } = significant(size, count);
  const plain = exponent >= -4 && exponent < (type === '' ? count - 1 : count);
  const full = plain ? fixed(size, count - 1 - exponent, true) : scientific(size, count - 1, true);
  const text = alternate ? full : full.replace(/\.?0*(?=e|$)/, '');
  return type === '' && !/[.e]/.test(text) ? `${text}.0` : text;
}

const RADIXES: Record<string, number> = { b: 2, o: 8, x: 16, X: 16 };

/** The digits of an int without its sign, and the prefix that the alternate form gives them. */
export function formatInt(
  value: number | bigint,
  type: string,
  alternate: boolean,
): { prefix: string; digits: string } {
  const radix = RADIXES[type];
  const digits = (value < 0 ? -value : value).toString(radix);
  return {
    prefix: alternate && radix ? `0${type}` : '',
    digits: type === 'X' ? digits.toUpperCase() : digits,
  };
}

/** Fills text to a width, counted in code points. `align` is `<`, `>` or `^`. */
export function pad(text: string, width: number, align: string, fill = ' '): string {
  checkLimit('characters', width);
  const missing = Math.max(0, width - [...text].length);
  let before = Math.floor(missing / 2);
  if (align === '<') before = 0;
  else if (align === '>') before = missing;
  return fill.repeat(before) + text + fill.repeat(missing - before);
}
