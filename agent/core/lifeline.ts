// A commit must not cut the host off from the repository that would bring its mend.
import { shortCommit } from '../report/text.ts';
import { formatDuration } from '../values/duration.ts';
import { EXIT } from '../values/errors.ts';
import { learn } from './commits.ts';
import type { Action } from './protocol.ts';
import { lift, retreat } from './rollback.ts';
import type { Lifeline } from './state.ts';
import { tell, withPass, withState, type Turn } from './turn.ts';

const POLLS = 10;
const LONGEST_GAP_MS = 10_000;

/** Only a repository that answered just before a run can show that the run has lost it. */
export function armLifeline(turn: Turn, commit: string): Turn {
  const { state, policy, pass } = turn;
  if (policy.lifelineMs === 0 || pass.isAnswered !== true) return turn;
  const playbooks = pass.current?.playbooks ?? [];
  return withState(turn, { lifeline: { commit, back: state.good, runs: state.trial, playbooks } });
}

export function pollStep({ policy, pass }: Turn): Action {
  const gapMs = Math.min(policy.lifelineMs / POLLS, LONGEST_GAP_MS);
  return { kind: 'poll', afterMs: pass.silentAt === undefined ? 0 : gapMs };
}

function cut(before: Turn, lifeline: Lifeline): Turn {
  const { commit } = lifeline;
  const span = formatDuration(before.policy.lifelineMs);
  const reason = `the repository was out of reach for ${span} after its run, so it was rolled back`;
  const error = `The commit ${shortCommit(commit)} is undone: the repository has been out of reach for ${span} since its run`;
  let turn = withPass(tell(before, 'alarm', error), {
    result: { status: 'failed', exitCode: EXIT.failed, commit, error },
  });
  // Its success is withdrawn, so that it is guarded again if it is released.
  turn = withState(turn, learn(turn.state, commit, { hasSucceeded: undefined, isFailing: true }));
  turn = retreat(turn, lifeline, { reason, failure: { error } });
  return withState(turn, { lifeline: { ...lifeline, isUndone: true, silence: undefined } });
}

function acquit(before: Turn, { commit, runs }: Lifeline): Turn {
  const commits = new Set([...runs.map((run) => run.commit), commit]);
  const lifted = learn([...commits].reduce(lift, before.state), commit, { isFailing: undefined });
  const turn = withState(before, { ...lifted, lifeline: undefined, retryAt: before.time });
  const news = `Undoing the commit ${shortCommit(commit)} did not bring the repository back, so it was not the cause, and is released`;
  return withPass(tell(turn, 'warning', news), {
    hasChosen: false,
    isResultFinal: false,
    setbacks: [],
  });
}

export function polled(before: Turn, isAnswered: boolean): Turn {
  const { lifeline } = before.state;
  const { silentAt } = before.pass;
  let turn = withPass(before, { isAnswered, silentAt: undefined });
  if (!lifeline) return turn;
  if (isAnswered) {
    turn = withState(turn, { lifeline: undefined });
    const news = `The repository answers again, so the commit ${shortCommit(lifeline.commit)} stays held`;
    return lifeline.isUndone ? tell(turn, 'warning', news) : turn;
  }
  // Only the time between failed polls counts, and a boot starts the count again: the network may come late.
  const { boot } = turn.now;
  const soFar = lifeline.silence?.boot === boot ? lifeline.silence.ms : 0;
  const ms = soFar + (turn.time - (silentAt ?? turn.time));
  if (ms >= turn.policy.lifelineMs)
    return lifeline.isUndone ? acquit(turn, lifeline) : cut(turn, lifeline);
  if (silentAt === undefined && !lifeline.isUndone) {
    const span = formatDuration(turn.policy.lifelineMs);
    const news = `The repository does not answer since the run of ${shortCommit(lifeline.commit)}. If that lasts for ${span}, the commit is undone`;
    turn = tell(turn, 'warning', news);
  }
  return withState(withPass(turn, { silentAt: turn.time }), {
    lifeline: { ...lifeline, silence: { ms, boot } },
  });
}
