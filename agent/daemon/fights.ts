// Tells a person's edits from a program that keeps changing a file back, and says how long to leave
// such a file alone.
import { AT_ONCE_MS, MOST_AT_ONCE, repairDelayMs } from '../drift/back-off.ts';

const HOUR_MS = 3_600_000;
const MOST_AN_HOUR = 30;
/** A fight is over when a repair has lasted this long. */
const PEACE_MS = 600_000;

interface RepairHistory {
  /** When the runs for its drift ended, in the last hour. */
  repairs: number[];
  atOnce: number;
  /** How many of its repairs have had to wait. */
  delays: number;
}

export interface Delay {
  readonly until: number;
  readonly waitMs: number;
}

/** Times are on the steady clock. */
export class Fights {
  private readonly histories = new Map<string, RepairHistory>();

  repaired(paths: Iterable<string>, now: number): void {
    for (const [path, { repairs }] of this.histories)
      if ((repairs.at(-1) ?? 0) < now - HOUR_MS) this.histories.delete(path);
    for (const path of paths) {
      const past = this.histories.get(path) ?? { repairs: [], atOnce: 0, delays: 0 };
      const recent = past.repairs.filter((time) => time > now - HOUR_MS);
      past.repairs = [...recent, now].slice(-MOST_AN_HOUR);
      this.histories.set(path, past);
    }
  }

  /** Called once for each drift. Undefined says to repair it now. */
  drifted(path: string, now: number): Delay | undefined {
    const past = this.histories.get(path);
    const last = past?.repairs.at(-1);
    if (!past || last === undefined) return undefined;
    if (now - last >= PEACE_MS) {
      this.histories.delete(path);
      return undefined;
    }
    past.atOnce = now - last < AT_ONCE_MS ? past.atOnce + 1 : 0;
    const isFight =
      past.delays > 0 || past.atOnce >= MOST_AT_ONCE || past.repairs.length >= MOST_AN_HOUR;
    if (!isFight) return undefined;
    past.delays++;
    const waitMs = repairDelayMs(past.delays);
    return { until: now + waitMs, waitMs };
  }
}
