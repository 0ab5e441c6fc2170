/**
 * How long to wait after some failures in a row: it doubles up to a limit, and jitter keeps a fleet
 * out of step.
 */
export function backoffMs(
  failures: number,
  baseMs: number,
  maxMs: number,
  random = Math.random,
): number {
  const ceiling = Math.min(maxMs, baseMs * 2 ** Math.max(0, failures - 1));
  return Math.round(ceiling * (0.5 + random() / 2));
}
