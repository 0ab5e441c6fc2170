// The end of a pass: what it leaves to try again, and how it is said to have gone.
import { EXIT } from '../values/errors.ts';
import { activeHold, hasSucceeded, learn } from './commits.ts';
import { balanced } from './owed.ts';
import type { Fault, PassResult } from './protocol.ts';
import { retryTime } from './retry.ts';
import { isBehind, isSideRun } from './selections.ts';
import { tell, withState, withStep, type Turn } from './turn.ts';
import { describeHold } from './words.ts';

/** Notes the first refusal. Without the latest news, an earlier one stands. */
function recordRefusal(turn: Turn): Turn {
  const { state, pass } = turn;
  const [first] = pass.setbacks;
  if (!first)
    return pass.hasFetched && !pass.fetchFault ? withState(turn, { refused: undefined }) : turn;
  const { commit, error } = first;
  const failures = (state.refused?.commit === commit ? state.refused.failures : 0) + 1;
  // One that has succeeded is failing only for as long as it is refused.
  const isVerdict = !hasSucceeded(state, commit) && !isSideRun(state, turn.policy);
  const known = isVerdict ? learn(state, commit, { isFailing: true }) : state;
  return withState(turn, { ...known, refused: { commit, error, failures } });
}

/** When to try again, if waiting may help. */
function nextRetry(turn: Turn): number | undefined {
  const { state, policy, pass, time } = turn;
  const { tried, refused, hung, retryAt } = state;
  const [first] = pass.setbacks;
  if (first && (first.isPassing || !pass.result)) return retryTime(turn, refused?.failures ?? 1);
  const isUnfinished =
    !policy.check && tried !== undefined && (tried.status !== 'applied' || isBehind(state, policy));
  const restEnds = hung?.commit === refused?.commit ? hung?.until : undefined;
  if (isUnfinished) return Math.min(retryAt ?? time, restEnds ?? Infinity);
  const isUninformed = !pass.hasFetched || pass.fetchFault !== undefined;
  // A retry that could not look at the commit it was for is still due.
  const isStillDue =
    isUninformed && !first && state.sightings.length > 0 && !activeHold(state) && !state.waiting;
  return restEnds ?? (isStillDue ? retryAt : undefined);
}

function resultOf({ policy, pass }: Turn, lack: Fault): PassResult {
  const { result, setbacks, fetchFault, order } = pass;
  const isForgiven = result !== undefined && (policy.force || order.isAtBoot);
  const cause = setbacks[0] ?? (isForgiven ? undefined : fetchFault);
  const own = result ?? { status: 'failed', ...(cause ?? lack) };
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
  let turn = withState(before, { owed: balanced(before.state.owed), loading: undefined });
  if (pass.order.instead === undefined || pass.setbacks.length > 0) {
    turn = recordRefusal(turn);
    turn = withState(turn, { retryAt: nextRetry(turn) });
  }
  const hold = activeHold(turn.state);
  const error = hold ? describeHold(hold) : 'There is no commit to apply yet';
  if (hold && !pass.result && pass.setbacks.length === 0 && !pass.fetchFault)
    turn = tell(turn, 'error', error);
  return withStep(turn, {
    kind: 'finish',
    result: resultOf(turn, { error, exitCode: EXIT.error }),
  });
}

/** For a pass that ends in the middle of a step. What it has begun stays stored, for the next. */
export function abort(turn: Turn, result: PassResult): Turn {
  return withStep(withState(turn, { loading: undefined }), { kind: 'finish', result });
}
