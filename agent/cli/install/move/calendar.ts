// Between systemd's calendar events, cron expressions and periods.
import type { When } from './job.ts';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

const SHORTHANDS: Readonly<Record<string, string>> = {
  minutely: '* * * * *',
  hourly: '0 * * * *',
  daily: '0 0 * * *',
  weekly: '0 0 * * 1',
  monthly: '0 0 1 * *',
};
const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const EVENT =
  /^(?:([a-z][a-z,.-]*) ?)?(?:(?:\*-)?([^\s:-]+)-([^\s:-]+) ?)?(?:([^\s:]+):([^\s:]+)(?::0?0)?)?$/;

/** One component, such as `0/15` or `9..17`. `last` is the highest value that it can have. */
function cronField(component: string, last: number): string | undefined {
  const items = component.split(',').map((item) => {
    const [, first, end, step] = /^(\*|\d+)(?:\.\.(\d+))?(?:\/(\d+))?$/.exec(item) ?? [];
    if (first === undefined) return undefined;
    const repeat = step === undefined ? '' : `/${Number(step)}`;
    if (first === '*' || (Number(first) === 0 && repeat && !end)) return `*${repeat}`;
    return end || repeat ? `${Number(first)}-${Number(end ?? last)}${repeat}` : Number(first);
  });
  return items.includes(undefined) ? undefined : items.join(',');
}

function weekdayField(names: string): string | undefined {
  const days = names.split(',').flatMap((range) => {
    const ends = range
      .split(/\.\.|-/)
      .map((name) => WEEKDAYS.findIndex((day) => name === day || name === day.slice(0, 3)));
    if (ends.includes(-1)) return [Number.NaN];
    return WEEKDAYS.slice(ends[0], (ends.at(-1) ?? 0) + 1).map(
      (day) => (WEEKDAYS.indexOf(day) + 1) % 7,
    );
  });
  return days.length === 0 || days.includes(Number.NaN) ? undefined : days.join(',');
}

/** Undefined for an event with a year, seconds or a time zone, which cron has no field for. */
export function cronOfCalendar(event: string): string | undefined {
  const text = event.trim().toLowerCase().replace(/\s+/g, ' ');
  if (Object.hasOwn(SHORTHANDS, text)) return SHORTHANDS[text];
  const match = EVENT.exec(text);
  if (!match) return undefined;
  const [, weekdays, month = '*', day = '*', hour = '0', minute = '0'] = match;
  // systemd wants both to match, and cron takes either.
  if (weekdays !== undefined && day !== '*') return undefined;
  const fields = [
    cronField(minute, 59),
    cronField(hour, 23),
    cronField(day, 31),
    cronField(month, 12),
    weekdays === undefined ? '*' : weekdayField(weekdays),
  ];
  return fields.includes(undefined) ? undefined : fields.join(' ');
}

/** How often a field ticks among `count` values, if its ticks are evenly spaced. */
function stepOf(field: string, count: number): number | undefined {
  if (/^\d+$/.test(field)) return count;
  const [matched, step = 1] = /^\*(?:\/(\d+))?$/.exec(field) ?? [];
  return matched !== undefined && count % Number(step) === 0 ? Number(step) : undefined;
}

/** For the timer, which takes a duration. Undefined where the runs are not evenly spaced. */
export function periodOf(when: When): number | undefined {
  if (when.kind !== 'cron') return when.kind === 'every' ? when.ms : undefined;
  const named = SHORTHANDS[when.expression.slice(1)];
  const [minute = '', hour = '', ...days] = (named ?? when.expression).split(' ');
  if (days.join(' ') !== '* * *') return undefined;
  const minutes = stepOf(minute, 60);
  const hours = stepOf(hour, 24);
  if (minutes === undefined || hours === undefined) return undefined;
  if (hours === 1) return minutes * MINUTE_MS;
  return minutes === 60 ? hours * HOUR_MS : undefined;
}
