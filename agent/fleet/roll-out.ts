// How far one commit has come in the fleet.
import type { FleetView, HostView } from './view.ts';

export interface RollOut {
  readonly applied: readonly HostView[];
  readonly failed: readonly HostView[];
  readonly pending: readonly HostView[];
}

/** `includes` says whether another commit has this one in its history, for hosts that have gone straight to a later one. */
export function rollOutOf(
  { hosts }: FleetView,
  commit: string,
  includes: (later: string) => boolean = () => false,
): RollOut {
  const isIt = (id: string | null | undefined): boolean => id?.startsWith(commit) ?? false;
  const isOrIncludes = (id: string | null | undefined): boolean => typeof id === 'string' && (isIt(id) || includes(id));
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
