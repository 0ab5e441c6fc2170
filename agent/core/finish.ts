// The end of a pass: its result, and when to try again.
import { EXIT } from '../values/errors.ts';
import { activeHold, hasSucceeded, recordCommit } from './commits.ts';
import { flattened } from './owed.ts';
import type { Fault, PassResult } from './protocol.ts';
import { retryTime } from './retry.ts';
import { isSideRun, isUnfinished } from './selections.ts';
import { withNote, withState, withStep, type Turn } from './turn.ts';
import { describeHold } from './messages.ts';

/**
 * Records the pass's first refusal. An earlier refusal is cleared only after a successful fetch.
 */
function recordRefusal(turn: Turn): Turn {
  const { state, pass } = turn;
  const [first] = pass.setbacks;
  if (!first) {
    const isUpToDate = pass.hasFetched && !pass.fetchFault;
    return isUpToDate ? withState(turn, { refused: undefined }) : turn;
  }
  const { commit, error } = first;
  const failures = (state.refused?.commit === commit ? state.refused.failures : 0) + 1;
  // A commit that once succeeded is not marked as failing: the fault may not be its own.
  const isVerdict = !hasSucceeded(state, commit) && !isSideRun(state, turn.policy);
  const known = isVerdict ? recordCommit(state, commit, { isFailing: true }) : state;
  return withState(turn, { ...known, refused: { commit, error, failures } });
}

/** When to try again, if waiting may help. */
function nextRetry(turn: Turn): number | undefined {
  const { state, policy, pass, time } = turn;
  const { refused, hung, retryAt } = state;
  const [first] = pass.setbacks;
  if (first && (first.isTransient || !pass.result)) return retryTime(turn, refused?.failures ?? 1);
  const hangEndsAt = hung?.commit === refused?.commit ? hung?.until : undefined;
  if (!policy.check && isUnfinished(state, policy)) {
    return Math.min(retryAt ?? time, hangEndsAt ?? Infinity);
  }
  // A retry is still due if this pass could not fetch the commit that it was for.
  const lacksTip = !pass.hasFetched || pass.fetchFault !== undefined;
  const hasCandidate = state.sightings.length > 0 && !activeHold(state) && !state.waiting;
  return hangEndsAt ?? (lacksTip && !first && hasCandidate ? retryAt : undefined);
}

/** @param noCommit the fault to report if nothing ran and nothing else went wrong */
function resultOf({ policy, pass }: Turn, noCommit: Fault): PassResult {
  const { result, setbacks, fetchFault, order } = pass;
  const ignoresFetchFault = result !== undefined && (policy.force || order.isAtBoot);
  const cause = setbacks[0] ?? (ignoresFetchFault ? undefined : fetchFault);
  const own = result ?? { status: 'failed', ...(cause ?? noCommit) };
  const { exitCode, error } = own.exitCode === EXIT.ok && cause ? cause : own;
  return {
    status: own.status,
    commit: result?.commit,
    exitCode,
    error,
    fetchError: fetchFault && { retryAfterMs: fetchFault.retryAfterMs },
    nothingLoads:
      !result && setbacks.length > 0 && setbacks.every((setback) => setback.isInLoading),
  };
}

export function finish(before: Turn): Turn {
  const { pass } = before;
  let turn = withState(before, { owed: flattened(before.state.owed), loading: undefined });
  if (pass.order.instead === undefined || pass.setbacks.length > 0) {
    turn = recordRefusal(turn);
    turn = withState(turn, { retryAt: nextRetry(turn) });
  }
  const hold = activeHold(turn.state);
  const error = hold ? describeHold(hold) : 'There is no commit to apply yet';
  if (hold && !pass.result && pass.setbacks.length === 0 && !pass.fetchFault)
    turn = withNote(turn, 'error', error);
  return withStep(turn, {
    kind: 'finish',
    result: resultOf(turn, { error, exitCode: EXIT.error }),
  });
}

/**
 * Ends a pass in the middle of a step. Work that it began stays in the state, for the next pass.
 */
export function abort(turn: Turn, result: PassResult): Turn {
  return withStep(withState(turn, { loading: undefined }), { kind: 'finish', result });
}
