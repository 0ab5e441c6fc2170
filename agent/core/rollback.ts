// Which runs are undone, and which commit the host is on afterwards.
import { shortCommit } from '../report/text.ts';
import { EXIT } from '../values/errors.ts';
import { activeHold, isHeld, knownCommit, recordCommit, requeue } from './commits.ts';
import type { Outcome, RollbackOrder } from './protocol.ts';
import { retryTime } from './retry.ts';
import type { Hold, State, TrialRun } from './state.ts';
import { withNote, withPass, withState, type Turn } from './turn.ts';

/** Holds a commit, and takes the host back to an earlier one if there is any. */
function holdAndGoBack(
  state: State,
  commit: string,
  wanted: string | undefined,
  hold: Hold,
): State {
  const held = recordCommit(requeue(state, commit), commit, { hold });
  // The commit that the journal names as the earlier one may have been rolled back since.
  const back = wanted !== undefined && isHeld(held, wanted) ? undefined : wanted;
  return {
    ...held,
    good: back,
    tried: back === undefined ? undefined : { commit: back, status: 'due', failures: 0 },
    trial: [],
    lifeline: undefined,
    unreadable: undefined,
  };
}

export interface Trial {
  readonly commit: string;
  readonly back?: string;
  readonly runs: readonly TrialRun[];
  readonly playbooks: readonly string[];
}

/** Undoes the runs of commits that never succeeded, and holds each of those commits. */
export function rollBackTrial(
  turn: Turn,
  { commit, back, runs, playbooks }: Trial,
  hold: Hold,
): Turn {
  const others = new Set(runs.map((run) => run.commit).filter((other) => other !== commit));
  const reason = `it was rolled back together with ${shortCommit(commit)}`;
  const marked = [...others].reduce(
    (state, other) => recordCommit(state, other, { hold: { reason } }),
    turn.state,
  );
  const undoing = { commit, runs: runs.map(({ run }) => run), playbooks };
  const state = { ...holdAndGoBack(marked, commit, back, hold), undoing, retryAt: turn.time };
  return withPass(withState(turn, state), {
    isResultFinal: turn.pass.result !== undefined,
    queue: [],
  });
}

/** For `on_failure: rollback`. */
export function rollBackAfterFailure(
  turn: Turn,
  commit: string,
  playbooks: readonly string[],
  hold: Hold,
): Turn {
  return rollBackTrial(
    turn,
    { commit, back: turn.state.good, runs: turn.state.trial, playbooks },
    hold,
  );
}

export function rollBackByHand(
  turn: Turn,
  { commit, runs, playbooks, leaves }: RollbackOrder,
): Turn {
  const reason = `its run ${leaves?.run} was rolled back by hand`;
  const { tried } = turn.state;
  const stays = { ...turn.state, tried: tried && { ...tried, isPartlyUndone: true } };
  const state = leaves ? holdAndGoBack(turn.state, commit, leaves.back, { reason }) : stays;
  return withState(turn, { ...state, undoing: { commit, runs, playbooks }, retryAt: turn.time });
}

export function liftHold(state: State, commit: string): State {
  return knownCommit(state, commit) ? recordCommit(state, commit, { hold: undefined }) : state;
}

/** Lets the commits that keep the host behind be applied again. */
export function release(before: Turn): Turn {
  const held = before.state.sightings
    .map(({ commit }) => commit)
    .filter((commit) => isHeld(before.state, commit));
  if (held.length === 0) {
    const error = 'No commit is held';
    return withPass(withNote(before, 'error', error), {
      result: { status: 'failed', exitCode: EXIT.error, error },
    });
  }
  const state = {
    ...held.reduce(liftHold, before.state),
    lifeline: undefined,
    retryAt: before.time,
  };
  const turn = withPass(withState(before, state), {
    result: { status: 'skipped', exitCode: EXIT.ok },
  });
  const announce = (soFar: Turn, commit: string): Turn =>
    withNote(
      soFar,
      'info',
      `The commit ${shortCommit(commit)} is released, and the next run may apply it`,
    );
  return held.reduce(announce, turn);
}

/** Whether the commit that the host has gone back to is run by this pass. */
function runsAtOnce({ state, pass }: Turn): boolean {
  const { instead } = pass.order;
  if (state.tried?.status !== 'due' || instead === 'finish') return false;
  if (typeof instead === 'object') return instead.mayRun;
  // A pass that has not chosen a commit yet will choose this one anyway, unless the lifeline makes
  // it wait for the repository first.
  return pass.hasChosen === true || state.lifeline !== undefined;
}

export function undone(
  before: Turn,
  { fault, handlersFailed, hasChanged }: Extract<Outcome, { type: 'undone' }>,
): Turn {
  const { tried } = before.state;
  let turn = withState(withPass(before, { hasUndone: true }), {
    undoing: undefined,
    handling: undefined,
  });
  const back = tried?.commit;
  if (runsAtOnce(turn) && back !== undefined)
    turn = withPass(turn, { chosen: back, queue: [back] });
  if (handlersFailed && tried && fault) {
    const failed = { ...tried, failures: tried.failures + 1, failure: { error: fault.error } };
    turn = withState(turn, {
      tried: { ...failed, status: tried.status === 'due' ? 'due' : 'failed' },
    });
  }
  const failures = turn.state.tried?.failures ?? 0;
  const isQuiet = failures === 0 && tried?.status !== 'due';
  const retryAt = failures > 0 ? retryTime(turn, failures) : turn.time;
  turn = withState(turn, { retryAt: isQuiet ? undefined : retryAt });
  if (before.pass.order.instead === undefined) return turn;
  const done = hasChanged ? 'changed' : 'ok';
  const result = {
    status: fault ? 'failed' : done,
    exitCode: fault?.exitCode ?? EXIT.ok,
    commit: back,
    error: fault?.error,
  } as const;
  return withPass(turn, {
    result,
    isResultFinal: fault !== undefined || activeHold(turn.state) === undefined,
  });
}
