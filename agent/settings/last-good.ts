// A commit may break the settings file, and then only the settings from before can fetch its fix.
// They are kept beside the file: they say where the state folder is, and may hold secrets that do
// not belong in it.
import { basename, dirname, join } from 'node:path';
import { writeDurably } from '../host/durable.ts';
import { lstatOf } from '../host/files.ts';
import { readRecord } from '../report/records.ts';
import type { Settings } from './keys.ts';

/** The file's bytes in base64, as they were at three moments. */
interface LastGood {
  /** When it last parsed. */
  read?: string;
  /** When a run last succeeded with it. */
  proven?: string;
  /** When the canaries' reports could last be read with it. */
  readReports?: string;
}

const VERSION = 1;

export function lastGoodFileOf(file: string): string {
  return join(dirname(file), `.${basename(file)}.last-good`);
}

function readLastGood(file: string): LastGood {
  const copy = lastGoodFileOf(file);
  try {
    // In a folder such as /tmp, anyone could have put it there.
    const isOwn = lstatOf(copy)?.uid === process.geteuid?.();
    return (isOwn ? readRecord<LastGood>(copy, VERSION) : undefined) ?? {};
  } catch {
    return {};
  }
}

export function lastGoodContent(file: string, kind: keyof LastGood): Buffer | undefined {
  const content = readLastGood(file)[kind];
  return typeof content === 'string' ? Buffer.from(content, 'base64') : undefined;
}

export function keepSettings({ file, fileContent, fault }: Settings, kind: keyof LastGood): void {
  if (file === undefined || fileContent === undefined || fault !== undefined) return;
  const kept = readLastGood(file);
  if (kept[kind] === fileContent) return;
  try {
    writeDurably(
      lastGoodFileOf(file),
      JSON.stringify({ ...kept, version: VERSION, [kind]: fileContent }),
    );
  } catch {
    // Where kedge cannot write, a commit cannot break the file either.
  }
}
