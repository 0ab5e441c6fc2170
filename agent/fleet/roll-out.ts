// How far one commit has come in the fleet.
import type { HostReport } from './report.ts';
import type { FleetView, HostView } from './view.ts';

export interface RollOut {
  readonly applied: readonly HostView[];
  readonly failed: readonly HostView[];
  readonly pending: readonly HostView[];
}

/**
 * `includes` says whether another commit has this one in its history, for hosts that have gone
 * straight to a later one.
 */
export function rollOutOf(
  { hosts }: FleetView,
  commit: string,
  includes: (later: string) => boolean = () => false,
): RollOut {
  const isIt = (id: string | null | undefined): boolean => id?.startsWith(commit) ?? false;
  const isOrIncludes = (id: string | null | undefined): boolean =>
    typeof id === 'string' && (isIt(id) || includes(id));
  const stageOf = ({ report }: HostView): keyof RollOut => {
    if (!report) return 'pending';
    // A host that has since been rolled back, or forced back, has not applied it any more.
    const hasApplied = isOrIncludes(report.commit) && report.applied.includes(report.commit ?? '');
    if (hasApplied) return 'applied';
    return report.failed.some(isIt) || isOrIncludes(report.failure?.commit) ? 'failed' : 'pending';
  };
  const at = (stage: keyof RollOut): HostView[] => hosts.filter((host) => stageOf(host) === stage);
  return { applied: at('applied'), failed: at('failed'), pending: at('pending') };
}

/** How many hosts are at each stage of one commit. */
export interface Progress {
  readonly commit: string;
  readonly on: number;
  readonly past: number;
  readonly failed: number;
  readonly waiting: number;
}

function stageAt(
  { commit: own, applied, failed, failure, waiting }: HostReport,
  commit: string,
): keyof Progress | undefined {
  if (failure?.commit === commit || failed.includes(commit)) return 'failed';
  if (own === commit) return 'on';
  if (waiting?.commit === commit) return 'waiting';
  return applied.includes(commit) ? 'past' : undefined;
}

/**
 * The commits that some host is on, fails on or waits for. The fewer hosts have had one, the newer
 * it is taken to be.
 */
export function progressOf({ hosts }: FleetView): Progress[] {
  const reports = hosts.flatMap(({ report }) => report ?? []);
  const commits = new Set(
    reports.flatMap(({ commit, failure, waiting }) => [commit, failure?.commit, waiting?.commit]),
  );
  const all = [...commits].flatMap((commit) => {
    if (!commit) return [];
    const stages = reports.map((report) => stageAt(report, commit));
    const count = (stage: keyof Progress): number => stages.filter((each) => each === stage).length;
    return {
      commit,
      on: count('on'),
      past: count('past'),
      failed: count('failed'),
      waiting: count('waiting'),
    };
  });
  return all.sort((one, other) => one.past - other.past || one.on - other.on);
}
