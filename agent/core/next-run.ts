// When the agent must start a pass, apart from new commits and the schedule.
import { canariesOf, recheckIntervalMs } from './canaries.ts';
import type { Policy } from './protocol.ts';
import { isUnfinished } from './selections.ts';
import type { State } from './state.ts';

export interface DueRun {
  /** On the host's own clock. */
  readonly time: number;
  readonly trigger: 'retry' | 'commit';
}

function retryDueAt(state: State, policy: Policy): number | undefined {
  const { undoing, lifeline, loading, retryAt } = state;
  if (policy.check) return state.refused && retryAt;
  const atOnce = state.clock?.time ?? 0;
  if (undoing || lifeline || loading) return atOnce;
  return retryAt ?? (isUnfinished(state, policy) ? atOnce : undefined);
}

/**
 * When a waiting commit is considered again. With canaries that is at every poll, since they may
 * become unwell or pass a later commit.
 */
function recheckTime(state: State, policy: Policy): number | undefined {
  const { waiting, clock } = state;
  if (!waiting || !canariesOf(state, policy)) return waiting?.until;
  return Math.min(waiting.until, (clock?.time ?? 0) + recheckIntervalMs(policy));
}

export function nextRun(state: State, policy: Policy): DueRun | undefined {
  const retry = retryDueAt(state, policy) ?? Infinity;
  const recheck = recheckTime(state, policy) ?? Infinity;
  if (Math.min(retry, recheck) === Infinity) return undefined;
  return retry <= recheck
    ? { time: retry, trigger: 'retry' }
    : { time: recheck, trigger: 'commit' };
}
