// The undo journal on disk: for each run that changed files, a folder with a log and the copies of what it replaced.
// docs/state.md gives the format.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { OwedHandler } from '../engine/run-types.ts';
import type { Attributes, FileChange } from '../host/changes.ts';
import { syncPath } from '../host/durable.ts';
import { listFolder, readText } from '../host/files.ts';
import { removeScratch } from '../host/temporary.ts';
import { parseJsonLines, toJsonLines } from '../report/records.ts';
import type { Traits } from '../drift/traits.ts';

export interface Header {
  run: string;
  commit: string;
  /** The last good commit when the run began. If that is another, this run is one that brought `commit`. */
  from: string | undefined;
  playbooks: string[];
}

/** One change to one path. */
export interface Entry {
  /** Also the name of its copy. */
  step: number;
  kind: FileChange['kind'];
  /** With no link in it but, perhaps, its last part. */
  path: string;
  notifies: readonly OwedHandler[];
  before: Traits;
  /** What the run left there: one of these. Empty if the change came to nothing. */
  after: Traits[];
  /** The old times, flags and context, where the change sets those. */
  also?: Attributes;
  /** For a tree that was removed. */
  listing?: string;
  /** Another hard link to the old file. */
  twin?: string;
  inPlace?: boolean;
  /** The size of its copy, or why there is none. */
  bytes?: number;
  lost?: string;
  isUndone?: boolean;
}

/** A later line for a step adds to the earlier ones. */
export type Line = (Partial<Entry> & { step: number }) | { opaque: string } | { isRolledBack: true };

export interface Journal extends Header {
  folder: string;
  entries: Entry[];
  /** Changes that are not to files, in words. */
  opaque: string[];
  isRolledBack: boolean;
}

export const JOURNAL_VERSION = 1;
/** Of the runs that brought a commit, and as many again of the others, so that repairs do not push out the former. */
const RUNS_KEPT = 10;
const MOST_BYTES = 512 << 20;

export function logOf(folder: string): string {
  return join(folder, 'journal.ndjson');
}

export function copyOf(folder: string, step: number): string {
  return join(folder, String(step));
}

/** Oldest first. */
function foldersIn(records: string): string[] {
  return listFolder(join(records, 'undo')).map((name) => join(records, 'undo', name));
}

export function nextFolder(records: string, run: string): string {
  const last = Number.parseInt(listFolder(join(records, 'undo')).at(-1) ?? '') || 0;
  return join(records, 'undo', `${String(last + 1).padStart(8, '0')}-${run}`);
}

export function append(folder: string, line: Line | (Header & { version: number }), { durably = true } = {}): void {
  // The first newline ends a line that a crash or a full disk cut short.
  appendFileSync(logOf(folder), `\n${toJsonLines([line])}`, { mode: 0o600 });
  if (durably) syncPath(logOf(folder));
}

function readJournal(folder: string): Journal | undefined {
  const [header, ...lines] = parseJsonLines<Line>(readText(logOf(folder)) ?? '');
  if (!header || !('version' in header) || header.version !== JOURNAL_VERSION) return undefined;
  const steps = new Map<number, Partial<Entry>>();
  for (const line of lines) if ('step' in line) steps.set(line.step, { ...steps.get(line.step), ...line });
  return {
    ...(header as unknown as Header),
    folder,
    entries: [...steps.values()].filter(({ path, after }) => path !== undefined && after?.length) as Entry[],
    opaque: lines.flatMap((line) => ('opaque' in line ? line.opaque : [])),
    isRolledBack: lines.some((line) => 'isRolledBack' in line),
  };
}

/** Newest first. */
export function readJournals(records: string): Journal[] {
  return foldersIn(records)
    .flatMap((folder) => readJournal(folder) ?? [])
    .reverse();
}

export function bringsCommit({ commit, from }: Header): boolean {
  return commit !== from;
}

export function pruneJournals(records: string): void {
  const journals = readJournals(records);
  const candidates = [true, false].flatMap((brings) =>
    journals.filter((journal) => bringsCommit(journal) === brings).slice(0, RUNS_KEPT),
  );
  const kept = new Set<string>();
  let total = 0;
  for (const { folder, entries } of new Set([...journals.slice(0, 1), ...candidates])) {
    total += entries.reduce((sum, { bytes = 0 }) => sum + bytes, 0);
    if (total <= MOST_BYTES) kept.add(folder);
  }
  for (const folder of foldersIn(records)) if (!kept.has(folder)) removeScratch(folder);
}
