import { closeSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type { Entry } from '../../../host/archive/entry.ts';
import type { Content } from '../../../host/changes.ts';
import {
  chunksOf,
  isContentKnown,
  openToRead,
  readFully,
  writeFully,
} from '../../../host/content.ts';
import { lstatOf } from '../../../host/files.ts';
import { openScratch } from '../../../host/scratch-files.ts';

const MOST_IN_MEMORY = 4 * 1024 * 1024;

function startSpool(spool: string, path: string, sameBytes: number): number {
  const descriptor = openScratch(spool);
  let left = sameBytes;
  for (const chunk of sameBytes > 0 ? chunksOf({ from: path }) : []) {
    writeFully(descriptor, chunk.subarray(0, left));
    left -= chunk.length;
    if (left <= 0) break;
  }
  return descriptor;
}

/**
 * A member's bytes as content for the file at `path`; undefined if it is known to hold them
 * already. A big member is compared as it streams by, and only goes to the spool file once it
 * differs.
 */
export async function contentFor(
  entry: Entry,
  path: string,
  spool: () => string,
): Promise<Content | undefined> {
  if (entry.size <= MOST_IN_MEMORY) return buffer(entry.body());
  const info = lstatOf(path);
  const mayBeSame = info?.isFile() && info.size === entry.size && isContentKnown({ from: path });
  const present = mayBeSame ? openToRead(path) : undefined;
  let output: number | undefined;
  let sameBytes = 0;
  let window = Buffer.alloc(0);
  try {
    for await (const chunk of entry.body()) {
      if (window.length < chunk.length) window = Buffer.allocUnsafe(chunk.length);
      const comparing = output === undefined && present !== undefined;
      if (comparing && readFully(present, window.subarray(0, chunk.length)).equals(chunk))
        sameBytes += chunk.length;
      else writeFully((output ??= startSpool(spool(), path, sameBytes)), chunk);
    }
  } finally {
    for (const descriptor of [present, output]) if (descriptor !== undefined) closeSync(descriptor);
  }
  return output === undefined ? undefined : { from: spool() };
}
