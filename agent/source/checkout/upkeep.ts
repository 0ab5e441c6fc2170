// When a checkout's store is pruned: once it has doubled, so that the work stays in proportion to
// what was fetched.
import { join } from 'node:path';
import { writeAtomically } from '../../host/durable.ts';
import { walkTree } from '../../host/files.ts';
import { readRecord } from '../../report/records.ts';
import { pruneStore } from '../git/prune.ts';
import { FETCHED_REF, readRef } from '../git/refs.ts';
import type { Checkout } from './checkout.ts';
import { readManifest } from './manifest.ts';

interface Upkeep {
  /** The commits that were in use when the store was last measured. */
  commits: string;
  /** What the last pruning left, in bytes. */
  size: number;
}

const VERSION = 1;
const SLACK_BYTES = 1024 * 1024;
const BLOCK_BYTES = 512;

function sizeOf(gitFolder: string): number {
  const entries = ['objects', 'modules', 'lfs'].flatMap((name) => [
    ...walkTree(join(gitFolder, name)),
  ]);
  return entries.reduce((sum, { info }) => sum + Math.max(info.size, info.blocks * BLOCK_BYTES), 0);
}

export async function pruneIfGrown(checkout: Checkout, keep: readonly string[]): Promise<void> {
  const { gitFolder, options } = checkout;
  const file = join(options.records, 'store.json');
  const fetched = readRef({ own: gitFolder, common: gitFolder }, FETCHED_REF).id;
  if (fetched === undefined) return;
  const commits = [...new Set([fetched, ...keep])].sort().join(' ');
  const last = readRecord<Upkeep>(file, VERSION);
  if (last?.commits === commits && !options.trackSubs) return;
  const note = (size: number): void =>
    writeAtomically(file, JSON.stringify({ version: VERSION, commits, size }));
  const size = sizeOf(gitFolder);
  const base = Math.min(size, last?.size ?? 0);
  if (size <= 2 * base + SLACK_BYTES) return note(base);
  // Noted first, so that a pruning which fails is not tried in every run.
  note(base);
  const written = readManifest(checkout)?.commit;
  await pruneStore(
    checkout.repository().store,
    written ? [written, ...keep] : keep,
    options.full === true,
  );
  note(sizeOf(gitFolder));
}
