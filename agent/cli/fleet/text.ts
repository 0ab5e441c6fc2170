// The fleet for a terminal. All text from a report has been made printable when it was read.
import { describeFailure } from '../../fleet/alerts/message.ts';
import type { ReportedWait } from '../../fleet/report.ts';
import {
  groupBy,
  groupByTrouble,
  needsAttention,
  sharesOf,
  type FleetView,
  type HostView,
} from '../../fleet/view.ts';
import { describeCounts, indented, localTime, shortCommit } from '../../report/text.ts';
import { formatDuration } from '../../values/duration.ts';

const MOST_NAMED = 12;
const MOST_GROUPS = 30;
const BAR_WIDTH = 20;
const LABEL_WIDTH = 12;

export function countOf(hosts: readonly unknown[]): string {
  return `${hosts.length} ${hosts.length === 1 ? 'host' : 'hosts'}`;
}

function namesOf(
  hosts: readonly HostView[],
  describe = ({ name }: HostView): string => name,
): string {
  const more = hosts.length > MOST_NAMED ? ` and ${hosts.length - MOST_NAMED} more` : '';
  return hosts.slice(0, MOST_NAMED).map(describe).join(', ') + more;
}

export function ago(time: string, now: number): string {
  const ms = now - Date.parse(time);
  const unit = ms > 3_600_000 ? 60_000 : 1000;
  return ms < 0
    ? 'in the future'
    : `${formatDuration(Math.max(1000, Math.round(ms / unit) * unit))} ago`;
}

export function describeWait({ commit, reason, until, awaited }: ReportedWait): string {
  if (reason === 'canaries')
    return `${shortCommit(commit)} waits for ${awaited.join(', ') || 'its canaries'}`;
  const what = reason === 'soak' ? 'is soaking' : 'waits for a maintenance window';
  return `${shortCommit(commit)} ${what}${until === null ? '' : ` until ${localTime(until)}`}`;
}

function describeGroup(hosts: readonly HostView[], now: number): string[] {
  const { standing, troubles = [], report } = hosts[0] ?? {};
  if (standing === 'silent') {
    const heard = (host: HostView): string => `${host.name} (${ago(host.report?.time ?? '', now)})`;
    return [`  Gone silent: ${namesOf(hosts, heard)}`];
  }
  if (standing === 'missing') return [`  Never reported: ${namesOf(hosts)}`];
  const failure =
    report?.failure && `${shortCommit(report.failure.commit)}: ${describeFailure(report.failure)}`;
  const causes = [failure ?? [], report?.details ?? []].flat();
  return [
    `  ${namesOf(hosts)}: ${troubles.join('; ')}`,
    ...causes.map((cause) => `    ${indented(cause, '    ')}`),
  ];
}

/** Hosts that are unwell in the same way stand together. */
export function attentionLines(hosts: readonly HostView[], now: number): string[] {
  const groups = groupByTrouble(hosts);
  const rest = groups.slice(MOST_GROUPS).flat();
  const more = rest.length > 0 ? [`  And ${countOf(rest)} more: ${namesOf(rest)}`] : [];
  return [...groups.slice(0, MOST_GROUPS).flatMap((group) => describeGroup(group, now)), ...more];
}

export function waitingLines(hosts: readonly HostView[]): string[] {
  const waitOf = ({ report }: HostView): ReportedWait | undefined => report?.waiting ?? undefined;
  const groups = groupBy(hosts, (host) => JSON.stringify({ ...waitOf(host), until: undefined }));
  return groups.slice(0, MOST_GROUPS).map((group) => {
    const waits = group.flatMap((host) => waitOf(host) ?? []);
    const last = waits
      .sort((one, other) => (one.until ?? '').localeCompare(other.until ?? ''))
      .at(-1);
    return `  ${namesOf(group)}: ${last ? describeWait(last) : 'not there yet'}`;
  });
}

function shareLines(view: FleetView): string[] {
  const width = String(view.hosts.length).length;
  return sharesOf(view)
    .slice(0, MOST_GROUPS)
    .map(({ commit, hosts }) => {
      const bar = '#'
        .repeat(Math.ceil((BAR_WIDTH * hosts.length) / view.hosts.length))
        .padEnd(BAR_WIDTH);
      const unwell = hosts.filter(needsAttention).length;
      const remark = unwell > 0 ? `${unwell} not well` : '';
      const label = commit === null ? 'none' : shortCommit(commit);
      const count = String(hosts.length).padStart(width);
      return `  ${label.padEnd(8)}  ${bar}  ${count}  ${remark}`.trimEnd();
    });
}

export function fleetText(view: FleetView): string {
  const { hosts, time } = view;
  if (hosts.length === 0)
    return "No host has reported yet. A host reports once its settings have 'reports'.\n";
  const unwell = hosts.filter(needsAttention);
  const waiting = hosts.filter(({ standing }) => standing === 'waiting');
  const sections = [
    { title: 'By commit', lines: shareLines(view) },
    { title: 'Need attention', lines: attentionLines(unwell, time) },
    { title: 'Waiting', lines: waitingLines(waiting) },
  ].filter(({ lines }) => lines.length > 0);
  const summary =
    unwell.length === 0 ? 'all well' : `${hosts.length - unwell.length} well, ${unwell.length} not`;
  const headline = `${countOf(hosts)}: ${summary}`;
  const blocks = sections.map(({ title, lines }) => [title, ...lines].join('\n'));
  return `${[headline, ...blocks].join('\n\n')}\n`;
}

export function hostText({ name, troubles, report }: HostView, now: number): string {
  const run = report?.last_run;
  const rows: [string, string | null | undefined][] = [
    ['Host', name],
    ['Health', troubles.join('; ') || 'well'],
    ['Reported', report && `${localTime(report.time)} (${ago(report.time, now)})`],
    ['Commit', report && (report.commit ?? 'none applied yet')],
    ['Last run', run && `${run.status} at ${localTime(run.ended)}, ${describeCounts(run)}`],
    [
      'Failure',
      report?.failure &&
        `${shortCommit(report.failure.commit)}: ${describeFailure(report.failure)}`,
    ],
    ['Details', report?.details.join('\n')],
    ['Waiting', report?.waiting && describeWait(report.waiting)],
    ['System', report && [...Object.values(report.facts), `kedge ${report.kedge}`].join(', ')],
  ];
  const margin = ' '.repeat(LABEL_WIDTH);
  return rows
    .map(([label, text]) => (text ? `${label.padEnd(LABEL_WIDTH)}${indented(text, margin)}\n` : ''))
    .join('');
}

export function hostJson({ name, standing, troubles, report }: HostView): object {
  return {
    ...report,
    name,
    host: report?.host ?? name,
    commit: report?.commit,
    troubles,
    standing,
  };
}
