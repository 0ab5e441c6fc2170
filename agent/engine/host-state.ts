import { Dict } from '../values/dict.ts';
import type { HostCounts } from './events.ts';
import { Facts } from './variables/facts.ts';

/** What a run has learned of one inventory host. It lasts from play to play. */
export class HostState {
  facts = new Facts();
  /** From `include_vars`. */
  readonly includedVariables = new Dict();
  /** From `set_fact` and `register`. */
  readonly setVariables = new Dict();
  failed = false;
  unreachable = false;
  /** Absent until a task has been counted: only such hosts are in the recap. */
  counts: HostCounts | undefined;

  constructor(readonly name: string) {}

  count(what: keyof HostCounts): void {
    this.counts ??= {
      ok: 0,
      changed: 0,
      unreachable: 0,
      failed: 0,
      skipped: 0,
      rescued: 0,
      ignored: 0,
    };
    this.counts[what]++;
  }
}
