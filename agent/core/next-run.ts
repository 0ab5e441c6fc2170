// The run that the state asks of the agent, apart from new commits and the schedule.
import { canariesOf, lookAgainMs } from './canaries.ts';
import type { Policy } from './protocol.ts';
import { isBehind } from './selections.ts';
import type { State } from './state.ts';

export interface Appointment {
  /** On the host's own clock. */
  readonly time: number;
  readonly trigger: 'retry' | 'commit';
}

function retryOf(state: State, policy: Policy): number | undefined {
  const { undoing, lifeline, loading, tried, retryAt } = state;
  if (policy.check) return state.refused && retryAt;
  const stored = state.clock?.time ?? 0;
  if (undoing || lifeline || loading) return stored;
  const isUnfinished =
    tried !== undefined && (tried.status !== 'applied' || isBehind(state, policy));
  return retryAt ?? (isUnfinished ? stored : undefined);
}

/** While a commit soaks, its canaries may fall sick, or pass the next one. */
function lookOf(state: State, policy: Policy): number | undefined {
  const { waiting, clock } = state;
  if (!waiting || !canariesOf(state, policy)) return waiting?.until;
  return Math.min(waiting.until, (clock?.time ?? 0) + lookAgainMs(policy));
}

export function nextRun(state: State, policy: Policy): Appointment | undefined {
  const retry = retryOf(state, policy) ?? Infinity;
  const look = lookOf(state, policy) ?? Infinity;
  if (Math.min(retry, look) === Infinity) return undefined;
  return retry <= look ? { time: retry, trigger: 'retry' } : { time: look, trigger: 'commit' };
}
