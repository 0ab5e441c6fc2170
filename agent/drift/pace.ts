// Limits the rate of all runs for drift. daemon/fights.ts limits the repairs of one path, but a
// loop may touch a new path each time.
import { AT_ONCE_MS, MOST_AT_ONCE, repairDelayMs } from './back-off.ts';

/** A token bucket: this many runs may come close together, and then one for each refill. */
const BURST = 30;
const REFILL_MS = 60_000;

/** Times are on the steady clock. */
export class DriftPace {
  private lastEnd = -Infinity;
  private atOnce = 0;
  /** When a whole burst would be allowed again. */
  private refilledAt = -Infinity;
  /** The time of a run that has been put off. */
  private granted: number | undefined;

  ended(now: number): void {
    this.lastEnd = now;
  }

  /**
   * Returns the time from which the next run may start, and counts that run. Until then it gives
   * the same time.
   */
  next(now: number): number {
    const time = this.granted ?? this.grant(now);
    this.granted = time > now ? time : undefined;
    return time;
  }

  private grant(now: number): number {
    this.atOnce = now - this.lastEnd < AT_ONCE_MS ? this.atOnce + 1 : 0;
    const excess = this.atOnce - MOST_AT_ONCE;
    const waitMs = excess > 0 ? repairDelayMs(excess) : 0;
    const time = Math.max(now + waitMs, this.refilledAt - (BURST - 1) * REFILL_MS);
    this.refilledAt = Math.max(this.refilledAt, time) + REFILL_MS;
    return time;
  }
}
