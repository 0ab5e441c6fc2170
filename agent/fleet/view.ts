// The fleet as a person sees it: each host's status, from its report or from the lack of one.
import type { HostReport } from './report.ts';
import type { Reading } from './repository.ts';

/** `troubled`, `silent`, `missing` and `untrusted` need attention. */
export type Standing = 'well' | 'waiting' | 'troubled' | 'silent' | 'missing' | 'untrusted';

export interface HostView {
  readonly name: string;
  readonly standing: Standing;
  /** The host's own, and what only the fleet can see, such as its silence. */
  readonly troubles: readonly string[];
  readonly report?: HostReport;
}

export interface FleetView {
  readonly time: number;
  /** In the order of their names. */
  readonly hosts: readonly HostView[];
}

export interface CommitShare {
  /** Null for hosts that have applied none. */
  readonly commit: string | null;
  readonly hosts: readonly HostView[];
}

const SILENT = 'gone silent';
const MISSING = 'never reported';
const CLOCKS_DIFFER_MS = 300_000;

/** A report from the future would never grow old. */
export function isSilent({ time, silent_after_s }: HostReport, now: number): boolean {
  const ageMs = now - Date.parse(time);
  return (
    ageMs > silent_after_s * 1000 || -ageMs > Math.max(silent_after_s * 1000, CLOCKS_DIFFER_MS)
  );
}

function hostView(name: string, reading: Reading | undefined, now: number): HostView {
  if (!reading) return { name, standing: 'missing', troubles: [MISSING] };
  if ('fault' in reading) return { name, standing: 'untrusted', troubles: [reading.fault] };
  const { report } = reading;
  const { troubles } = report;
  if (isSilent(report, now))
    return { name, standing: 'silent', troubles: [SILENT, ...troubles], report };
  if (troubles.length > 0) return { name, standing: 'troubled', troubles, report };
  return { name, standing: report.waiting ? 'waiting' : 'well', troubles, report };
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** `expected` are the hosts that should report: those of the inventory. */
export function viewOf(
  readings: ReadonlyMap<string, Reading>,
  expected: readonly string[],
  time = Date.now(),
): FleetView {
  const names = [...new Set([...readings.keys(), ...expected])].sort(byName);
  return { time, hosts: names.map((name) => hostView(name, readings.get(name), time)) };
}

export function needsAttention({ standing }: HostView): boolean {
  return standing !== 'well' && standing !== 'waiting';
}

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()].sort((one, other) => other.length - one.length);
}

/**
 * The hosts that have reported, by the commit that they have applied. The most common comes first.
 */
export function sharesOf({ hosts }: FleetView): CommitShare[] {
  const reporting = hosts.filter(
    ({ report, standing }) => report && (report.commit !== null || standing !== 'silent'),
  );
  const groups = groupBy(reporting, ({ report }) => report?.commit ?? '');
  return groups.map((group) => ({ commit: group[0]?.report?.commit ?? null, hosts: group }));
}

/**
 * Hosts that are unwell in the same way, failures first. An error often has the host's own name or
 * a number in it.
 */
export function groupByTrouble(hosts: readonly HostView[]): HostView[][] {
  const groups = groupBy(hosts, ({ name, standing, troubles, report }) => {
    if (standing !== 'troubled' || !report) return troubles[0] ?? '';
    const { failure, details } = report;
    const words = [failure?.error, ...details].join('\n').replaceAll(name, '').replace(/\d+/g, '');
    return JSON.stringify([troubles, failure?.commit, failure?.source, words]);
  });
  const rankOf = ([first]: HostView[]): number =>
    first?.standing === 'troubled' && first.report?.failure ? 0 : 1;
  return groups.sort((one, other) => rankOf(one) - rankOf(other));
}
