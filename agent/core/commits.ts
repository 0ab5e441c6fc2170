// What the host has learnt of each commit.
import type { Hold, KnownCommit, Sighting, State } from './state.ts';

const COMMITS_KEPT = 100;
const HOLDS_KEPT = 1000;

export function knownOf({ commits }: State, commit: string | undefined): KnownCommit | undefined {
  return commits.find(({ id }) => id === commit);
}

export function learn(state: State, id: string, facts: Omit<KnownCommit, 'id'>): State {
  const all = [
    { ...knownOf(state, id), id, ...facts },
    ...state.commits.filter((known) => known.id !== id),
  ];
  const isKept = (known: KnownCommit, at: number): boolean =>
    at < COMMITS_KEPT || known.id === state.good || (known.hold !== undefined && at < HOLDS_KEPT);
  return { ...state, commits: all.filter(isKept) };
}

export function hasSucceeded(state: State, commit: string): boolean {
  return state.good === commit || knownOf(state, commit)?.hasSucceeded === true;
}

export function isHeld(state: State, commit: string): boolean {
  return knownOf(state, commit)?.hold !== undefined;
}

/** The hold that keeps the host behind its repository. A hold on a commit that the host has moved past is none. */
export function activeHold(state: State): (Hold & { commit: string }) | undefined {
  const commit = state.sightings.findLast((sighting) => isHeld(state, sighting.commit))?.commit;
  const hold = knownOf(state, commit)?.hold;
  return commit === undefined || !hold ? undefined : { commit, ...hold };
}

/** Makes a commit that the host is leaving a candidate again. It has had its soak and its canaries. */
export function putBack(state: State, commit: string): State {
  if (state.sightings.some((sighting) => sighting.commit === commit)) return state;
  const bare: Sighting = {
    commit,
    seenAt: 0,
    time: state.newest?.time ?? 0,
    trees: [],
    brings: [commit],
    reverts: [],
  };
  const sighting = (state.tried?.commit === commit ? state.tried.sighting : undefined) ?? bare;
  return { ...state, sightings: [{ ...sighting, isAdmitted: true }, ...state.sightings] };
}

/** What a commit behaves as where nothing names a release: what it did before, or else what the host last used. */
export function previousAnsibleVersion(state: State, commit: string): string | undefined {
  const candidates = [knownOf(state, commit), knownOf(state, state.good), ...state.commits];
  return candidates.find((known) => known?.ansible)?.ansible?.version;
}

/** Every commit that the host may check out again, or walk the history from. */
export function commitsInUse(state: State): string[] {
  const { good, tried, tip, newest, sightings, commits, lifeline, undoing } = state;
  const recent = commits.slice(0, 20).filter((known) => known.hasSucceeded);
  const ids = [good, tried?.commit, tip?.id, newest?.commit, lifeline?.back, undoing?.commit];
  const all = [...ids, ...sightings.map(({ commit }) => commit), ...recent.map(({ id }) => id)];
  return [...new Set(all)].filter((id) => id !== undefined);
}
