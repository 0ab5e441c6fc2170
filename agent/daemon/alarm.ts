/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Milliseconds on a clock that setting the time does not move. */
export function steadyNow(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/**
 * A timer on the steady clock, which can tell when it will ring. Setting it again replaces the
 * earlier time.
 */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private due: number | undefined;

  constructor(private readonly ring: () => void) {}

  /** Undefined when it is not set. */
  get remainingMs(): number | undefined {
    return this.due === undefined ? undefined : Math.max(0, this.due - steadyNow());
  }

  /** By the wall clock as it now stands, for people. */
  get ringsAt(): number | undefined {
    const { remainingMs } = this;
    return remainingMs === undefined ? undefined : Math.round(Date.now() + remainingMs);
  }

  set(delayMs: number): void {
    this.clear();
    this.due = steadyNow() + delayMs;
    const elapsed = (): void => {
      if (delayMs > LONGEST_TIMER_MS) return this.set(delayMs - LONGEST_TIMER_MS);
      this.clear();
      this.ring();
    };
    this.timer = setTimeout(elapsed, Math.max(0, Math.min(delayMs, LONGEST_TIMER_MS)));
  }

  /** Sets it, unless it will ring sooner already. */
  setWithin(delayMs: number): void {
    if (delayMs < (this.remainingMs ?? Infinity)) this.set(delayMs);
  }

  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.due = undefined;
  }
}
