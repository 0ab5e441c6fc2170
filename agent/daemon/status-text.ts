// What `kedge status` prints, for people and for scripts.
import { pauseTerms } from '../state/pause.ts';
import { TROUBLES } from '../core/troubles.ts';
import { describeAwaited, describeHold } from '../core/messages.ts';
import type { HostStatus } from '../state/status.ts';
import { describeCounts, indented, localTime, shortCommit } from '../report/text.ts';
import { formatDuration } from '../values/duration.ts';
import type { Absence } from './absence.ts';
import type { Activity } from './control.ts';

/** A running agent's own account, or why there is none. */
export type AgentAnswer = Activity | Absence;

type Row = readonly [label: string, text: string | undefined];

const LABEL_WIDTH = 12;

function when(time: number | string): string {
  const ahead = new Date(time).getTime() - Date.now();
  const span = formatDuration(Math.max(1000, Math.round(Math.abs(ahead) / 1000) * 1000));
  return `${localTime(time)} (${ahead > 0 ? `in ${span}` : `${span} ago`})`;
}

function runRows({ lastRun: last, unfinished: open }: HostStatus): Row[] {
  const outcome = last && `${last.status}${last.check ? ' (check)' : ''} at ${when(last.ended)}`;
  const details =
    last && `run ${last.run}, commit ${shortCommit(last.commit)}, trigger ${last.trigger}`;
  const totals = last && `${describeCounts(last)} in ${formatDuration(last.duration_ms)}`;
  return [
    ['Last run', outcome ?? 'none yet'],
    ['', last && `${details}, ${totals}`],
    ['Error', last?.error ?? undefined],
    [
      open?.pid ? 'Running' : 'Cut short',
      open && `run ${open.run}, commit ${shortCommit(open.commit)}, started ${when(open.started)}`,
    ],
  ];
}

function describeWait({ waiting }: HostStatus): string | undefined {
  if (!waiting) return undefined;
  const end =
    waiting.reason === 'canaries'
      ? `: ${describeAwaited(waiting)}`
      : `, until ${when(waiting.until)}`;
  return `commit ${shortCommit(waiting.commit)}: ${waiting.reason}${end}`;
}

function otherJobRows({ failingJobs, lastRun }: HostStatus): Row[] {
  return failingJobs
    .filter(({ run }) => run !== lastRun?.run)
    .map(({ run, error }) => [
      'Failing',
      `another cron line or timer, last in run ${run}: ${error}`,
    ]);
}

function troubleRows(status: HostStatus): Row[] {
  const { pause, refused, held, fetchTrouble: fetch, owedHandlers, sinks } = status;
  const troubled = sinks.filter((sink) => sink.error !== undefined || sink.dropped > 0);
  return [
    ...otherJobRows(status),
    ['Paused', pause && pauseTerms(pause)],
    ['Held', held && describeHold(held)],
    ['', held?.failure?.error],
    ['Refused', refused && `commit ${shortCommit(refused.commit)}: ${refused.error}`],
    ['Waiting', describeWait(status)],
    ['Settings', status.settingsFault && `the last good ones hold: ${status.settingsFault}`],
    ['State', status.storeFault],
    ['Listen', status.listenFault],
    ['Fetch', fetch && `failing since ${when(fetch.since)}: ${fetch.error}`],
    ['Owed', owedHandlers.length > 0 ? `handlers ${owedHandlers.join(', ')}` : undefined],
    ...troubled.map(({ name, waiting: count, dropped, error }): Row => [
      'Sink',
      `${name}: ${count} events wait, ${dropped} dropped${error ? `: ${error}` : ''}`,
    ]),
  ];
}

function agentRows({ pause }: HostStatus, agent: AgentAnswer): Row[] {
  if ('absent' in agent) {
    const { label, text } = agent.instead ?? { label: 'Agent', text: agent.absent };
    const idle =
      pause && agent.instead ? 'Until the pause ends, its runs apply nothing.' : undefined;
    return [
      [label, text],
      ['', agent.hint ?? idle],
    ];
  }
  const { pid, doing, nextPoll, nextRun } = agent;
  const next = nextRun ? `${when(nextRun.time)}, trigger ${nextRun.trigger}` : 'at the next commit';
  return [
    ['Agent', `process ${pid}, ${doing.startsWith('paused') ? 'paused' : doing}`],
    ['Next poll', nextPoll === undefined ? undefined : when(nextPoll)],
    ['Next run', pause ? 'after the pause' : next],
  ];
}

/** A commit whose changes are on the host, though it is not the one in force. */
function describeTried({ commit, triedCommit, unfinished }: HostStatus): string | undefined {
  if (triedCommit === undefined || triedCommit === commit) return undefined;
  if (unfinished?.pid) return `${shortCommit(triedCommit)} is being applied now`;
  return `and part of ${shortCommit(triedCommit)}, whose run has not succeeded`;
}

export function statusText(
  status: HostStatus,
  agent: AgentAnswer,
  undelivered: readonly string[],
): string {
  const { host, repo, ref, commit, troubles, ansible } = status;
  const rows: Row[] = [
    ['Host', host],
    [
      'Health',
      troubles.length === 0 ? 'well' : troubles.map((trouble) => TROUBLES[trouble]).join('; '),
    ],
    ['Repository', repo && repo + (ref ? ` (${ref})` : '')],
    ['Commit', commit ?? 'none applied yet'],
    ['', describeTried(status)],
    [
      'Ansible',
      ansible && `${ansible.version === 'released' ? '2.14' : ansible.version}: ${ansible.reason}`,
    ],
    ...runRows(status),
    ...troubleRows(status),
    ...undelivered.map((fault): Row => ['Not sent', fault]),
    ...agentRows(status, agent),
  ];
  const margin = ' '.repeat(LABEL_WIDTH);
  return rows
    .map(([label, text]) =>
      text === undefined ? '' : `${label.padEnd(LABEL_WIDTH)}${indented(text, margin)}\n`,
    )
    .join('');
}

export function statusJson(status: HostStatus, agent: AgentAnswer): object {
  const iso = (time: number | undefined): string | undefined =>
    time === undefined ? undefined : new Date(time).toISOString();
  const { host, repo, ref, commit, tip, lastRun, unfinished, pause, waiting, refused, sinks } =
    status;
  const live = 'absent' in agent ? undefined : agent;
  return {
    host,
    repo,
    ref,
    commit,
    tip,
    troubles: status.troubles.map((trouble) => TROUBLES[trouble]),
    ansible_version: status.ansible?.version,
    ansible_version_reason: status.ansible?.reason,
    last_run: lastRun,
    unfinished_run: unfinished,
    paused: pause && {
      reason: pause.reason,
      by: pause.by,
      since: iso(pause.since),
      until: iso(pause.until),
    },
    refused,
    held: status.held && {
      commit: status.held.commit,
      reason: status.held.reason,
      ...status.held.failure,
    },
    waiting: waiting && { ...waiting, until: iso(waiting.until) },
    fetch_failing: status.fetchTrouble,
    settings_error: status.settingsFault,
    store_error: status.storeFault,
    listen_error: status.listenFault,
    owed_handlers: status.owedHandlers,
    sinks,
    agent: live && { pid: live.pid, doing: live.doing },
    next_poll: iso(live?.nextPoll),
    next_run: live?.nextRun && { time: iso(live.nextRun.time), trigger: live.nextRun.trigger },
  };
}
