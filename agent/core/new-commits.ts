// From the outcome of a fetch to the commit that this pass applies.
import { awaitedFor, canariesOf, recheckIntervalMs } from './canaries.ts';
import { chooseCommit } from './choose.ts';
import { activeHold, isHeld } from './commits.ts';
import type { Outcome } from './protocol.ts';
import { retryTime } from './retry.ts';
import type { Sighting } from './state.ts';
import { withNote, withPass, withState, type Turn } from './turn.ts';
import { describeHold, describeWaiting } from './messages.ts';

const VERIFIED_KEPT = 8;

type FetchOutcome = Extract<
  Outcome,
  { type: 'tip_unchanged' | 'tip_accepted' | 'tip_refused' | 'fetch_failed' }
>;

export function signatureVerified(turn: Turn, signers: string, commit: string): Turn {
  const { verified } = turn.state;
  const earlier = verified?.signers === signers ? verified.commits : [];
  return withState(turn, {
    verified: { signers, commits: [commit, ...earlier].slice(0, VERIFIED_KEPT) },
  });
}

function tipAccepted(turn: Turn, commit: string, seen: readonly Sighting[]): Turn {
  const { state, time } = turn;
  const known = new Map(state.sightings.map((sighting) => [sighting.commit, sighting]));
  const stamped = seen.map(
    (sighting) => known.get(sighting.commit) ?? { ...sighting, seenAt: time },
  );
  const sightings = commit === state.tried?.commit ? [] : stamped;
  return withState(turn, { tip: state.tip && { ...state.tip, isAccepted: true }, sightings });
}

/** Follows a change of `repo` or `ref` that still leads to the host's commit. */
function followSource(turn: Turn): Turn {
  const { newest, sightings } = turn.state;
  if (!newest || sightings.length > 0) return turn;
  return withState(turn, { newest: { ...newest, source: turn.policy.source } });
}

export function fetched(before: Turn, outcome: FetchOutcome): Turn {
  const turn = withPass(before, { hasFetched: true, isAnswered: outcome.type !== 'fetch_failed' });
  switch (outcome.type) {
    case 'fetch_failed': {
      const { fault, retryAfterMs, head } = outcome;
      return withPass(turn, { fetchFault: { ...fault, retryAfterMs, head } });
    }
    case 'tip_refused':
      return withPass(turn, {
        setbacks: [...turn.pass.setbacks, { commit: outcome.commit, ...outcome.fault }],
      });
    case 'tip_accepted':
      return followSource(tipAccepted(turn, outcome.commit, outcome.sightings));
    case 'tip_unchanged':
      return followSource(turn);
  }
}

/**
 * Whether the host must stay on its commit because it has not fetched. A commit that has soaked may
 * have been reverted since, and a refused one may have been fixed.
 */
function mustStay({ state, policy, pass }: Turn): boolean {
  const needsFetch = policy.soakMs > 0 || policy.after !== undefined || state.refused !== undefined;
  // The lifeline works only for a run that follows a successful fetch.
  if (policy.lifelineMs > 0 && !pass.order.fetch) return true;
  return needsFetch && pass.isAnswered !== true;
}

/** Whether the canaries' reports must be read before this pass can choose. */
export function needsCanaries(turn: Turn): boolean {
  const { state, policy, pass } = turn;
  const isGated = state.sightings.some(
    ({ isAdmitted, skipsCanaries }) => !isAdmitted && !skipsCanaries,
  );
  if (!isGated || pass.canaries || pass.order.skipsWaiting || mustStay(turn)) return false;
  return Boolean(canariesOf(state, policy)?.length);
}

function stay(turn: Turn): Turn {
  const { waiting, sightings } = turn.state;
  if (!waiting || sightings.length === 0) return withState(turn, { waiting: undefined });
  return withState(turn, {
    waiting: waiting.until > turn.time ? waiting : { ...waiting, until: retryTime(turn, 1) },
  });
}

function chooseAmongSightings(turn: Turn): { turn: Turn; commit: string | undefined } {
  const { state, policy, pass, now, time } = turn;
  const { skipsWaiting } = pass.order;
  const reports = pass.canaries ?? [];
  // A new host has no commit that names its canaries. After its first commit was rolled back, it
  // still knows them.
  const hosts = canariesOf(state, policy);
  const isGated = hosts !== undefined && (state.tried !== undefined || hosts.length > 0);
  const canaries = {
    areWell: reports.length > 0 && reports.every(({ doubt }) => doubt === undefined),
    recheckAt: time + recheckIntervalMs(policy),
  };
  const { commit, waiting } = chooseCommit({
    current: state.tried?.commit,
    sightings: state.sightings,
    held: state.sightings.map((sighting) => sighting.commit).filter((id) => isHeld(state, id)),
    now: time,
    soakMs: skipsWaiting ? 0 : policy.soakMs,
    closedUntil:
      skipsWaiting || now.windowOpensInMs === undefined ? undefined : time + now.windowOpensInMs,
    canaries: isGated && !skipsWaiting ? canaries : undefined,
  });
  if (!waiting) return { turn: withState(turn, { waiting }), commit };
  const awaited = waiting.reason === 'canaries' ? awaitedFor(waiting.commit, reports) : undefined;
  const noted = withState(turn, { waiting: { ...waiting, awaited } });
  const message = describeWaiting({ ...waiting, awaited }, now.wall + waiting.until - time);
  return { turn: withNote(noted, 'say', message), commit };
}

/** Puts the commit to apply in the queue, if there is one. */
export function choose(before: Turn): Turn {
  const { state, policy, pass } = before;
  const enqueue = (turn: Turn, commit: string | undefined): Turn =>
    withPass(turn, {
      hasChosen: true,
      chosen: commit,
      queue: commit === undefined ? [] : [commit],
    });
  if (pass.isAnswered === false && pass.order.needsFetch) return enqueue(before, undefined);

  const current = state.tried?.commit;
  if (current !== undefined && (state.sightings.length === 0 || mustStay(before)))
    return enqueue(stay(before), current);
  const { turn, commit } = chooseAmongSightings(before);
  const hold = activeHold(state);
  if (hold && current !== undefined && commit === current)
    return enqueue(withNote(turn, 'say', `${describeHold(hold)}.`), commit);
  // With -f, ansible-pull runs whatever its clone has.
  const head = policy.force && !hold ? pass.fetchFault?.head : undefined;
  return enqueue(turn, commit ?? (head !== undefined && isHeld(state, head) ? undefined : head));
}
