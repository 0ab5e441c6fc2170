// The host's status in Prometheus's text format. No label holds text from a task or an error.
import { chmodSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { version } from '../../package.json';
import { TROUBLES, type Trouble } from '../core/troubles.ts';
import { mask } from '../report/mask.ts';
import { printable } from '../report/text.ts';
import type { Settings } from '../settings/settings.ts';
import { readStatus, type AgentMemory, type HostStatus } from './status.ts';

type Labels = Record<string, string>;
type Sample = readonly [Labels, number];

interface Metric {
  readonly name: string;
  readonly help: string;
  /** Undefined leaves it out. */
  read(status: HostStatus): number | boolean | Sample[] | undefined;
}

const seconds = (time: string | undefined): number | undefined =>
  time === undefined ? undefined : Date.parse(time) / 1000;

function byStatus(counts: Record<string, number>): Sample[] {
  return Object.entries(counts).map(([status, count]) => [{ status }, count]);
}

function stagesOf({ troubles, refused, held, triedCommit, waiting }: HostStatus): Sample[] {
  const isFailing = troubles.includes('failed') || troubles.includes('unmatched');
  const failed = refused?.commit ?? held?.commit ?? (isFailing ? triedCommit : undefined);
  const samples: Sample[] = failed === undefined ? [] : [[{ commit: failed, stage: 'failed' }, 1]];
  return waiting
    ? [...samples, [{ commit: waiting.commit, stage: 'waiting', reason: waiting.reason }, 1]]
    : samples;
}

const METRICS: readonly Metric[] = [
  {
    name: 'info',
    help: 'The version of kedge, and the last commit that was applied with success.',
    read: ({ commit }) => [[{ version, commit: commit ?? '' }, 1]],
  },
  {
    name: 'host',
    help: "1, with the host's name in the inventory.",
    read: ({ name }) => [[{ name }, 1]],
  },
  {
    name: 'commit',
    help: '1 for a commit that the host has failed on, or waits for.',
    read: stagesOf,
  },
  {
    name: 'healthy',
    help: '1 while the host has no trouble.',
    read: ({ troubles }) => troubles.length === 0,
  },
  {
    name: 'trouble',
    help: '1 while the host has this trouble.',
    read: ({ troubles }) =>
      (Object.keys(TROUBLES) as Trouble[]).map((trouble) => [
        { trouble },
        Number(troubles.includes(trouble)),
      ]),
  },
  {
    name: 'runs_total',
    help: 'Runs, by how they ended.',
    read: ({ totals }) => byStatus(totals.runs),
  },
  {
    name: 'changed_tasks_total',
    help: 'Tasks that changed something.',
    read: ({ totals }) => totals.changedTasks,
  },
  {
    name: 'corrective_tasks_total',
    help: 'Tasks that repaired drift.',
    read: ({ totals }) => totals.correctiveTasks,
  },
  {
    name: 'changed_streak',
    help: 'Runs in a row that changed something on one commit.',
    read: ({ totals }) => totals.changedStreak,
  },
  {
    name: 'last_run_success',
    help: '0 if the last run failed.',
    read: ({ lastRun }) => lastRun && lastRun.status !== 'failed',
  },
  {
    name: 'last_run_timestamp_seconds',
    help: 'When the last run ended; 0 if none has.',
    read: ({ lastRun }) => seconds(lastRun?.ended) ?? 0,
  },
  {
    name: 'last_run_duration_seconds',
    help: 'How long the last run took.',
    read: ({ lastRun }) => lastRun && lastRun.duration_ms / 1000,
  },
  {
    name: 'last_run_tasks',
    help: 'The tasks of the last run, by how they ended.',
    read: ({ lastRun: run }) =>
      run &&
      byStatus({ ok: run.ok, changed: run.changed, skipped: run.skipped, failed: run.failed }),
  },
  {
    name: 'last_success_timestamp_seconds',
    help: 'When the last good run ended; 0 if none has.',
    read: ({ totals }) => seconds(totals.lastSuccess) ?? 0,
  },
  {
    name: 'fetch_failures',
    help: 'Fetches in a row that failed.',
    read: ({ fetchTrouble }) => fetchTrouble?.failures ?? 0,
  },
  {
    name: 'commit_refused',
    help: '1 while the newest commit is refused.',
    read: ({ refused }) => refused !== undefined,
  },
  { name: 'paused', help: '1 while the host is paused.', read: ({ pause }) => pause !== undefined },
  {
    name: 'owed_handlers',
    help: 'Handlers that were notified and have not run.',
    read: ({ owedHandlers }) => owedHandlers.length,
  },
  {
    name: 'sink_waiting_events',
    help: 'Events that wait on disk for a sink.',
    read: ({ sinks }) => sinks.map(({ name, waiting }) => [{ sink: name }, waiting]),
  },
  {
    name: 'sink_dropped_events_total',
    help: 'Events that a sink will never get.',
    read: ({ sinks }) => sinks.map(({ name, dropped }) => [{ sink: name }, dropped]),
  },
];

function formatLabels(labels: Labels): string {
  const escape = (text: string): string =>
    printable(mask(text)).replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
  const pairs = Object.entries(labels).map(([name, value]) => `${name}="${escape(value)}"`);
  return pairs.length === 0 ? '' : `{${pairs.join(',')}}`;
}

export function metricsOf(status: HostStatus): string {
  const lines = METRICS.flatMap((metric) => {
    const reading = metric.read(status) ?? [];
    const samples: Sample[] = Array.isArray(reading) ? reading : [[{}, Number(reading)]];
    if (samples.length === 0) return [];
    const name = `kedge_${metric.name}`;
    const head = [
      `# HELP ${name} ${metric.help}`,
      `# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
    ];
    return [
      ...head,
      ...samples.map(([labels, value]) => `${name}${formatLabels(labels)} ${value}`),
    ];
  });
  return `${lines.join('\n')}\n`;
}

/**
 * For node_exporter's textfile collector, which runs as another user and reads only names that end
 * in .prom.
 */
export function writeMetricsFile(settings: Settings, memory: AgentMemory): void {
  if (settings.metricsFile === undefined) return;
  const temporary = `${settings.metricsFile}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(temporary), { recursive: true });
    writeFileSync(temporary, metricsOf(readStatus(settings, memory)), { flag: 'wx' });
    chmodSync(temporary, 0o644);
    renameSync(temporary, settings.metricsFile);
  } finally {
    rmSync(temporary, { force: true });
  }
}
