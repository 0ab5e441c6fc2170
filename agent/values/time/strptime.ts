import { KedgeError } from '../errors.ts';
import { repr } from '../repr.ts';
import {
  dayNumber,
  EPOCH,
  fromMicros,
  MICROS_PER_DAY,
  MONTHS,
  weekday,
  WEEKDAYS,
  type Fields,
} from './calendar.ts';

const short = (names: string[]): string[] => names.map((name) => name.slice(0, 3));
const COMPOSITES: Readonly<Record<string, string>> = {
  '%c': '%a %b %d %H:%M:%S %Y',
  '%x': '%m/%d/%y',
  '%X': '%H:%M:%S',
};
const WEEK = '5[0-3]|[0-4]?\\d';
const PATTERNS: Readonly<Record<string, string>> = {
  a: short(WEEKDAYS).join('|'),
  A: WEEKDAYS.join('|'),
  b: short(MONTHS).join('|'),
  B: MONTHS.join('|'),
  d: '3[01]|[12]\\d|[0 ]?[1-9]',
  f: '\\d{1,6}',
  G: '\\d{4}',
  H: '2[0-3]|[01]?\\d',
  I: '1[0-2]|0?[1-9]',
  j: '36[0-6]|3[0-5]\\d|[12]\\d\\d|0?[1-9]\\d|0{0,2}[1-9]',
  m: '1[0-2]|0?[1-9]',
  M: '[0-5]?\\d',
  p: 'am|pm',
  S: '6[01]|[0-5]?\\d',
  u: '[1-7]',
  U: WEEK,
  V: WEEK,
  w: '[0-6]',
  W: WEEK,
  y: '\\d\\d',
  Y: '\\d{4}',
  z: '[-+]\\d\\d:?[0-5]\\d(?::?[0-5]\\d)?|Z',
  Z: '[a-z]{3,5}',
};

type Found = Readonly<Record<string, string | undefined>>;

function scan(text: string, format: string): Found {
  const letters: string[] = [];
  const expanded = format.replace(/%[^]/g, (directive) => COMPOSITES[directive] ?? directive);
  const source = expanded.replace(/%([^]?)|\s+|[\\^$.*+?()[\]{}|]/g, (piece, letter?: string) => {
    if (letter === undefined) return piece.trim() ? `\\${piece}` : '\\s+';
    if (letter === '%') return letter;
    if (!PATTERNS[letter])
      throw new KedgeError(`'${letter || '%'}' is a bad directive in format '${format}'`);
    letters.push(letter);
    return `(${PATTERNS[letter]})`;
  });
  const match = new RegExp(`^${source}`, 'i').exec(text);
  if (!match) throw new KedgeError(`time data ${repr(text)} does not match format ${repr(format)}`);
  if (match[0] !== text)
    throw new KedgeError(`unconverted data remains: ${text.slice(match[0].length)}`);
  return Object.fromEntries(letters.map((letter, index) => [letter, match[index + 1]]));
}

function indexOfName(names: string[], name: string | undefined): number | undefined {
  return name === undefined
    ? undefined
    : names.findIndex((full) => full.toLowerCase().startsWith(name.toLowerCase()));
}

/** The day since 1970, where the text gives it by its place in the year or in a week. */
function countedDay(found: Found, year: number): number | undefined {
  const january = (day: number): Fields => ({ ...EPOCH, year: Number(found.G ?? year), day });
  if (found.j) return dayNumber(january(Number(found.j)));
  const numbered = found.w ?? found.u;
  const day = numbered ? (Number(numbered) + 6) % 7 : indexOfName(WEEKDAYS, found.a ?? found.A);
  if (day === undefined) return undefined;
  if (found.V) return dayNumber(january(4)) - weekday(january(4)) + (Number(found.V) - 1) * 7 + day;
  const week = found.U ?? found.W;
  if (week === undefined) return undefined;
  const shift = found.U ? 1 : 0;
  const first = (weekday(january(1)) + shift) % 7;
  const weekStart = Number(week) === 0 ? -first : ((7 - first) % 7) + (Number(week) - 1) * 7;
  return dayNumber(january(1)) + weekStart + ((day + shift) % 7);
}

function readOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.match(/\d\d/g)?.map(Number) ?? [];
  return (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) + 0;
}

/** Python's `strptime` in the C locale. */
export function strptime(
  text: string,
  format: string,
): { fields: Fields; offset: number | undefined } {
  const found = scan(text, format);
  const year = found.y
    ? Number(found.y) + (Number(found.y) < 69 ? 2000 : 1900)
    : Number(found.Y ?? 1900);
  const month = Number(found.m ?? (indexOfName(MONTHS, found.b ?? found.B) ?? 0) + 1);
  const counted = countedDay(found, year);
  const date =
    counted === undefined
      ? { year, month, day: Number(found.d ?? 1) }
      : fromMicros(BigInt(counted) * MICROS_PER_DAY);
  const fields = {
    ...date,
    hour: found.I
      ? (Number(found.I) % 12) + (found.p?.toLowerCase() === 'pm' ? 12 : 0)
      : Number(found.H ?? 0),
    minute: Number(found.M ?? 0),
    second: Math.min(Number(found.S ?? 0), 59),
    microsecond: Number((found.f ?? '').padEnd(6, '0')),
  };
  return { fields, offset: found.z === undefined ? undefined : readOffset(found.z) };
}
