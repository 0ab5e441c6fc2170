// owed.ndjson: the owed handlers as a log, so that storing one more costs one more line.
import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  changesOf,
  flattened,
  owedIn,
  withChange,
  type OwedChange,
  type OwedList,
} from '../core/owed.ts';
import { makePrivateFolder, syncPath, writeDurably } from '../host/durable.ts';
import { readText, statOf } from '../host/files.ts';
import { parseJsonLines, toJsonLines } from '../values/json-lines.ts';

const HEADER = { version: 1 };

function fileOf(records: string): string {
  return join(records, 'owed.ndjson');
}

function isChange(line: object): line is OwedChange {
  const { owe, settle } = line as Partial<Record<string, unknown>>;
  const entries = owe ?? settle;
  return Array.isArray(entries) && entries.every((entry) => entry instanceof Object);
}

export function readOwedLog(records: string): OwedList {
  const lines = parseJsonLines<object>(readText(fileOf(records)) ?? '');
  return flattened(lines.filter(isChange).reduce(withChange, { owed: [] }));
}

function rewrite(records: string, owed: OwedList): void {
  const owe = owedIn(owed);
  if (owe.length > 0) writeDurably(fileOf(records), toJsonLines([HEADER, { owe }]));
  else rmSync(fileOf(records), { force: true });
}

/**
 * Appends the changes from `stored` to `owed`. If what the log holds is unknown, it is rewritten.
 */
export function storeOwedLog(records: string, stored: OwedList | undefined, owed: OwedList): void {
  const { start, changes } = changesOf(owed, stored);
  const file = fileOf(records);
  if (start !== stored || !statOf(file)) return rewrite(records, owed);
  makePrivateFolder(records);
  // The first newline ends a line that a crash or a full disk cut short.
  appendFileSync(file, `\n${toJsonLines(changes)}`);
  // A power cut that loses a settlement only runs a handler once more.
  if (changes.some((change) => 'owe' in change)) syncPath(file);
}
