// A fingerprint of a task's arguments. It is an HMAC, so that the record alone cannot confirm a
// guess at a secret.
import { createHmac, randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import { join } from 'node:path';
import type { ModuleCall } from '../engine/run-types.ts';
import { contentOf } from '../host/content.ts';
import { digestContent } from '../host/digest.ts';
import { writeAtomically } from '../host/durable.ts';
import { isInside, readLink, statOf, walkTree } from '../host/files.ts';
import { isScratch } from '../host/temporary.ts';
import { readRecord } from '../report/records.ts';
import { toWire } from '../values/wire.ts';

const VERSION = 1;
const LARGEST_READ = 1 << 20;

function summaryOf(path: string, info: Stats): string {
  if (info.isSymbolicLink()) return readLink(path);
  if (!info.isFile()) return '';
  return info.size > LARGEST_READ
    ? `${info.size} ${Math.floor(info.mtimeMs)}`
    : digestContent(contentOf(path, info), 'sha256');
}

function contentAt(path: string): unknown {
  const top = statOf(path);
  if (!top?.isDirectory()) return top && summaryOf(path, top);
  return [...walkTree(path)].map((entry) => [entry.name, summaryOf(entry.path, entry.info)]);
}

function keyIn(records: string): string {
  const file = join(records, 'fingerprint-key.json');
  const stored = readRecord<{ key?: string }>(file, VERSION)?.key;
  const key = stored ?? randomBytes(32).toString('hex');
  if (stored === undefined) writeAtomically(file, JSON.stringify({ version: VERSION, key }));
  return key;
}

export function fingerprinter(records: string, checkout: string): (call: ModuleCall) => string {
  const key = keyIn(records);
  return (call) => {
    const fields = Object.entries(call.input ?? {}).map(([field, value]: [string, unknown]) => {
      const isOurs = typeof value === 'string' && (isInside(value, checkout) || isScratch(value));
      return [field, isOurs && call.traits.sources.includes(field) ? contentAt(value) : value];
    });
    return createHmac('sha256', key)
      .update(toWire([call.module, fields]))
      .digest('base64')
      .slice(0, 12);
  };
}
