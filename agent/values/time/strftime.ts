import {
  dayOfYear,
  formatOffset,
  fromMicros,
  isoWeek,
  MONTHS,
  weekday,
  WEEKDAYS,
  type Fields,
} from './calendar.ts';
import { localOffset, localZoneName } from './zone.ts';

export interface Moment extends Fields {
  /** Seconds east of UTC, if known. */
  readonly offset: number | undefined;
  zoneName(): string;
  epoch(): number;
}

const COMPOSITES: Readonly<Record<string, string>> = {
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
  n: '\n',
  t: '\t',
};

/** Text, or a number with its width and what pads it. */
type Piece = string | readonly [value: number, width: number, padding?: string];

const DIRECTIVES: Readonly<Record<string, (moment: Moment) => Piece>> = {
  a: (moment) => WEEKDAYS[weekday(moment)]?.slice(0, 3) ?? '',
  A: (moment) => WEEKDAYS[weekday(moment)] ?? '',
  b: ({ month }) => MONTHS[month - 1]?.slice(0, 3) ?? '',
  B: ({ month }) => MONTHS[month - 1] ?? '',
  C: ({ year }) => [Math.floor(year / 100), 2],
  d: ({ day }) => [day, 2],
  e: ({ day }) => [day, 2, ' '],
  g: (moment) => [isoWeek(moment).year % 100, 2],
  G: (moment) => [isoWeek(moment).year, 1],
  H: ({ hour }) => [hour, 2],
  I: ({ hour }) => [hour % 12 || 12, 2],
  j: (moment) => [dayOfYear(moment), 3],
  k: ({ hour }) => [hour, 2, ' '],
  l: ({ hour }) => [hour % 12 || 12, 2, ' '],
  m: ({ month }) => [month, 2],
  M: ({ minute }) => [minute, 2],
  p: ({ hour }) => (hour < 12 ? 'AM' : 'PM'),
  P: ({ hour }) => (hour < 12 ? 'am' : 'pm'),
  s: (moment) => [moment.epoch(), 1, ' '],
  S: ({ second }) => [second, 2],
  u: (moment) => [weekday(moment) + 1, 1],
  U: (moment) => [Math.floor((dayOfYear(moment) + 6 - ((weekday(moment) + 1) % 7)) / 7), 2],
  V: (moment) => [isoWeek(moment).week, 2],
  w: (moment) => [(weekday(moment) + 1) % 7, 1],
  W: (moment) => [Math.floor((dayOfYear(moment) + 6 - weekday(moment)) / 7), 2],
  y: ({ year }) => [year % 100, 2],
  Y: ({ year }) => [year, 1],
  z: ({ offset }) => (offset === undefined ? '' : formatOffset(offset)),
  Z: (moment) => moment.zoneName(),
  '%': () => '%',
};

/** The GNU C library's `strftime` in the C locale, with its flags and widths. */
export function formatMoment(format: string, moment: Moment): string {
  return format.replace(
    /%([-_0^#]*)(\d{0,3})[EO]?([^])/g,
    (whole, flags: string, width: string, letter: string) => {
      const composite = COMPOSITES[letter];
      const piece = composite
        ? formatMoment(composite, moment)
        : DIRECTIVES[letter === 'h' ? 'b' : letter]?.(moment);
      if (piece === undefined) return whole;
      const style = flags.replace(/[#^]/g, '').at(-1);
      if (typeof piece !== 'string') {
        const askedPadding = style === '0' ? '0' : ' ';
        const padding = style === undefined ? (piece[2] ?? '0') : askedPadding;
        return String(piece[0]).padStart(
          Math.max(Number(width), style === '-' ? 0 : piece[1]),
          padding,
        );
      }
      const text = piece.padStart(Number(width), style === '0' ? '0' : ' ');
      if (flags.includes('#') && 'pZ'.includes(letter)) return text.toLowerCase();
      return /[#^]/.test(flags) && letter !== 'P' ? text.toUpperCase() : text;
    },
  );
}

/** Python's `time.strftime` for a moment in seconds since 1970, on this host's clock or in UTC. */
export function strftime(format: string, epoch: number = Date.now() / 1000, utc = false): string {
  const seconds = Math.floor(epoch);
  const offset = utc ? 0 : localOffset(seconds);
  return formatMoment(format, {
    ...fromMicros(BigInt(seconds + offset) * 1_000_000n),
    offset,
    zoneName: () => (utc ? 'GMT' : localZoneName(offset)),
    epoch: () => seconds,
  });
}
