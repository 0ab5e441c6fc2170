// From the chosen commit to one that is ready to run. If it does not load, the last good one runs.
import type { Trigger } from '../report/event.ts';
import { shortCommit } from '../report/text.ts';
import { EXIT } from '../values/errors.ts';
import { canariesNamed } from './canaries.ts';
import { isHeld, recordCommit } from './commits.ts';
import type { Outcome, Policy } from './protocol.ts';
import { retryTime } from './retry.ts';
import { isApplied, isBehind } from './selections.ts';
import {
  changesHost,
  withNote,
  withPass,
  withState,
  withStep,
  type Setback,
  type Turn,
} from './turn.ts';

/** The longest that a commit which hangs can keep the host from fetching a fix. */
const LONGEST_LOAD_MS = 600_000;
/**
 * A process may be killed for any reason. After this many in a row, the commit is taken to be the
 * cause.
 */
const MOST_DEATHS = 3;

function loadLimitOf({ timeoutMs }: Policy): number {
  return Math.min(timeoutMs, LONGEST_LOAD_MS);
}

/** Puts the commits to fall back on in the queue. */
export function fallBack(turn: Turn, setback: Setback): Turn {
  const { state, pass } = turn;
  const setbacks = [...pass.setbacks, setback];
  const onHost = state.tried?.commit;
  // If the fault may be temporary, or is not the commit's, the host prefers to stay where it is.
  const isLasting = setback.isInLoading && !setback.isTransient;
  const order = isLasting ? [state.good, onHost] : [onHost, state.good];
  const isCandidate = (commit: string): boolean =>
    !isHeld(state, commit) && !setbacks.some((earlier) => earlier.commit === commit);
  const queue = [...new Set(order)].filter((commit) => commit !== undefined).filter(isCandidate);
  return withPass(withState(turn, { loading: undefined }), { setbacks, queue });
}

/** Falls back after a fault that the core itself has found, and so has to report. */
export function refuse(turn: Turn, setback: Setback): Turn {
  const note = { kind: 'refusal', commit: setback.commit, text: setback.error } as const;
  return fallBack({ ...turn, notes: [...turn.notes, note] }, setback);
}

/**
 * Records that loading a commit hung. The host's present commit runs before that one is tried
 * again.
 */
export function recordHang(turn: Turn, commit: string, error: string, restMs: number): Turn {
  const { hung, tried } = turn.state;
  const count = (hung?.commit === commit ? hung.count : 0) + 1;
  const failures = (turn.state.refused?.commit === commit ? turn.state.refused.failures : 0) + 1;
  return withState(turn, {
    loading: undefined,
    hung: { commit, error, count, restMs },
    refused: { commit, error, failures },
    tried: tried?.status === 'applied' ? { ...tried, status: 'due' } : tried,
    retryAt: turn.time,
  });
}

export function loadTimedOut(turn: Turn, commit: string, error: string): Turn {
  return recordHang(turn, commit, error, loadLimitOf(turn.policy));
}

/** For a pass that finds the loading of an earlier one unfinished. */
export function recoverLoading(turn: Turn): Turn {
  const { loading } = turn.state;
  if (!loading) return turn;
  const { commit, since, boot, deaths } = loading;
  const isOverdue = boot === turn.now.boot && turn.time - since >= loadLimitOf(turn.policy);
  if (isOverdue) return recordHang(turn, commit, 'Loading it did not end in time', 0);
  if (deaths + 1 >= MOST_DEATHS)
    return recordHang(turn, commit, `The last ${MOST_DEATHS} runs died while loading it`, 0);
  return withState(turn, { loading: { ...loading, deaths: deaths + 1 } });
}

/** Checks out a commit of the queue, or falls back at once if its loading hung recently. */
export function tryNext(turn: Turn, commit: string): Turn {
  const { hung } = turn.state;
  const isResting =
    hung?.commit === commit &&
    (hung.until ?? Infinity) > turn.time &&
    !turn.pass.order.skipsWaiting;
  if (!isResting) return withStep(turn, { kind: 'check_out', commit });
  const until = hung.until ?? retryTime(turn, hung.count) + hung.restMs;
  const resting = withState(turn, { hung: { ...hung, until } });
  return refuse(resting, { commit, error: hung.error, exitCode: EXIT.failed, isInLoading: true });
}

function needsNoRun({ state, policy, pass }: Turn, commit: string, hasChanged: boolean): boolean {
  const { trigger, onlyIfChanged } = pass.order;
  const lacksCanaries = policy.after !== undefined && state.canaries?.pattern !== policy.after;
  if (state.unreadable?.commit === commit || lacksCanaries || pass.order.hasNewSettings)
    return false;
  if (trigger === 'commit') return state.tried?.commit === commit && state.tried.status !== 'due';
  if (!isApplied(state, commit)) return false;
  if (trigger === 'retry') return !isBehind(state, policy);
  return onlyIfChanged === true && !hasChanged && !isBehind(state, policy);
}

export function skip(turn: Turn, commit: string): Turn {
  const skipped = { status: 'skipped', exitCode: EXIT.ok, commit } as const;
  return withPass(turn, { queue: [], result: turn.pass.result ?? skipped });
}

export function checkedOut(before: Turn, commit: string, hasChanged: boolean): Turn {
  const { state, policy, pass, time, now } = before;
  const isFallback = pass.setbacks.some((setback) => setback.commit === pass.chosen);
  const turn = isFallback
    ? withNote(before, 'warning', `Going on with the last good commit, ${shortCommit(commit)}`)
    : before;
  if (needsNoRun(turn, commit, hasChanged && !isFallback)) {
    return skip(withNote(turn, 'say', 'Repository has not changed, quitting.'), commit);
  }
  const hasFallback = (state.good ?? state.tried?.commit ?? commit) !== commit;
  if (!hasFallback) return withStep(turn, { kind: 'load', commit });
  const deaths = state.loading?.commit === commit ? state.loading.deaths : 0;
  const marked = withState(turn, { loading: { commit, since: time, boot: now.boot, deaths } });
  return withStep(marked, { kind: 'load', commit, limitMs: loadLimitOf(policy) });
}

/** The trigger that is reported for a run. It may differ from that of its pass. */
function triggerOf({ state, pass }: Turn, commit: string): Trigger {
  const { trigger } = pass.order;
  if (trigger === 'manual' || trigger === 'boot') return trigger;
  if (state.tried?.commit !== commit) return 'commit';
  return pass.hasUndone ? 'retry' : trigger;
}

export function loaded(
  before: Turn,
  commit: string,
  outcome: Extract<Outcome, { type: 'loaded' }>,
): Turn {
  const { state, pass } = before;
  const unlessOfThisCommit = <Entry extends { commit: string }>(entry?: Entry): Entry | undefined =>
    entry?.commit === commit ? undefined : entry;
  let turn = withState(before, {
    loading: undefined,
    hung: unlessOfThisCommit(state.hung),
    unreadable: unlessOfThisCommit(state.unreadable),
  });
  if (pass.order.onlyLoads) return skip(turn, commit);
  if (changesHost(turn))
    turn = withState(turn, recordCommit(turn.state, commit, { ansible: outcome.ansible }));
  const { canaries, playbooks, name = state.name } = outcome;
  turn = withState(turn, { name });
  // A commit that has not succeeded yet may name the canaries only if the host knows of none.
  const namesCanaries = commit === state.good || state.canaries?.pattern !== turn.policy.after;
  if (canaries && namesCanaries) turn = canariesNamed(turn, canaries);
  turn = withPass(turn, { queue: [], current: { commit, playbooks, canaries } });
  return withStep(turn, { kind: 'run', commit, trigger: triggerOf(turn, commit) });
}
