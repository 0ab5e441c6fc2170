// The events that history and the sinks get. Their names and fields are a contract: see
// docs/reporting.md.

export const LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type Level = (typeof LEVELS)[number];

export type Trigger = 'boot' | 'commit' | 'schedule' | 'drift' | 'retry' | 'manual';
export type RunStatus = 'ok' | 'changed' | 'failed';

export interface RunStartFields {
  trigger: Trigger;
  /** The release of Ansible that the run behaves as, and why. */
  ansible_version?: string;
  ansible_version_reason?: string;
  check?: true;
}

export interface TaskFields {
  task: string;
  module: string;
  source: string;
  status: 'ok' | 'changed' | 'skipped' | 'failed';
  duration_ms: number;
  /** The host had drifted, and the desired state had not changed. */
  corrective: boolean;
  /**
   * It has changed something in each of the last three runs of its commit, with no drift to explain
   * that.
   */
  every_run?: true;
  handler?: true;
  error?: string;
  /** The failure did not fail the run. */
  forgiven?: 'ignored' | 'rescued';
  /** What it changed, for `kedge show`. Sinks do not get it. */
  detail?: string;
}

/** The fields of a task's event that come from the record of earlier runs. */
export type TaskVerdict = Partial<Pick<TaskFields, 'corrective' | 'every_run' | 'detail'>>;

/**
 * How many tasks ended in each way. Unlike in Ansible's recap, `ok` leaves out those that changed.
 */
export interface Counts {
  ok: number;
  changed: number;
  skipped: number;
  failed: number;
}

export interface RunEndFields extends Counts {
  status: RunStatus;
  duration_ms: number;
  error: string | null;
  check?: true;
  warnings?: string[];
}

export type EventBody =
  | ({ event: 'run_start' } & RunStartFields)
  | ({ event: 'task' } & TaskFields)
  | ({ event: 'run_end' } & RunEndFields)
  | { event: 'fetch_failed' | 'commit_refused'; error: string }
  | { event: 'notice'; message: string };

/** What every event has. */
export interface Envelope {
  time: string;
  level: Level;
  /** Unique, so that a receiver can drop an event that comes twice. */
  id: string;
  host: string;
  run: string | null;
  commit: string | null;
}

export type ReportEvent = EventBody & Envelope;

/** Syslog's severity, which journald calls the priority. A change is a notice. */
export function severityOf(event: { level: Level; status?: string }): number {
  if (event.status === 'changed') return 5;
  return { debug: 7, info: 6, warn: 4, error: 3 }[event.level];
}
