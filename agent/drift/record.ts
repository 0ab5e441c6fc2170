// The record of managed paths: which tasks look after each, and how the last run left it. It is a cache, which the
// next run builds again. `kedge why`, the watcher and `corrective` all rest on it.
import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeAtomically } from '../host/durable.ts';
import { readBytes, realPath } from '../host/files.ts';
import { readRecord } from '../report/records.ts';
import { narrowed, stampOf, type Care } from './stamp.ts';

export interface Occasion {
  time: number;
  run: string;
  commit?: string;
}

export interface ManagedPath {
  stamp: string;
  care: Care;
  /** The last change that the repository asked for, the last repair of drift, and the last rollback. */
  changed?: Occasion;
  repaired?: Occasion;
  rolledBack?: Occasion;
}

export interface ManagedTask {
  name: string;
  module: string;
  source: string;
  role?: string;
  commit: string;
  /** Stands for the playbooks, tags and limit of its run. */
  scope: number;
  paths: string[];
  /** A fingerprint of what it asked for, or one for each item of its loop. */
  desires: string[];
  /** Runs in a row in which it changed something, though no path of its had drifted. */
  streak: number;
}

export interface Managed {
  /** By place in the repository, and turn among the tasks at that place. */
  tasks: Record<string, ManagedTask>;
  paths: Record<string, ManagedPath>;
}

const VERSION = 1;
/** Of paths, and of tasks. */
export const MOST_RECORDED = 50_000;

/** The first tasks that there is room for, each with those of its paths that have an entry, and no other path. */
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

/** A path with the links on the way to it resolved. It may be a link itself. */
export function placeOf(path: string): string {
  try {
    return join(realPath(dirname(path)), basename(path));
  } catch {
    return path;
  }
}

/** What a rollback has put back is no drift. `from` is a folder with the record as it was before the undone commit. */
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
    const stamp = narrowed(stampOf(path), entry.care);
    const place = placeOf(path);
    if (!restored.has(place) && (stamp === entry.stamp || !isRestored(place))) continue;
    Object.assign(entry, { stamp, rolledBack: { time: Date.now(), run: undone.run } });
  }
  writeManaged(records, managed);
}
