// Records a new tip with all that the core needs to choose a commit, so that it reads no git
// object.
import type { Commit } from '../source/git/objects.ts';
import type { Store } from '../source/git/store.ts';
import type { Policy } from '../core/protocol.ts';
import type { Sighting, State } from '../core/state.ts';

const MOST_SIGHTINGS = 200;
const MOST_BETWEEN = 30;
const MOST_BROUGHT = 200;
const DEEPEST_HISTORY = 5000;
const REVERT = /(?:This reverts commit|^Reverts?:) ([0-9a-f]{7,40})\b/gim;
const SKIP_CANARIES = /^Skip-Canaries: *\S/im;

async function ancestry(
  store: Store,
  start: string,
  known?: Iterable<string>,
): Promise<Map<string, Commit>> {
  const commits = new Map<string, Commit>();
  for await (const commit of store.history(start, known)) {
    if (commits.set(commit.id, commit).size >= DEEPEST_HISTORY) break;
  }
  return commits;
}

/** The tip and its first parents among `commits`, oldest first. */
function firstParentLine(
  tip: Commit,
  commits: ReadonlyMap<string, Commit>,
  most: number,
): Commit[] {
  const line: Commit[] = [];
  let commit: Commit | undefined = tip;
  while (commit && line.length < most) {
    line.unshift(commit);
    commit = commits.get(commit.parents[0] ?? '');
  }
  return line;
}

/** For a host that takes each tip at once. The core sets the time. */
function plainSighting({ id, time, tree, message }: Commit): Sighting {
  const skipsCanaries = SKIP_CANARIES.test(message) || undefined;
  return { commit: id, seenAt: 0, time, trees: [tree], brings: [id], reverts: [], skipsCanaries };
}

async function fullSighting(
  store: Store,
  tip: Commit,
  base: string | undefined,
): Promise<Sighting> {
  const old = base === undefined ? new Map<string, Commit>() : await ancestry(store, base);
  const fresh = await ancestry(store, tip.id, old.keys());
  const trees = firstParentLine(tip, fresh, MOST_BROUGHT).map(({ tree }) => tree);
  const brought = [...fresh.values()].slice(0, MOST_BROUGHT);
  const reverts = brought.flatMap(({ message }) =>
    [...message.matchAll(REVERT)].map(([, id = '']) => id),
  );
  return {
    ...plainSighting(tip),
    from: old.get(base ?? '')?.tree,
    trees,
    brings: brought.map(({ id }) => id),
    reverts,
  };
}

/** Earlier sightings that a force push has taken out of the history are dropped. */
export async function addSighting(
  store: Store,
  earlier: readonly Sighting[],
  current: string | undefined,
  tip: Commit,
): Promise<Sighting[]> {
  const history =
    earlier.length > 0
      ? await ancestry(store, tip.id, current === undefined ? [] : [current])
      : undefined;
  const kept = earlier.filter(({ commit }) => history?.has(commit));
  if (kept.at(-1)?.commit === tip.id) return kept;
  // When the list is full the newest is replaced, so that the oldest still finish their soak.
  const before = kept.slice(0, MOST_SIGHTINGS - 1);
  return [...before, await fullSighting(store, tip, before.at(-1)?.commit ?? current)];
}

/** The commits of the tip's own branch that are new to the host, oldest first. */
async function lineTo(store: Store, tip: Commit, known: readonly string[]): Promise<Commit[]> {
  const old = await Promise.all(known.map((commit) => ancestry(store, commit)));
  const oldIds = old.flatMap((commits) => [...commits.keys()]);
  return firstParentLine(tip, await ancestry(store, tip.id, oldIds), MOST_BETWEEN);
}

/** The state's sightings, after a new tip. */
export async function sightingsWith(
  store: Store,
  state: State,
  policy: Policy,
  tip: Commit,
): Promise<Sighting[]> {
  const current = state.tried?.commit;
  if (tip.id === current) return [];
  if (current === undefined || (policy.soakMs === 0 && policy.after === undefined))
    return [plainSighting(tip)];
  // Canaries may have applied any commit on the way, and not only those that this host saw as the
  // tip.
  const known = [current, ...state.sightings.slice(-1).map(({ commit }) => commit)];
  const line = policy.after === undefined ? [tip] : await lineTo(store, tip, known);
  let sightings = [...state.sightings];
  for (const commit of line) sightings = await addSighting(store, sightings, current, commit);
  return sightings;
}
