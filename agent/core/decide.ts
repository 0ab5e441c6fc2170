// The one way in which the state changes. From the state, the settings, the time and what has just
// happened, it gives the new state and the next step. It does no I/O. docs/guarantees.md has the
// rules that it keeps.
import { EXIT } from '../values/errors.ts';
import { canariesRead } from './canaries.ts';
import { timeAt } from './clock.ts';
import { recordCommit } from './commits.ts';
import { abort, finish } from './finish.ts';
import { polled, pollStep } from './lifeline.ts';
import { checkedOut, fallBack, loaded, loadTimedOut, recoverLoading, tryNext } from './loading.ts';
import { choose, fetched, needsCanaries, signatureVerified } from './new-commits.ts';
import { withChange } from './owed.ts';
import type { Event, Fact, Note, Now, Outcome, Policy, Action } from './protocol.ts';
import {
  handlerBegan,
  rebootComing,
  rebootCooldown,
  rebootFailed,
  recoverReboot,
} from './reboots.ts';
import { release, rollBackByHand, undone } from './rollback.ts';
import { changeComing, recoverRun, runBegan, runEnded, runTimedOut } from './runs.ts';
import type { State } from './state.ts';
import {
  changesHost,
  withNote,
  withPass,
  withState,
  withStep,
  type Pass,
  type Turn,
} from './turn.ts';

/** The next step is `pass.step`. After a fact it is still the one in progress. */
export interface Decision {
  readonly state: State;
  readonly pass: Pass;
  readonly notes: readonly Note[];
}

const NO_PASS: Pass = { order: { trigger: 'manual', fetch: false }, queue: [], setbacks: [] };

/**
 * Adopts the commit that is in the checkout when there is no state. It counts as good, so that
 * losing the state cannot cause a rollback.
 */
function adoptCheckout(turn: Turn, commit: string): Turn {
  const state = recordCommit(turn.state, commit, { hasSucceeded: true });
  return withState(turn, { ...state, good: commit, tried: { commit, status: 'due', failures: 0 } });
}

function began(
  before: Turn,
  { order, inherited, settingsFault }: Extract<Outcome, { type: 'began' }>,
): Turn {
  const { instead } = order;
  let turn: Turn = { ...before, pass: { ...NO_PASS, order, hasChosen: instead !== undefined } };
  if (inherited !== undefined) turn = adoptCheckout(turn, inherited);
  turn = recoverReboot(recoverRun(recoverLoading(turn)));
  if (turn.policy.lifelineMs === 0 && instead === undefined)
    turn = withState(turn, { lifeline: undefined });
  if (instead === undefined) return withState(turn, { settingsFault });
  if (instead === 'release') return release(turn);
  return instead === 'finish' ? turn : rollBackByHand(turn, instead);
}

function timedOut(before: Turn, error: string): Turn {
  const { step } = before.pass;
  let turn = before;
  if (step?.kind === 'load' && step.limitMs !== undefined)
    turn = loadTimedOut(turn, step.commit, error);
  if (step?.kind === 'run') turn = runTimedOut(turn, error);
  return abort(turn, { status: 'failed', exitCode: EXIT.failed, error });
}

/** Takes in the outcome of a step. It may set the next step itself. */
function applyOutcome(before: Turn, outcome: Outcome): Turn {
  const { step } = before.pass;
  const commit = step && 'commit' in step ? step.commit : '';
  const turn = withPass(before, { step: undefined });
  switch (outcome.type) {
    case 'began':
      return began(turn, outcome);
    case 'tip_unchanged':
    case 'tip_accepted':
    case 'tip_refused':
    case 'fetch_failed':
      return fetched(turn, outcome);
    case 'canaries_read':
      return canariesRead(turn, outcome.reports);
    case 'checked_out':
      return checkedOut(turn, commit, outcome.hasChanged);
    case 'loaded':
      return loaded(turn, commit, outcome);
    case 'not_prepared':
      return fallBack(turn, {
        commit,
        ...outcome.fault,
        isTransient: outcome.isTransient,
        isInLoading: step?.kind === 'load',
      });
    case 'run_ended': {
      const ended = runEnded(turn, outcome.result);
      const { undoing } = ended.state;
      if (outcome.result.wasStopped) return finish(ended);
      return undoing && changesHost(ended)
        ? withStep(ended, { kind: 'undo', undoing, isPartOfRun: true })
        : ended;
    }
    case 'undone':
      return undone(turn, outcome);
    case 'polled':
      return polled(turn, outcome.isAnswered);
    case 'timed_out':
      return timedOut(before, outcome.error);
    case 'stopped':
      return abort(turn, turn.pass.result ?? { status: 'skipped', exitCode: EXIT.interrupted });
  }
}

function tryCommit(turn: Turn, commit: string): Turn {
  const rest = rebootCooldown(turn, commit);
  if (!rest) return tryNext(turn, commit);
  const resting = withState(withNote(turn, 'alarm', rest.error), { retryAt: rest.until });
  return abort(resting, { status: 'failed', exitCode: EXIT.error, error: rest.error });
}

/** Does the most urgent thing that is left. It sets a step, unless it has to be called again. */
function advance(turn: Turn): Turn {
  const { state, pass } = turn;
  const { instead, fetch } = pass.order;
  const mayAct = changesHost(turn) && instead !== 'release';
  if (state.undoing && mayAct)
    return withStep(turn, { kind: 'undo', undoing: state.undoing, isPartOfRun: false });
  const [candidate] = pass.queue;
  if (candidate !== undefined) return tryCommit(turn, candidate);
  if (state.lifeline && mayAct && instead === undefined) return withStep(turn, pollStep(turn));
  if (fetch && !pass.hasFetched) return withStep(turn, { kind: 'fetch' });
  if (pass.hasChosen) return finish(turn);
  return needsCanaries(turn) ? withStep(turn, { kind: 'read_canaries' }) : choose(turn);
}

function applyFact(turn: Turn, fact: Fact): Turn {
  switch (fact.type) {
    case 'tip_fetched':
      return withState(turn, { tip: { id: fact.tip.id, name: fact.tip.name, isAccepted: false } });
    case 'verified':
      return signatureVerified(turn, fact.signers, fact.commit);
    case 'run_began':
      return runBegan(turn, fact.run);
    case 'change_coming':
      return changeComing(turn);
    case 'owed':
      return withState(changeComing(turn), {
        owed: withChange(turn.state.owed, { owe: fact.entries }),
      });
    case 'settled':
      return withState(turn, { owed: withChange(turn.state.owed, { settle: fact.entries }) });
    case 'handler_began':
      return handlerBegan(turn, fact.handler, fact.settles);
    case 'reboot_coming':
      return rebootComing(turn, fact.settles);
    case 'reboot_failed':
      return rebootFailed(turn);
  }
}

const FACTS: Record<Fact['type'], true> = {
  tip_fetched: true,
  verified: true,
  run_began: true,
  change_coming: true,
  owed: true,
  settled: true,
  handler_began: true,
  reboot_coming: true,
  reboot_failed: true,
};

function isFact(event: Event): event is Fact {
  return event.type in FACTS;
}

export function decide(
  { state, pass = NO_PASS }: { state: State; pass?: Pass },
  policy: Policy,
  now: Now,
  event: Event,
): Decision {
  const { isAtBoot } = event.type === 'began' ? event.order : pass.order;
  const time = timeAt(state.clock, now, isAtBoot);
  const clock = { time, readAt: { wall: now.wall, boot: now.boot, uptime: now.uptime }, isAtBoot };
  let turn: Turn = { state: { ...state, clock }, pass, policy, now, time, notes: [] };
  if (isFact(event)) {
    turn = applyFact(turn, event);
  } else {
    turn = applyOutcome(turn, event);
    while (!turn.pass.step) turn = advance(turn);
  }
  return { state: turn.state, pass: turn.pass, notes: turn.notes };
}

/**
 * Whether the state must be stored before the step. The other steps change nothing on the host, or
 * store the state themselves.
 */
export function needsStoring(outcome: Outcome, step: Action): boolean {
  if (outcome.type === 'run_ended' || outcome.type === 'undone') return true;
  return step.kind === 'load'
    ? step.limitMs !== undefined
    : ['undo', 'poll', 'finish'].includes(step.kind);
}
