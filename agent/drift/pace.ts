// Bounds the runs for drift as a whole. A fight is over one path, but a loop may come to a new path each time.

/** No person finds drift this soon after a run, time after time. */
const AT_ONCE_MS = 500;
const MOST_AT_ONCE = 5;
const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 1_800_000;
/** This many runs may come close together, and after that one for each refill. */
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

  /** Gives the time from which the next run may start, and counts that run. Until then it gives the same time. */
  next(now: number): number {
    const time = this.granted ?? this.grant(now);
    this.granted = time > now ? time : undefined;
    return time;
  }

  private grant(now: number): number {
    this.atOnce = now - this.lastEnd < AT_ONCE_MS ? this.atOnce + 1 : 0;
    const excess = this.atOnce - MOST_AT_ONCE;
    const waitMs = excess > 0 ? Math.min(FIRST_WAIT_MS * 2 ** (excess - 1), LONGEST_WAIT_MS) : 0;
    const time = Math.max(now + waitMs, this.refilledAt - (BURST - 1) * REFILL_MS);
    this.refilledAt = Math.max(this.refilledAt, time) + REFILL_MS;
    return time;
  }
}
