import { Dict } from './dict.ts';
import { KedgeError } from './errors.ts';
import { formatFloat, formatInt, isNegative, pad, toDouble } from './format-number.ts';
import { checkLimit } from './limits.ts';
import { repr, str, typeName } from './repr.ts';
import { Float, numeric, Tuple, Undefined, type Value } from './value.ts';

const DIRECTIVE = /%(?:\(([^)]*)\))?([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/gsu;

interface Directive {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly type: string;
}

/** Python's `text % values`. */
export function percentFormat(text: string, values: Value): string {
  let queue: readonly Value[] = values instanceof Tuple ? values : [values];
  let used = 0;
  const next = (): Value =>
    used < queue.length ? (queue[used++] ?? null) : fail('not enough arguments for format string');
  const amount = (digits: string): number =>
    digits === '*' ? Number(numberFor(next(), '*', false)) : Number(digits);

  const result = text.replace(DIRECTIVE, (...parts: (string | undefined)[]) => {
    const [whole, key, flags = '', widthText = '', precisionText, type] = parts;
    if (whole === '%%') return '%';
    if (!type) fail('incomplete format');
    if (key !== undefined) {
      queue = [named(values, key)];
      used = 0;
    }
    const width = amount(widthText);
    const precision = precisionText === undefined ? undefined : Math.max(0, amount(precisionText));
    return convert(next(), {
      flags: width < 0 ? `${flags}-` : flags,
      width: Math.abs(width),
      precision,
      type,
    });
  });
  // Python takes anything that can be indexed, but for a tuple or a string, for a mapping that need
  // not be used.
  const indexable =
    [Dict, Array, Buffer, Undefined].some((type) => values instanceof type) &&
    !(values instanceof Tuple);
  if (used < queue.length && !indexable)
    fail('not all arguments converted during string formatting');
  return result;
}

/** Python's `ascii()`. */
export function asciiRepr(value: Value): string {
  return repr(value).replace(/[^\0-\x7f]/gu, (char) => {
    const hex = (char.codePointAt(0) ?? 0).toString(16);
    if (hex.length === 2) return `\\x${hex}`;
    return hex.length <= 4 ? `\\u${hex.padStart(4, '0')}` : `\\U${hex.padStart(8, '0')}`;
  });
}

/** Python's `chr()`. */
export function character(code: number | bigint): string {
  return code >= 0 && code <= 0x10ffff
    ? String.fromCodePoint(Number(code))
    : fail('%c arg not in range(0x110000)');
}

export function fail(message: string): never {
  throw new KedgeError(message);
}

function named(values: Value, key: string): Value {
  if (values instanceof Undefined) values.fail();
  if (!(values instanceof Dict)) fail('format requires a mapping');
  return values.has(key) ? (values.get(key) ?? null) : fail(`the format needs the key '${key}'`);
}

function numberFor(value: Value, type: string, floats: boolean): number | bigint {
  if (value instanceof Undefined) value.fail();
  const number = floats || !(value instanceof Float) ? numeric(value) : undefined;
  return (
    number ??
    fail(
      `%${type} format: ${floats ? 'a real number' : 'an integer'} is required, ` +
        `not ${typeName(value)}`,
    )
  );
}

function convert(value: Value, directive: Directive): string {
  const { flags, width, precision, type } = directive;
  const align = flags.includes('-') ? '<' : '>';
  if (type === 'c') {
    const single = typeof value === 'string' && [...value].length === 1;
    return pad(single ? value : character(numberFor(value, type, false)), width, align);
  }
  if ('sra'.includes(type)) {
    const text = convertToText(value, type);
    return pad(
      precision === undefined ? text : [...text].slice(0, precision).join(''),
      width,
      align,
    );
  }
  const { negative, prefix, digits } = convertNumber(value, directive);
  const positiveSign = ['+', ' '].find((sign) => flags.includes(sign)) ?? '';
  const lead = (negative ? '-' : positiveSign) + prefix;
  if (flags.includes('0') && align === '>')
    return lead + pad(digits, width - lead.length, '>', '0');
  return pad(lead + digits, width, align);
}

function convertNumber(
  value: Value,
  { flags, precision, type }: Directive,
): { negative: boolean; prefix: string; digits: string } {
  const alternate = flags.includes('#');
  if ('eEfFgG'.includes(type)) {
    const double = toDouble(numberFor(value, type, true));
    return {
      negative: isNegative(double),
      prefix: '',
      digits: formatFloat(double, type, precision, alternate),
    };
  }
  if (!'diuoxX'.includes(type)) fail(`unsupported format character '${type}'`);
  const number = numberFor(value, type, 'diu'.includes(type));
  if (typeof number === 'number' && !Number.isFinite(number))
    fail(`cannot convert float ${repr(value)} to integer`);
  const whole = typeof number === 'bigint' ? number : BigInt(Math.trunc(number));
  const { prefix, digits } = formatInt(whole, type, alternate);
  checkLimit('characters', precision ?? 0);
  return { negative: whole < 0, prefix, digits: digits.padStart(precision ?? 0, '0') };
}

/** Python's conversions `s`, `r` and `a`. */
export function convertToText(value: Value, conversion: string): string {
  if (conversion === 's') return str(value);
  return conversion === 'r' ? repr(value) : asciiRepr(value);
}
