import { KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { Float, type Value } from '../../../values/value.ts';
import { asText, withParameters, type Filter } from '../../plugin.ts';
import { asNumber } from '../arguments.ts';

const DAY = 86_400_000;
const CALENDAR = { year: 365, month: 30 };

function millisecondsIn(
  unit: string,
  calendar: Record<keyof typeof CALENDAR, Value>,
): number | undefined {
  const units: [RegExp, number][] = [
    [/^(?:ms|(?:msec|msecond|millisecond)s?)$/, 1],
    [/^(?:s|(?:sec|second)s?)$/, 1000],
    [/^(?:m|(?:min|minute)s?)$/, 60_000],
    [/^(?:h|hours?)$/, 3_600_000],
    [/^(?:d|days?)$/, DAY],
    [/^(?:w|weeks?)$/, 7 * DAY],
    [/^(?:mo|months?)$/, asNumber(calendar.month, 'to_time_unit') * DAY],
    [/^(?:y|years?)$/, asNumber(calendar.year, 'to_time_unit') * DAY],
  ];
  return units.find(([spelling]) => spelling.test(unit))?.[1];
}

function convert(
  value: Value,
  unit: string,
  calendar: Record<keyof typeof CALENDAR, Value>,
): Float {
  const text = asText(value, 'the duration');
  const divisor = millisecondsIn(unit, calendar);
  if (!divisor)
    throw new KedgeError(`to_time_unit() can not convert to the following unit: ${unit}`);
  let total = 0;
  for (const part of text.match(/\S+/g) ?? []) {
    const [, amount, name = ''] = /^(-?\d+)([a-z]+)$/.exec(part) ?? [];
    total += Number(amount) * (millisecondsIn(name, calendar) ?? NaN);
  }
  if (Number.isNaN(total))
    throw new KedgeError(`to_time_unit() can not interpret following string: ${text}`);
  return new Float(Number((total / divisor).toFixed(12)));
}

const to = (unit: string): Filter =>
  withParameters(CALENDAR, (value, calendar) => convert(value, unit, calendar));

export const filters: Record<string, Filter> = {
  to_time_unit: withParameters({ unit: 'ms', ...CALENDAR }, (value, given) =>
    convert(value, str(given.unit), given),
  ),
  to_milliseconds: to('ms'),
  to_seconds: to('s'),
  to_minutes: to('m'),
  to_hours: to('h'),
  to_days: to('d'),
  to_weeks: to('w'),
  to_months: to('mo'),
  to_years: to('y'),
};
