// How the start and the end of a run change the state.
import { EXIT } from '../values/errors.ts';
import { canariesNamed } from './canaries.ts';
import { activeHold, hasSucceeded, recordCommit, requeue } from './commits.ts';
import { armLifeline } from './lifeline.ts';
import { refuse } from './loading.ts';
import { flattened, owedIn, withChange } from './owed.ts';
import type { RunResult } from './protocol.ts';
import { countUnannouncedReboot } from './reboots.ts';
import { retryTime } from './retry.ts';
import { rollBackAfterFailure } from './rollback.ts';
import { isApplied, isSideRun, withSelection } from './selections.ts';
import type { Failure, State } from './state.ts';
import { changesHost, withNote, withPass, withState, type Turn } from './turn.ts';

const TRIAL_RUNS_KEPT = 20;
const CUT_SHORT = 'the run was cut short: its process was killed, or the host went down';

function isOnTrial({ policy, state }: Turn, commit: string): boolean {
  return policy.rollsBack && !hasSucceeded(state, commit);
}

/** Moves the host to a commit, and drops the sightings up to that one. */
function moveTo({ state, policy }: Turn, commit: string): State {
  const at = state.sightings.findIndex((sighting) => sighting.commit === commit);
  const sighting = state.sightings[at];
  const tried =
    state.tried?.commit === commit
      ? state.tried
      : ({ commit, status: 'due', failures: 0 } as const);
  if (!sighting) return { ...state, tried };
  return {
    ...state,
    tried: { ...tried, sighting },
    sightings: state.sightings.slice(at + 1),
    newest: { source: policy.source, commit, time: sighting.time },
  };
}

/** Stores the run as begun, so that a later pass knows of it if this process is killed. */
export function changeComing(before: Turn): Turn {
  const { state, pass, now, time } = before;
  const { commit, run, playbooks = [] } = pass.current ?? {};
  if (commit === undefined || run === undefined || pass.step?.kind !== 'run') return before;
  if (state.running || !changesHost(before)) return before;
  let turn = withState(before, moveTo(before, commit));
  turn = withState(turn, {
    running: { commit, since: time, boot: now.boot, playbooks },
    retryAt: retryTime(turn, (turn.state.tried?.failures ?? 0) + 1),
  });
  if (hasSucceeded(state, commit)) return turn;
  return armLifeline(
    withState(turn, { trial: [...state.trial, { run, commit }].slice(-TRIAL_RUNS_KEPT) }),
    commit,
  );
}

export function runBegan(before: Turn, run: string): Turn {
  const { current } = before.pass;
  if (!current) return before;
  const turn = withPass(before, { current: { ...current, run } });
  const isSighted = turn.state.sightings.some(({ commit }) => commit === current.commit);
  return isApplied(turn.state, current.commit) && !isSighted ? turn : changeComing(turn);
}

function fail(turn: Turn, commit: string, failure: Failure, isVerdict: boolean): Turn {
  const { tried } = turn.state;
  const failures = (tried?.failures ?? 0) + 1;
  const state = withSelection(
    isVerdict ? recordCommit(turn.state, commit, { isFailing: true }) : turn.state,
    turn.policy,
    commit,
    false,
  );
  return withState(turn, {
    ...state,
    tried: { commit, status: 'failed', failures, failure, sighting: tried?.sighting },
    running: undefined,
    retryAt: retryTime(turn, failures),
  });
}

/** Drops owed handlers that no longer exist. A fallback run of an older commit cannot show that. */
function dropMissing(turn: Turn, { missing = [], isUnmatched }: RunResult): Turn {
  const { state, pass } = turn;
  const isFallback =
    pass.setbacks.length > 0 ||
    activeHold(state) !== undefined ||
    (state.refused && !pass.isAnswered);
  if (isUnmatched || isFallback) return turn;
  const warn = (soFar: Turn, name: string): Turn =>
    withNote(
      soFar,
      'warning',
      `The handler '${name}' was owed from an earlier run, but no longer exists. It is dropped.`,
    );
  const dropped = withState(turn, { owed: withChange(state.owed, { settle: missing }) });
  return missing.map(({ name }) => name).reduce(warn, dropped);
}

/** The commit becomes the last good one. */
function markGood(before: Turn, commit: string, { isUnmatched }: RunResult): Turn {
  const canaries = before.pass.current?.canaries;
  const turn = canaries ? canariesNamed(before, canaries) : before;
  const state = recordCommit(turn.state, commit, {
    hasSucceeded: true,
    isFailing: isUnmatched || undefined,
  });
  return withState(turn, { ...state, good: commit, trial: [] });
}

function succeed(before: Turn, commit: string, result: RunResult): Turn {
  const { current } = before.pass;
  const isSide = isSideRun(before.state, before.policy);
  const turn = isSide ? before : markGood(dropMissing(before, result), commit, result);
  const { state } = turn;
  const owed = flattened(state.owed);
  const own = owedIn(owed).filter(({ playbooks }) =>
    (playbooks ?? current?.playbooks)?.some((name) => current?.playbooks.includes(name)),
  );
  return withState(turn, {
    ...withSelection(state, turn.policy, commit, true),
    tried: {
      commit,
      status: 'applied',
      failures: 0,
      isUnmatched: isSide ? state.tried?.isUnmatched : result.isUnmatched || undefined,
      leftOwed: own.length > 0 || undefined,
      sighting: state.tried?.sighting,
    },
    owed,
    running: undefined,
    retryAt: undefined,
    reboots: current?.hasRebooted ? state.reboots : undefined,
  });
}

/** Refuses a commit that proved unreadable in the middle of its run, and falls back. */
function refuseUnreadable(turn: Turn, commit: string, result: RunResult): Turn {
  const { evidence, exitCode, failure } = result;
  if (!evidence || (turn.state.good ?? commit) === commit) return turn;
  const state = { ...requeue(turn.state, commit), unreadable: { commit, evidence } };
  const setback = { commit, error: failure?.error ?? '', exitCode, isInLoading: true };
  return refuse(withPass(withState(turn, state), { chosen: commit }), setback);
}

export function runEnded(before: Turn, result: RunResult): Turn {
  const { current, isResultFinal } = before.pass;
  if (!current) return before;
  const { commit, run, playbooks } = current;
  const {
    status,
    exitCode,
    failure = { error: `the run ended with exit code ${exitCode}` },
  } = result;
  const error = status === 'failed' ? failure.error : undefined;
  let turn = isResultFinal
    ? before
    : withPass(before, { result: { status, exitCode, commit, error } });
  if (!changesHost(turn)) return turn;
  turn = withState(turn, { handling: undefined });
  if (status !== 'failed') return succeed(turn, commit, result);
  turn = fail(turn, commit, failure, !result.wasStopped && !isSideRun(turn.state, turn.policy));
  if (result.wasStopped) return turn;
  if (!isOnTrial(turn, commit)) return refuseUnreadable(turn, commit, result);
  return rollBackAfterFailure(turn, commit, playbooks, {
    reason: `its run ${run} failed, and was rolled back`,
    failure,
  });
}

export function runTimedOut(turn: Turn, error: string): Turn {
  return runEnded(turn, { status: 'failed', exitCode: EXIT.failed, failure: { error } });
}

/** For a pass that finds the run of an earlier one unfinished. */
export function recoverRun(before: Turn): Turn {
  const { running, trial, retryAt } = before.state;
  if (!running) return before;
  const { commit, since, boot, playbooks } = running;
  const isSameBoot = boot === before.now.boot;
  const failure = { error: CUT_SHORT };
  let turn = withState(fail(before, commit, failure, false), { retryAt });
  if (!isSameBoot) turn = countUnannouncedReboot(turn, commit, since);
  // A run that is too stuck to end itself is killed from outside, and can store nothing.
  const isOverdue = isSameBoot && before.time - since >= before.policy.timeoutMs;
  if (!isOverdue || !isOnTrial(turn, commit) || !changesHost(turn)) return turn;
  const reason = `its run ${trial.at(-1)?.run ?? ''} did not end in time, and was rolled back`;
  return rollBackAfterFailure(turn, commit, playbooks, { reason, failure });
}
