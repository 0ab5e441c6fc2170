// `after`: a host takes a commit only when its canaries have passed it.
import { shortCommit } from '../report/text.ts';
import type { CanaryReport, NamedCanaries, Policy } from './protocol.ts';
import type { Sighting, State, Waiting } from './state.ts';
import { withPass, withState, type Turn } from './turn.ts';

const USUAL_POLL_MS = 60_000;

/** How soon a host that waits reads the canaries' reports again. */
export function recheckIntervalMs({ pollMs }: Policy): number {
  return pollMs ?? USUAL_POLL_MS;
}

/**
 * The hosts to wait for. Undefined if the host waits for none. Empty while they are unknown, and
 * then the host takes no new commit.
 */
export function canariesOf({ canaries }: State, { after }: Policy): readonly string[] | undefined {
  if (after === undefined) return undefined;
  if (canaries?.pattern !== after) return [];
  // Canaries that waited for each other would wait for ever.
  return canaries.isOneOfThem ? undefined : canaries.hosts;
}

/**
 * Canaries that poll at different times may never share a commit of a steady stream. So one that
 * has skipped a commit and applied a later one has passed it too, as long as another has applied
 * that very commit.
 */
function hasPassed(report: CanaryReport, sightings: readonly Sighting[], at: number): boolean {
  const commits = sightings.slice(at).map(({ commit }) => commit);
  return (
    !report.failed.includes(commits[0] ?? '') &&
    commits.some((commit) => report.applied.includes(commit))
  );
}

export function canariesRead(turn: Turn, reports: readonly CanaryReport[]): Turn {
  const { sightings } = turn.state;
  const areWell = reports.every(({ doubt }) => doubt === undefined);
  const judged = sightings.map((sighting, at) => {
    const { commit } = sighting;
    if (reports.some(({ failed }) => failed.includes(commit)))
      return { ...sighting, passedAt: undefined };
    const isPassed =
      areWell &&
      reports.some(({ applied }) => applied.includes(commit)) &&
      reports.every((report) => hasPassed(report, sightings, at));
    return isPassed ? { ...sighting, passedAt: sighting.passedAt ?? turn.time } : sighting;
  });
  return withPass(withState(turn, { sightings: judged }), { canaries: reports });
}

export function awaitedFor(commit: string, reports: readonly CanaryReport[]): Waiting['awaited'] {
  return reports.flatMap(({ host, doubt, applied, failed }) => {
    if (failed.includes(commit)) return { host, why: `failed on ${shortCommit(commit)}` };
    if (doubt !== undefined) return { host, why: doubt };
    return applied.includes(commit) ? [] : { host, why: 'has not applied it yet' };
  });
}

/**
 * Records the canaries that the commit in force names. A new commit must not choose the hosts that
 * test it.
 */
export function canariesNamed(turn: Turn, named: NamedCanaries): Turn {
  const { after } = turn.policy;
  if (after === undefined) return turn;
  const earlier = turn.state.canaries;
  if (named.hosts.length > 0 || !earlier?.hosts.length)
    return withState(turn, { canaries: { pattern: after, ...named } });
  // A commit that empties the group, or mistypes `after`, would otherwise hold back its own fix.
  if (earlier.pattern === after) return turn;
  return withState(turn, { canaries: { ...earlier, pattern: after, areOfOldPattern: true } });
}

/** A new pattern does not count until a run has looked it up in the inventory. */
export function matchesNoHost({ canaries }: State, { after }: Policy): boolean {
  if (!canaries || canaries.pattern !== after) return false;
  return canaries.hosts.length === 0 || canaries.areOfOldPattern === true;
}
