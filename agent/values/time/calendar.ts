import { KedgeError } from '../errors.ts';

export interface Fields {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
}

export const FIELD_NAMES = [
  'year',
  'month',
  'day',
  'hour',
  'minute',
  'second',
  'microsecond',
] as const;
export const EPOCH: Fields = {
  year: 1970,
  month: 1,
  day: 1,
  hour: 0,
  minute: 0,
  second: 0,
  microsecond: 0,
};
export const MONTHS =
  'January February March April May June July August September October November December'.split(
    ' ',
  );
export const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
export const MICROS_PER_SECOND = 1_000_000n;
export const MICROS_PER_DAY = 86_400_000_000n;

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  return dividend % divisor !== 0n && dividend < 0n !== divisor < 0n ? quotient - 1n : quotient;
}

export const pad = (number: number, width = 2): string => String(number).padStart(width, '0');

/** Days since 1970. */
export function dayNumber({ year, month, day }: Pick<Fields, 'year' | 'month' | 'day'>): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / 86_400_000;
}

/** From 0 for Monday. */
export const weekday = (fields: Fields): number => (((dayNumber(fields) + 3) % 7) + 7) % 7;
export const dayOfYear = (fields: Fields): number =>
  dayNumber(fields) - dayNumber({ ...fields, month: 1, day: 0 });

/** An ISO week belongs to the year of its Thursday. */
export function isoWeek(fields: Fields): { year: number; week: number } {
  const thursday = fromMicros(BigInt(dayNumber(fields) + 3 - weekday(fields)) * MICROS_PER_DAY);
  return { year: thursday.year, week: Math.ceil(dayOfYear(thursday) / 7) };
}

/** Microseconds since 1970, on a clock with no time zone. */
export function toMicros(fields: Fields): bigint {
  const seconds =
    dayNumber(fields) * 86_400 + fields.hour * 3600 + fields.minute * 60 + fields.second;
  return BigInt(seconds) * MICROS_PER_SECOND + BigInt(fields.microsecond);
}

export function fromMicros(micros: bigint): Fields {
  const seconds = floorDivide(micros, MICROS_PER_SECOND);
  const date = new Date(Number(seconds) * 1000);
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    microsecond: Number(micros - seconds * MICROS_PER_SECOND),
  };
}

export function checkFields(fields: Fields): Fields {
  const check = (name: keyof Fields, least: number, most: number, problem?: string): void => {
    if (fields[name] >= least && fields[name] <= most) return;
    throw new KedgeError(problem ?? `${name} must be in ${least}..${most}`);
  };
  check('year', 1, 9999, `year ${fields.year} is out of range`);
  check('month', 1, 12);
  const days = dayNumber({ ...fields, month: fields.month + 1 }) - dayNumber(fields);
  check('day', 1, days, 'day is out of range for month');
  check('hour', 0, 23);
  check('minute', 0, 59);
  check('second', 0, 59);
  check('microsecond', 0, 999_999);
  return fields;
}

/** An offset in seconds as +0100, or with a separator as +01:00. */
export function formatOffset(offset: number, separator = ''): string {
  const size = Math.abs(offset);
  const parts = [
    Math.floor(size / 3600),
    Math.floor(size / 60) % 60,
    ...(size % 60 ? [size % 60] : []),
  ];
  return (offset < 0 ? '-' : '+') + parts.map((part) => pad(part)).join(separator);
}
