// Notes a new tip with all that the choice of a commit needs to know, so that choosing reads no git object.
import type { Commit } from '../source/git/objects.ts';
import type { Store } from '../source/git/store.ts';
import type { Sighting } from './choose.ts';

const MOST_SIGHTINGS = 200;
const MOST_BROUGHT = 200;
const DEEPEST_HISTORY = 5000;
const REVERT = /(?:This reverts commit|^Reverts?:) ([0-9a-f]{7,40})\b/gim;

async function ancestry(store: Store, start: string, known?: Iterable<string>): Promise<Map<string, Commit>> {
  const commits = new Map<string, Commit>();
  for await (const commit of store.history(start, known)) {
    if (commits.set(commit.id, commit).size >= DEEPEST_HISTORY) break;
  }
  return commits;
}

/** For a host that takes each tip at once. */
export function plainSighting({ id, time, tree }: Commit): Sighting {
  return { commit: id, seenAt: Date.now(), time, trees: [tree], brings: [id], reverts: [] };
}

async function sight(store: Store, tip: Commit, base: string | undefined): Promise<Sighting> {
  const old = base === undefined ? new Map<string, Commit>() : await ancestry(store, base);
  const fresh = await ancestry(store, tip.id, old.keys());
  const trees: string[] = [];
  for (let at: Commit | undefined = tip; at && trees.length < MOST_BROUGHT; at = fresh.get(at.parents[0] ?? '')) {
    trees.unshift(at.tree);
  }
  const brought = [...fresh.values()].slice(0, MOST_BROUGHT);
  const reverts = brought.flatMap(({ message }) => [...message.matchAll(REVERT)].map(([, id = '']) => id));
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
    earlier.length > 0 ? await ancestry(store, tip.id, current === undefined ? [] : [current]) : undefined;
  const kept = earlier.filter(({ commit }) => history?.has(commit));
  if (kept.at(-1)?.commit === tip.id) return kept;
  // When the list is full the newest gives way, so that the oldest still soak to their end.
  const before = kept.slice(0, MOST_SIGHTINGS - 1);
  return [...before, await sight(store, tip, before.at(-1)?.commit ?? current)];
}
