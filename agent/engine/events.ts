import type { Dict } from '../values/dict.ts';
import type { KedgeError, Position } from '../values/errors.ts';
import type { Value } from '../values/value.ts';
import type { OwedHandler } from './run-types.ts';

export type TaskStatus = 'ok' | 'changed' | 'skipped' | 'failed' | 'unreachable';

export interface TaskInfo {
  /** As the console shows it, with its role: "web : Install nginx". */
  readonly name: string;
  /** Its name was made by a template. */
  readonly hasRenderedName?: boolean;
  readonly module: string;
  readonly position: Position;
  readonly role: string | undefined;
  readonly isHandler: boolean;
  /** For a handler's steps: the owed entries that are settled when it succeeds. */
  readonly settles?: readonly OwedHandler[];
}

/** The result of a task, or of one item of its loop. Under `no_log` it is already censored. */
export interface Outcome {
  readonly task: TaskInfo;
  readonly host: string;
  readonly delegatedTo?: string;
  readonly status: TaskStatus;
  readonly result: Dict;
  /** The module's result is its message, as with `debug`. */
  readonly alwaysShown: boolean;
  /** `--diff` or the `diff` keyword holds for it. */
  readonly showsDiff?: boolean;
  /** The fault in the input behind a failure, with its place and its likely fix. */
  readonly error?: KedgeError;
}

export interface TaskEnd extends Outcome {
  /** A failure that `ignore_errors` or a `rescue` keeps from failing the host. */
  readonly forgiven?: 'ignored' | 'rescued';
  readonly looped: boolean;
  readonly durationMs: number;
}

export interface HostCounts {
  /** As in Ansible's recap, changed tasks count here too. */
  ok: number;
  changed: number;
  unreachable: number;
  failed: number;
  skipped: number;
  rescued: number;
  ignored: number;
}

/** What happens in a run. The console and the reports are both made from these alone. */
export type EngineEvent =
  | { type: 'playbook_start'; name: string; playCount: number }
  | { type: 'play_start'; name: string; checkMode: boolean }
  | { type: 'no_hosts_matched' | 'no_hosts_left' }
  | { type: 'task_start'; task: TaskInfo; checkMode: boolean }
  | ({ type: 'item_end'; label: Value } & Outcome)
  | ({ type: 'task_end' } & TaskEnd)
  | { type: 'retry'; task: TaskInfo; host: string; delegatedTo?: string; retriesLeft: number }
  | { type: 'included'; name: string; hosts: string[]; label?: Value }
  | { type: 'notice'; level: 'info' | 'warning' | 'deprecation'; message: string }
  | { type: 'error'; error: KedgeError }
  | { type: 'recap'; counts: ReadonlyMap<string, HostCounts>; customStats: Dict };
