// The undo journal on disk: for each run that changed something, a folder with a log and the copies
// of what it replaced. docs/state.md gives the format.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Traits } from '../drift/traits.ts';
import type { OwedHandler } from '../engine/run-types.ts';
import type { Attributes, FileChange } from '../host/changes.ts';
import { syncPath } from '../host/durable.ts';
import { listFolder, readText, statOf } from '../host/files.ts';
import { removeScratch } from '../host/temporary.ts';
import type { Reversal, Undo } from '../host/undo.ts';
import { parseJsonLines, toJsonLines } from '../values/json-lines.ts';

export interface Header {
  run: string;
  commit: string;
  /**
   * The last good commit when the run began. If that is another, this run is one that brought
   * `commit`.
   */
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
  /** What the run may have left there. Empty if nothing was changed after all. */
  after: Traits[];
  /** The old times, flags and context, where the change sets those. */
  also?: Attributes;
  /** The flags and context that it sets. */
  set?: Attributes;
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

/** One change to something that is not a file, with the way to undo it. */
export interface Setting extends Pick<Reversal, 'subject' | 'commands' | 'look' | 'timing'> {
  /** Paths and settings are numbered together. */
  step: number;
  /** The same for the settings that one command changed. */
  group?: number;
  notifies: readonly OwedHandler[];
  /** Whom its programs run as, where that is not kedge's own user. */
  user?: string;
  env?: Undo['env'];
  /** Digests of the probe's output before the change, and after it unless the run was killed. */
  found?: string;
  left?: string;
  /** How often its undo was started and did not finish. */
  tries?: number;
  isUndone?: boolean;
}

/** A later line for a step adds to the earlier ones. */
export type Line =
  | (Partial<Entry & Setting> & { step: number })
  | { opaque: string }
  | { isRolledBack: true };

export interface Journal extends Header {
  folder: string;
  entries: Entry[];
  settings: Setting[];
  /** Changes that cannot be undone, in words. */
  opaque: string[];
  isRolledBack: boolean;
}

export const JOURNAL_VERSION = 1;
/**
 * How many runs that brought a commit are kept. As many others are kept apart from them, so that
 * repairs do not push them out.
 */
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

type Written = Line | (Header & { version: number });

export function append(folder: string, lines: Written | Written[], { durably = true } = {}): void {
  // The first newline ends a line that a crash or a full disk cut short.
  appendFileSync(logOf(folder), `\n${toJsonLines([lines].flat())}`, { mode: 0o600 });
  if (durably) syncPath(logOf(folder));
}

function readJournal(folder: string): Journal | undefined {
  const [header, ...lines] = parseJsonLines<Line>(readText(logOf(folder)) ?? '');
  if (!header || !('version' in header) || header.version !== JOURNAL_VERSION) return undefined;
  const steps = new Map<number, Partial<Entry & Setting>>();
  for (const line of lines)
    if ('step' in line) steps.set(line.step, { ...steps.get(line.step), ...line });
  const all = [...steps.values()];
  const entries = all.filter(({ path, after }) => path !== undefined && after?.length) as Entry[];
  const settings = all.filter(
    ({ commands, look, found, left }) => commands && (!look || found !== left),
  ) as Setting[];
  const hasChanges = entries.length > 0 || settings.some(({ timing }) => timing !== 'reload');
  return {
    ...(header as unknown as Header),
    folder,
    entries,
    settings: hasChanges ? settings : [],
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

/** Whether a rollback has nothing more to try in it. */
export function isAllUndone({ entries, settings }: Journal): boolean {
  return [...entries, ...settings].every(({ isUndone }) => isUndone);
}

/** The first try of the latest commit. Only its journal has what was there before that commit. */
function firstTry(journals: readonly Journal[]): Journal[] {
  const last = journals.find(bringsCommit);
  const isTry = (journal: Journal): boolean =>
    !journal.isRolledBack && journal.commit === last?.commit && journal.from === last.from;
  return journals.filter(isTry).slice(-1);
}

export function pruneJournals(records: string): void {
  const journals = readJournals(records);
  const candidates = [true, false].flatMap((brings) =>
    journals.filter((journal) => bringsCommit(journal) === brings).slice(0, RUNS_KEPT),
  );
  const kept = new Set<string>();
  let total = 0;
  for (const { folder, entries } of new Set([
    ...journals.slice(0, 1),
    ...firstTry(journals),
    ...candidates,
  ])) {
    total += entries.reduce((sum, { bytes = 0 }) => sum + bytes, statOf(logOf(folder))?.size ?? 0);
    if (total <= MOST_BYTES) kept.add(folder);
  }
  for (const folder of foldersIn(records)) if (!kept.has(folder)) removeScratch(folder);
}
