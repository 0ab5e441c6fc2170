// The timer for the run that the state asks for: the retry of a failure, or a commit whose wait is
// over.
import type { Settings } from '../settings/settings.ts';
import { timeAt } from '../core/clock.ts';
import { nextRun } from '../core/next-run.ts';
import type { State } from '../core/state.ts';
import { policyOf, readClocks } from '../state/policy.ts';
import { backoffMs } from '../source/backoff.ts';
import { Alarm } from './alarm.ts';

/** A maintenance window moves when the clock is set, so no wait is longer than this. */
const LONGEST_WAIT_MS = 3_600_000;
const FIRST_STALL_MS = 10_000;

export class DueRunTimer {
  trigger: 'retry' | 'commit' = 'retry';
  isDue = false;
  private readonly alarm: Alarm;
  private followed: number | undefined;
  /** Runs in a row that died, or could not store a new time, as on a full disk. */
  private stalls = 0;
  private lastRun: { firstMs: number; died: boolean } | undefined;

  constructor(ring: () => void) {
    this.alarm = new Alarm(() => {
      this.isDue = true;
      ring();
    });
  }

  get ringsAt(): number | undefined {
    return this.alarm.ringsAt;
  }

  afterRun({ pollMs }: Settings, died: boolean): void {
    this.lastRun = { firstMs: Math.min(pollMs ?? Infinity, FIRST_STALL_MS), died };
  }

  /** Sets the alarm when a time first shows in the state, and again after each run. */
  follow(state: State, settings: Settings): void {
    const { time = Infinity, trigger = 'retry' } = nextRun(state, policyOf(settings)) ?? {};
    const run = this.lastRun;
    if (time === this.followed && !run) return;
    let delayMs = Infinity;
    if (time !== Infinity)
      delayMs = Math.min(time - timeAt(state.clock, readClocks()), LONGEST_WAIT_MS);
    const isStalled = run && (delayMs <= 0 || (run.died && time === Infinity));
    // A pass may leave work that is due at once, such as a rollback after a timeout. Only a second
    // one is a stall.
    if (isStalled && (run.died || this.stalls > 0))
      delayMs = backoffMs(this.stalls + 1, run.firstMs, LONGEST_WAIT_MS / 2);
    if (run) this.stalls = isStalled ? this.stalls + 1 : 0;
    this.followed = time;
    this.lastRun = undefined;
    this.isDue = false;
    this.trigger = trigger;
    if (delayMs === Infinity) this.alarm.clear();
    else this.alarm.set(delayMs);
  }
}
