// owed.ndjson: the owed handlers as a log, so that storing one more costs one more line.
import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { balanced, debtsIn, post, postingsOf, type Ledger, type Posting } from '../core/owed.ts';
import { makePrivateFolder, syncPath, writeDurably } from '../host/durable.ts';
import { readText, statOf } from '../host/files.ts';
import { parseJsonLines, toJsonLines } from '../report/records.ts';

const HEADER = { version: 1 };

function fileOf(records: string): string {
  return join(records, 'owed.ndjson');
}

function isPosting(line: object): line is Posting {
  const { owe, settle } = line as Partial<Record<string, unknown>>;
  const debts = owe ?? settle;
  return Array.isArray(debts) && debts.every((debt) => debt instanceof Object);
}

export function readOwedLog(records: string): Ledger {
  const lines = parseJsonLines<object>(readText(fileOf(records)) ?? '');
  return balanced(lines.filter(isPosting).reduce(post, { owed: [] }));
}

function rewrite(records: string, ledger: Ledger): void {
  const owe = debtsIn(ledger);
  if (owe.length > 0) writeDurably(fileOf(records), toJsonLines([HEADER, { owe }]));
  else rmSync(fileOf(records), { force: true });
}

/** Brings the log from `stored`, which is undefined if it is not known what the log holds, to `ledger`. */
export function storeOwedLog(records: string, stored: Ledger | undefined, ledger: Ledger): void {
  const { start, postings } = postingsOf(ledger, stored);
  const file = fileOf(records);
  if (start !== stored || !statOf(file)) return rewrite(records, ledger);
  makePrivateFolder(records);
  // The first newline ends a line that a crash or a full disk cut short.
  appendFileSync(file, `\n${toJsonLines(postings)}`);
  // A power cut that loses a settlement only runs a handler once more.
  if (postings.some((posting) => 'owe' in posting)) syncPath(file);
}
