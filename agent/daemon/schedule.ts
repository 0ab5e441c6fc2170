// When to apply again with no new commit: the `converge` setting.
import { cronTicksBetween, nextCronTick, wallClock } from '../settings/cron.ts';
import type { Settings } from '../settings/settings.ts';
import type { Trigger } from '../report/event.ts';
import { Alarm, steadyNow } from './alarm.ts';
import { splayOf } from './splay.ts';

export interface Schedule {
  /** When it will next ask for a run. */
  readonly next: number | undefined;
  afterRun?(trigger: Trigger): void;
  stop(): void;
}

/** How soon a cron schedule notices that the clock was set, or that the host has slept. */
const CLOCK_CHECK_MS = 30_000;
const CLOCK_SLACK_MS = 2000;
const HOUR_MS = 3_600_000;

/** Counts from the end of the last run. */
function everySoOften(settings: Settings, everyMs: number, due: () => void): Schedule {
  const splayMs = splayOf(settings, everyMs);
  const alarm = new Alarm(() => {
    alarm.set(everyMs);
    due();
  });
  alarm.set(everyMs + splayMs);
  return {
    get next() {
      return alarm.ringsAt;
    },
    // A push or a power cut makes a whole fleet run at once, so the splay is added again after
    // those.
    afterRun: (trigger) => alarm.set(everyMs + (trigger === 'schedule' ? 0 : splayMs)),
    stop: () => alarm.clear(),
  };
}

/**
 * Ticks that were missed, through sleep, a jump of the clock or summer time, together make one run.
 */
function byCron(settings: Settings, expression: string, due: () => void): Schedule {
  const splayed = new Alarm(due);
  let tick = nextCronTick(expression);
  let last = { time: Date.now(), steady: steadyNow() };
  const check = (): void => {
    const now = { time: Date.now(), steady: steadyNow() };
    const jumped = Math.abs(now.time - last.time - (now.steady - last.steady)) > CLOCK_SLACK_MS;
    // node-cron passes over the hour that summer time skips or repeats, so around those the wall
    // clock is followed.
    const nearChange =
      wallClock(now.time + 2 * HOUR_MS) - wallClock(now.time - 2 * HOUR_MS) !== 4 * HOUR_MS;
    const from = Math.min(wallClock(last.time), wallClock(now.time) - (now.time - last.time));
    const reached =
      now.time >= tick ||
      (nearChange && !jumped && cronTicksBetween(expression, from, wallClock(now.time)));
    if (reached || jumped) tick = nextCronTick(expression);
    if (reached) splayed.setWithin(splayOf(settings, tick - now.time));
    last = now;
    watch.set(Math.min(CLOCK_CHECK_MS, tick - now.time));
  };
  const watch = new Alarm(check);
  check();
  return {
    get next() {
      return splayed.ringsAt ?? Math.round(tick + splayOf(settings));
    },
    stop: () => [watch, splayed].forEach((alarm) => alarm.clear()),
  };
}

export function startSchedule(settings: Settings, due: () => void): Schedule | undefined {
  const { converge, onlyIfChanged } = settings;
  if (converge === null || onlyIfChanged) return undefined;
  return 'cron' in converge
    ? byCron(settings, converge.cron, due)
    : everySoOften(settings, converge.everyMs, due);
}
