// The run that the state asks for at a set time: the retry of a failure, or a commit whose wait is over.
import type { Settings } from '../settings/settings.ts';
import type { State } from '../converge/state.ts';
import { backoffMs } from '../source/backoff.ts';
import { Alarm } from './alarm.ts';

/** The state holds wall-clock times. If the clock has been set back, none is waited for longer than this. */
const LONGEST_WAIT_MS = 3_600_000;
const FIRST_STALL_MS = 10_000;

export class Appointment {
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

  /** Takes a time over to the steady clock when it first shows in the state, and again after each run. */
  follow({ retryAt = Infinity, waiting }: State): void {
    const time = Math.min(retryAt, waiting?.until ?? Infinity);
    const run = this.lastRun;
    if (time === this.followed && !run) return;
    let delayMs = time === Infinity ? Infinity : Math.min(time - Date.now(), LONGEST_WAIT_MS);
    const stalled = run && (delayMs <= 0 || (run.died && time === Infinity));
    if (stalled) delayMs = backoffMs(++this.stalls, run.firstMs, LONGEST_WAIT_MS / 2);
    else if (run) this.stalls = 0;
    [this.followed, this.lastRun, this.isDue] = [time, undefined, false];
    this.trigger = time === retryAt ? 'retry' : 'commit';
    if (delayMs === Infinity) this.alarm.clear();
    else this.alarm.set(delayMs);
  }
}
