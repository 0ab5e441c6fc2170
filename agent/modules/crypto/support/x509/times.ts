import { ModuleFailure } from '../../../kit/failure.ts';

const RELATIVE = /^([+-])(?:(\d+)w)?(?:(\d+)d)?(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s?)?$/i;
const UNIT_SECONDS = [7 * 86400, 86400, 3600, 60, 1];
const ABSOLUTE = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(Z|[+-]\d{4})$/;

function relativeTime(text: string, now: Date): Date | undefined {
  const [, sign, ...amounts] = RELATIVE.exec(text) ?? [];
  if (sign === undefined || text.length === 1) return undefined;
  const seconds = UNIT_SECONDS.reduce((sum, unit, at) => sum + unit * Number(amounts[at] ?? 0), 0);
  return new Date((Math.floor(now.getTime() / 1000) + (sign === '-' ? -seconds : seconds)) * 1000);
}

function absoluteTime(text: string): Date | undefined {
  const [, year, month, day, hour, minute, second = '00', zone] = ABSOLUTE.exec(text) ?? [];
  if (zone === undefined) return undefined;
  // JavaScript would take 30 February for a day in March.
  if (new Date(`${year}-${month}-${day}`).getUTCDate() !== Number(day)) return undefined;
  return new Date(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}`);
}

/** `+32w1d2h` from now, or `20300101000000Z`. */
export function parseTime(text: string, option: string, now: Date): Date {
  const date = relativeTime(text, now) ?? absoluteTime(text);
  if (date && date.getUTCFullYear() >= 1950 && date.getUTCFullYear() <= 9999) return date;
  throw new ModuleFailure(
    `The time spec "${text}" for ${option} is invalid: write it as +365d or 20300101000000Z`,
  );
}
