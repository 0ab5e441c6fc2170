// What the host knows about each commit.
import type { Hold, KnownCommit, Sighting, State } from './state.ts';

const COMMITS_KEPT = 100;
const HOLDS_KEPT = 1000;

export function knownCommit(
  { commits }: State,
  commit: string | undefined,
): KnownCommit | undefined {
  return commits.find(({ id }) => id === commit);
}

export function recordCommit(state: State, id: string, facts: Omit<KnownCommit, 'id'>): State {
  const all = [
    { ...knownCommit(state, id), id, ...facts },
    ...state.commits.filter((known) => known.id !== id),
  ];
  const isKept = (known: KnownCommit, at: number): boolean =>
    at < COMMITS_KEPT || known.id === state.good || (known.hold !== undefined && at < HOLDS_KEPT);
  return { ...state, commits: all.filter(isKept) };
}

export function hasSucceeded(state: State, commit: string): boolean {
  return state.good === commit || knownCommit(state, commit)?.hasSucceeded === true;
}

export function isHeld(state: State, commit: string): boolean {
  return knownCommit(state, commit)?.hold !== undefined;
}

/**
 * The hold that keeps the host behind its repository. Holds on commits that it has moved past do
 * not count.
 */
export function activeHold(state: State): (Hold & { commit: string }) | undefined {
  const commit = state.sightings.findLast((sighting) => isHeld(state, sighting.commit))?.commit;
  const hold = knownCommit(state, commit)?.hold;
  return commit === undefined || !hold ? undefined : { commit, ...hold };
}

/**
 * Makes a commit that the host is leaving a candidate again, with no new wait for soak or canaries.
 */
export function requeue(state: State, commit: string): State {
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

/**
 * The Ansible version for a commit that names none: that of its last run, or else the last one that
 * the host used.
 */
export function previousAnsibleVersion(state: State, commit: string): string | undefined {
  const candidates = [knownCommit(state, commit), knownCommit(state, state.good), ...state.commits];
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
