// Drift that returns right after each repair is made by a program, so repairs are slowed down.

/** Drift within this time of a repair counts as immediate. No person is that fast repeatedly. */
export const AT_ONCE_MS = 500;
/** How often in a row drift may be immediate before repairs wait. */
export const MOST_AT_ONCE = 5;

const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 1_800_000;

/** @param count 1 for the first repair that waits */
export function repairDelayMs(count: number): number {
  return Math.min(FIRST_WAIT_MS * 2 ** (count - 1), LONGEST_WAIT_MS);
}
