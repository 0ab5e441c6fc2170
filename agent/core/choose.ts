// Which commit to apply, as docs/commit-choice.md describes it.
import type { Sighting, Waiting } from './state.ts';

export interface Situation {
  /** The commit that the host has, if any. */
  readonly current: string | undefined;
  /** Newer tips, oldest first. Each descends from the one before. */
  readonly sightings: readonly Sighting[];
  readonly held: readonly string[];
  readonly now: number;
  readonly soakMs: number;
  /** When the next maintenance window opens. Undefined inside one, and where none is set. */
  readonly closedUntil?: number;
  /** Where the host follows canaries: whether all are well now, and when to look at them again. */
  readonly canaries?: { readonly areWell: boolean; readonly recheckAt: number };
}

export interface Choice {
  readonly commit: string | undefined;
  /** The next commit that will be taken, if nothing else happens. */
  readonly waiting?: Waiting;
}

/** Whether a later tip reverts something that the host would get with this one. */
function isReverted(sightings: readonly Sighting[], at: number): boolean {
  const taken = sightings.slice(0, at + 1);
  const brought = taken.flatMap(({ brings }) => brings);
  const treesBefore = new Set(taken.flatMap(({ from, trees }) => [from, ...trees]));
  treesBefore.delete(sightings[at]?.trees.at(-1));
  const takesBack = ({ reverts, trees }: Sighting): boolean =>
    reverts.some((id) => brought.some((commit) => commit.startsWith(id))) ||
    trees.some((tree) => treesBefore.has(tree));
  return sightings.slice(at + 1).some(takesBack);
}

/** When a commit's soak ends. Infinity while it waits for canaries. */
function readyAt(sighting: Sighting, { canaries, soakMs, now }: Situation): number {
  if (sighting.isAdmitted) return now;
  const isGated = canaries !== undefined && !sighting.skipsCanaries;
  if (isGated && (sighting.passedAt === undefined || !canaries.areWell)) return Infinity;
  if (soakMs === 0) return now;
  return (isGated ? (sighting.passedAt ?? now) : sighting.seenAt) + soakMs;
}

function waitingFor(later: readonly Sighting[], situation: Situation): Waiting | undefined {
  const soaking = later.find((sighting) => readyAt(sighting, situation) < Infinity);
  if (soaking)
    return { commit: soaking.commit, reason: 'soak', until: readyAt(soaking, situation) };
  const newest = later.at(-1);
  return (
    newest && {
      commit: newest.commit,
      reason: 'canaries',
      until: situation.canaries?.recheckAt ?? situation.now,
    }
  );
}

export function chooseCommit(situation: Situation): Choice {
  const { current, sightings, held, now, closedUntil } = situation;
  const candidates = sightings.filter(
    ({ commit }, at) => !held.includes(commit) && !isReverted(sightings, at),
  );
  // A new host has nothing to stay on.
  if (current === undefined && !situation.canaries) return { commit: candidates.at(-1)?.commit };
  // The newest that is ready, not the tip: else a steady stream of commits would hold the host back
  // for ever.
  const at = candidates.findLastIndex((sighting) => readyAt(sighting, situation) <= now);
  const ready = candidates[at];
  if (ready && closedUntil !== undefined) {
    return {
      commit: current,
      waiting: { commit: ready.commit, reason: 'window', until: closedUntil },
    };
  }
  const commit = ready?.commit ?? current;
  const waiting = waitingFor(candidates.slice(at + 1), situation);
  return waiting ? { commit, waiting } : { commit };
}
