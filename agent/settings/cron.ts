// Cron expressions as crontab reads them. node-cron parses and matches; kedge keeps its own timers.
import type { ScheduledTask } from 'node-cron';
import { messageOf } from '../values/errors.ts';

// Its ES module reads import.meta, which the bundle does not have.
const { createTask, validateDetailed } = require('node-cron') as typeof import('node-cron');

const NICKNAMES = new Map([
  ['@hourly', '0 * * * *'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@weekly', '0 0 * * 0'],
  ['@monthly', '0 0 1 * *'],
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
]);
const MINUTE_MS = 60_000;

/**
 * Where both the day of the month and the weekday are given, crontab takes either. node-cron would
 * want both.
 */
function alternatives(expression: string): string[] {
  const fields = (NICKNAMES.get(expression) ?? expression).split(/\s+/);
  const either = fields.length >= 5 && [-3, -1].every((at) => !/^[*?]/.test(fields.at(at) ?? ''));
  return (either ? [fields.with(-3, '*'), fields.with(-1, '*')] : [fields]).map((parts) =>
    parts.join(' '),
  );
}

function ask<Answer>(
  expression: string,
  question: (task: ScheduledTask) => Answer,
  timezone?: string,
): Answer[] {
  return alternatives(expression).map((pattern) => {
    const task = createTask(pattern, () => {}, { timezone });
    try {
      return question(task);
    } finally {
      void task.destroy();
    }
  });
}

/** What is wrong with an expression, if anything. */
export function cronFault(expression: string): string | undefined {
  try {
    return alternatives(expression).flatMap((pattern) => validateDetailed(pattern).errors)[0]
      ?.message;
  } catch (error) {
    return messageOf(error);
  }
}

/** The first tick after now, in the host's time zone. */
export function nextCronTick(expression: string): number {
  return Math.min(...ask(expression, (task) => task.getNextRuns(1)[0]?.getTime() ?? Infinity));
}

/**
 * What the host's clock shows at a time, as if it were UTC. It jumps where summer time starts and
 * ends.
 */
export function wallClock(time: number): number {
  return time - new Date(time).getTimezoneOffset() * MINUTE_MS;
}

/**
 * Whether an expression names a whole minute after one reading of the wall clock, and up to
 * another.
 */
export function cronTicksBetween(expression: string, after: number, until: number): boolean {
  const first = (Math.floor(after / MINUTE_MS) + 1) * MINUTE_MS;
  const length = Math.floor((until - first) / MINUTE_MS) + 1;
  const minutes = Array.from({ length }, (_, at) => new Date(first + at * MINUTE_MS));
  return ask(expression, (task) => minutes.some((minute) => task.match(minute)), 'UTC').includes(
    true,
  );
}

/** Whether an expression names the minute that a time falls in. */
export function matchesCron(expression: string, time: number): boolean {
  return cronTicksBetween(expression, wallClock(time) - MINUTE_MS, wallClock(time));
}
