// Where things are in the state folder. docs/state.md lists them.
import { rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fqdn } from '../facts/names.ts';
import { writeDurably } from '../host/durable.ts';
import { listFolder, lstatOf } from '../host/files.ts';
import { expandHome } from '../host/paths.ts';
import { readRecord } from '../report/records.ts';
import { stableHash } from '../values/stable-hash.ts';
import type { Settings } from './settings.ts';

const VERSION = 1;
/** For cron lines that pull into a new temporary folder each time. */
const RECORDS_KEPT = 20;

export function runLockOf({ stateDir }: Pick<Settings, 'stateDir'>): string {
  return join(stateDir, 'lock');
}

/**
 * The checkout's path. The default is named after the host as it was called at first: a task may
 * rename the host.
 */
export function checkoutOf({ checkout, stateDir }: Settings, { pin = false } = {}): string {
  if (checkout !== undefined) return resolve(checkout);
  const file = join(stateDir, 'default-checkout.json');
  const pinned = readRecord<{ name: string }>(file, VERSION)?.name;
  const name = pinned ?? fqdn();
  try {
    if (pin && pinned === undefined) writeDurably(file, JSON.stringify({ version: VERSION, name }));
  } catch {
    // The run goes on, and says that it cannot store its state.
  }
  return resolve(expandHome(process.env.ANSIBLE_HOME || '~/.ansible'), 'pull', name);
}

/**
 * The folder for all that kedge knows of one checkout. Cron lines with different checkouts share
 * nothing in it.
 */
export function recordsOf(stateDir: string, checkout: string): string {
  return join(
    stateDir,
    'checkouts',
    `${basename(checkout).slice(0, 64)}-${stableHash(checkout).toString(16)}`,
  );
}

/** Every checkout's records, those written last first. */
export function allRecords(stateDir: string): string[] {
  const folders = listFolder(join(stateDir, 'checkouts')).map((name) =>
    join(stateDir, 'checkouts', name),
  );
  const writtenAt = (folder: string): number => lstatOf(folder)?.mtimeMs ?? 0;
  return folders.sort((one, other) => writtenAt(other) - writtenAt(one));
}

/** Drops the older records of checkouts that were purged, unless they hold saved edits. */
export function pruneRecords(stateDir: string): void {
  const isSpent = (folder: string): boolean =>
    !['manifest.json', 'saved'].some((name) => lstatOf(join(folder, name)));
  for (const folder of allRecords(stateDir).filter(isSpent).slice(RECORDS_KEPT))
    rmSync(folder, { recursive: true });
}
