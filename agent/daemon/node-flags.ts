/**
 * Left to itself, V8 lets its young generation grow until it is a third of a large run's memory,
 * and the run is no faster for it.
 */
const SMALL_YOUNG_GENERATION = '--max-semi-space-size=2';

/** What a run's Node starts with. Before version 24, the flag makes it reject its compiled code. */
export function nodeFlagsFor(version: string): string[] {
  return Number.parseInt(version) >= 24 ? [SMALL_YOUNG_GENERATION] : [];
}
