// Undoes a commit that cuts the host off from the repository, since no fix could reach the host.
import { shortCommit } from '../report/text.ts';
import { formatDuration } from '../values/duration.ts';
import { EXIT } from '../values/errors.ts';
import { recordCommit } from './commits.ts';
import type { Action } from './protocol.ts';
import { liftHold, rollBackTrial } from './rollback.ts';
import type { Lifeline } from './state.ts';
import { withNote, withPass, withState, type Turn } from './turn.ts';

const POLLS = 10;
const LONGEST_GAP_MS = 10_000;

/** Only if the repository answered just before the run can the run be blamed for losing it. */
export function armLifeline(turn: Turn, commit: string): Turn {
  const { state, policy, pass } = turn;
  if (policy.lifelineMs === 0 || pass.isAnswered !== true) return turn;
  const playbooks = pass.current?.playbooks ?? [];
  return withState(turn, { lifeline: { commit, back: state.good, runs: state.trial, playbooks } });
}

export function pollStep({ policy, pass }: Turn): Action {
  const gapMs = Math.min(policy.lifelineMs / POLLS, LONGEST_GAP_MS);
  return { kind: 'poll', afterMs: pass.lastFailedPollAt === undefined ? 0 : gapMs };
}

function undoForLifeline(before: Turn, lifeline: Lifeline): Turn {
  const { commit } = lifeline;
  const span = formatDuration(before.policy.lifelineMs);
  const reason = `the repository was out of reach for ${span} after its run, so it was rolled back`;
  const error =
    `The commit ${shortCommit(commit)} is undone: ` +
    `the repository has been out of reach for ${span} since its run`;
  let turn = withPass(withNote(before, 'alarm', error), {
    result: { status: 'failed', exitCode: EXIT.failed, commit, error },
  });
  // Its success is withdrawn, so that it is guarded again if it is released.
  turn = withState(
    turn,
    recordCommit(turn.state, commit, { hasSucceeded: undefined, isFailing: true }),
  );
  turn = rollBackTrial(turn, lifeline, { reason, failure: { error } });
  return withState(turn, { lifeline: { ...lifeline, isUndone: true, silence: undefined } });
}

/** The repository is unreachable without the commit too, so the commit was not the cause. */
function releaseAsNotTheCause(before: Turn, { commit, runs }: Lifeline): Turn {
  const commits = new Set([...runs.map((run) => run.commit), commit]);
  const lifted = recordCommit([...commits].reduce(liftHold, before.state), commit, {
    isFailing: undefined,
  });
  const turn = withState(before, { ...lifted, lifeline: undefined, retryAt: before.time });
  const message =
    `Undoing the commit ${shortCommit(commit)} did not bring the repository back, ` +
    'so it was not the cause, and is released';
  return withPass(withNote(turn, 'warning', message), {
    hasChosen: false,
    isResultFinal: false,
    setbacks: [],
  });
}

export function polled(before: Turn, isAnswered: boolean): Turn {
  const { lifeline } = before.state;
  const { lastFailedPollAt } = before.pass;
  let turn = withPass(before, { isAnswered, lastFailedPollAt: undefined });
  if (!lifeline) return turn;
  if (isAnswered) {
    turn = withState(turn, { lifeline: undefined });
    const message = `The repository answers again, so the commit ${shortCommit(lifeline.commit)} stays held`;
    return lifeline.isUndone ? withNote(turn, 'warning', message) : turn;
  }
  // Only the time between failed polls counts, and a boot starts the count again: the network may
  // come late.
  const { boot } = turn.now;
  const soFar = lifeline.silence?.boot === boot ? lifeline.silence.ms : 0;
  const ms = soFar + (turn.time - (lastFailedPollAt ?? turn.time));
  if (ms >= turn.policy.lifelineMs)
    return lifeline.isUndone
      ? releaseAsNotTheCause(turn, lifeline)
      : undoForLifeline(turn, lifeline);
  if (lastFailedPollAt === undefined && !lifeline.isUndone) {
    const span = formatDuration(turn.policy.lifelineMs);
    const message =
      `The repository does not answer since the run of ${shortCommit(lifeline.commit)}. ` +
      `If that lasts for ${span}, the commit is undone`;
    turn = withNote(turn, 'warning', message);
  }
  return withState(withPass(turn, { lastFailedPollAt: turn.time }), {
    lifeline: { ...lifeline, silence: { ms, boot } },
  });
}
