// The record of managed paths: which tasks manage each, and how the last run left it. It is a
// cache, which the next run builds again. `kedge why`, the watcher and `corrective` read it.
import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeAtomically } from '../host/durable.ts';
import { readBytes, realPath } from '../host/files.ts';
import type { ManagedAspect } from '../modules/kit/traits.ts';
import { readRecord } from '../report/records.ts';
import { managedPartOf, stampOf } from './stamp.ts';

export interface RunReference {
  time: number;
  run: string;
  commit?: string;
}

export interface ManagedPath {
  stamp: string;
  care: ManagedAspect;
  /**
   * The last change that the repository asked for, the last repair of drift, and the last rollback.
   */
  changed?: RunReference;
  repaired?: RunReference;
  rolledBack?: RunReference;
}

export interface ManagedTask {
  name: string;
  module: string;
  source: string;
  role?: string;
  commit: string;
  /** A hash of the playbooks, tags and limit of its run. */
  scope: number;
  paths: string[];
  /**
   * The fingerprint of its arguments, or one for each item of its loop. The name is the stored one.
   */
  desires: string[];
  /** Runs in a row in which it changed something, though none of its paths had drifted. */
  streak: number;
}

export interface Managed {
  /** By `FILE:LINE#N`, for the Nth time that the task on that line ran. */
  tasks: Record<string, ManagedTask>;
  paths: Record<string, ManagedPath>;
}

const VERSION = 1;
/** The limit for paths, and the one for tasks. */
export const MOST_RECORDED = 50_000;

/**
 * Builds a record within the limits. A path is kept only if it has an entry and a task that is
 * kept.
 */
export function boundedRecord(
  tasks: ReadonlyMap<string, ManagedTask>,
  entryOf: (path: string) => ManagedPath | undefined,
): { managed: Managed; isFull: boolean } {
  const managed: Managed = { tasks: {}, paths: {} };
  let isFull = tasks.size > MOST_RECORDED;
  let count = 0;
  const admit = (path: string): boolean => {
    if (managed.paths[path]) return true;
    const entry = entryOf(path);
    if (entry && count === MOST_RECORDED) isFull = true;
    if (!entry || count === MOST_RECORDED) return false;
    managed.paths[path] = entry;
    count++;
    return true;
  };
  for (const [key, task] of [...tasks].slice(0, MOST_RECORDED)) {
    const paths = task.paths.filter(admit);
    managed.tasks[key] = paths.length === task.paths.length ? task : { ...task, paths };
  }
  return { managed, isFull };
}

function haveSameEntries(one: Record<string, object>, other: Record<string, object>): boolean {
  const keys = Object.keys(one);
  const isSame = (key: string): boolean =>
    one[key] === other[key] || JSON.stringify(one[key]) === JSON.stringify(other[key]);
  return keys.length === Object.keys(other).length && keys.every(isSame);
}

export function isSameRecord(one: Managed, other: Managed): boolean {
  return haveSameEntries(one.tasks, other.tasks) && haveSameEntries(one.paths, other.paths);
}

export function managedFileOf(records: string): string {
  return join(records, 'managed.json');
}

export function readManaged(records: string): Managed {
  const { tasks, paths } = readRecord<Partial<Managed>>(managedFileOf(records), VERSION) ?? {};
  return { tasks: tasks ?? {}, paths: paths ?? {} };
}

export function writeManaged(records: string, managed: Managed): void {
  writeAtomically(managedFileOf(records), JSON.stringify({ version: VERSION, ...managed }));
}

export function copyManaged(from: string, to: string): void {
  const bytes = readBytes(managedFileOf(from));
  if (bytes) writeAtomically(managedFileOf(to), bytes);
  else rmSync(managedFileOf(to), { force: true });
}

/** Resolves the links among a path's parent folders. The path itself may still be a link. */
export function withRealParents(path: string): string {
  try {
    return join(realPath(dirname(path)), basename(path));
  } catch {
    return path;
  }
}

/**
 * Updates the record after a rollback, so that restored paths do not count as drift. `from` is a
 * folder with the record from before the undone commit.
 */
export function afterRollback(
  records: string,
  undone: { from?: string; paths: string[]; run: string },
): void {
  if (undone.from !== undefined) copyManaged(undone.from, records);
  const managed = readManaged(records);
  const restored = new Set(undone.paths);
  const isRestored = (path: string): boolean =>
    restored.has(path) || (path !== '/' && isRestored(dirname(path)));
  for (const [path, entry] of Object.entries(managed.paths)) {
    const stamp = managedPartOf(stampOf(path), entry.care);
    const place = withRealParents(path);
    if (!restored.has(place) && (stamp === entry.stamp || !isRestored(place))) continue;
    Object.assign(entry, { stamp, rolledBack: { time: Date.now(), run: undone.run } });
  }
  writeManaged(records, managed);
}
