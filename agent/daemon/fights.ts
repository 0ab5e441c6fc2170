// Tells a person's edits from a program that keeps changing a file back, and says how long to leave such a file alone.

/** No person edits a file this soon after its repair, time after time. */
const AT_ONCE_MS = 500;
const MOST_AT_ONCE = 5;
const HOUR_MS = 3_600_000;
const MOST_AN_HOUR = 30;
const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 1_800_000;
/** A fight is over when a repair has lasted this long. */
const PEACE_MS = 600_000;

interface Past {
  /** When the runs for its drift ended, in the last hour. */
  repairs: number[];
  atOnce: number;
  waitMs: number;
}

export interface Delay {
  readonly until: number;
  readonly waitMs: number;
}

/** Times are on the steady clock. */
export class Fights {
  private readonly pasts = new Map<string, Past>();

  repaired(paths: Iterable<string>, now: number): void {
    for (const [path, { repairs }] of this.pasts)
      if ((repairs.at(-1) ?? 0) < now - HOUR_MS) this.pasts.delete(path);
    for (const path of paths) {
      const past = this.pasts.get(path) ?? { repairs: [], atOnce: 0, waitMs: 0 };
      past.repairs = [...past.repairs.filter((time) => time > now - HOUR_MS), now].slice(
        -MOST_AN_HOUR,
      );
      this.pasts.set(path, past);
    }
  }

  /** Called once for each drift. Undefined says to repair it now. */
  drifted(path: string, now: number): Delay | undefined {
    const past = this.pasts.get(path);
    const last = past?.repairs.at(-1);
    if (!past || last === undefined) return undefined;
    if (now - last >= PEACE_MS) {
      this.pasts.delete(path);
      return undefined;
    }
    past.atOnce = now - last < AT_ONCE_MS ? past.atOnce + 1 : 0;
    const isNewFight = past.waitMs === 0;
    if (isNewFight && past.atOnce < MOST_AT_ONCE && past.repairs.length < MOST_AN_HOUR)
      return undefined;
    past.waitMs = isNewFight ? FIRST_WAIT_MS : Math.min(past.waitMs * 2, LONGEST_WAIT_MS);
    return { until: now + past.waitMs, waitMs: past.waitMs };
  }
}
