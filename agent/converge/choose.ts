// Which commit to apply. docs/commit-choice.md says it in words.

/** A commit that was seen as the tip, with what it brought since the one before. */
export interface Sighting {
  readonly commit: string;
  readonly seenAt: number;
  /** The commit's own time. */
  readonly time: number;
  /** The tree before it, if the host had a commit. */
  readonly from?: string;
  /** The trees that its branch went through. The last is its own. */
  readonly trees: readonly string[];
  /** The commits that came with it, and those that their messages say they revert. The latter may be cut short. */
  readonly brings: readonly string[];
  readonly reverts: readonly string[];
}

export interface Waiting {
  readonly commit: string;
  readonly reason: 'soak' | 'window';
  readonly until: number;
}

export interface Situation {
  /** The commit that the host has, if any. */
  readonly current: string | undefined;
  /** Newer tips, oldest first. Each descends from the one before. */
  readonly sightings: readonly Sighting[];
  readonly held?: string;
  readonly now: number;
  readonly soakMs: number;
  /** When the next maintenance window opens. Undefined inside one, and where none is set. */
  readonly closedUntil?: number;
}

export interface Choice {
  readonly commit: string | undefined;
  /** The next commit that will be taken, if nothing else happens. */
  readonly waiting?: Waiting;
}

/** Whether a later tip takes back something that the host would get with this one. */
function isReverted(sightings: readonly Sighting[], at: number): boolean {
  const [taken, later] = [sightings.slice(0, at + 1), sightings.slice(at + 1)];
  const brought = taken.flatMap(({ brings }) => brings);
  const treesBefore = new Set(taken.flatMap(({ from, trees }) => [from, ...trees]));
  treesBefore.delete(sightings[at]?.trees.at(-1));
  return later.some(
    ({ reverts, trees }) =>
      reverts.some((id) => brought.some((commit) => commit.startsWith(id))) ||
      trees.some((tree) => treesBefore.has(tree)),
  );
}

export function chooseCommit({ current, sightings, held, now, soakMs, closedUntil }: Situation): Choice {
  const candidates = sightings.filter(({ commit }, at) => commit !== held && !isReverted(sightings, at));
  // A new host has nothing to stay on.
  if (current === undefined) return { commit: candidates.at(-1)?.commit };
  // The newest that has soaked, not the tip: else a steady stream of commits would hold the host back for ever.
  const soaked = candidates.findLast(({ seenAt }) => soakMs === 0 || seenAt + soakMs <= now);
  if (soaked && closedUntil !== undefined) {
    return { commit: current, waiting: { commit: soaked.commit, reason: 'window', until: closedUntil } };
  }
  const next = candidates[soaked ? candidates.indexOf(soaked) + 1 : 0];
  const commit = soaked?.commit ?? current;
  return next ? { commit, waiting: { commit: next.commit, reason: 'soak', until: next.seenAt + soakMs } } : { commit };
}
