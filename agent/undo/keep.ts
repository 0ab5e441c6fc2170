// Saves what a change is about to replace.
import { chmodSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import type { Attributes, FileChange } from '../host/changes.ts';
import { syncTree } from '../host/durable.ts';
import { readFlags } from '../host/file-flags.ts';
import { childPath, isSameFile, listFolder, lstatOf, walkTree } from '../host/files.ts';
import { readContext } from '../host/selinux-context.ts';
import { KedgeError } from '../values/errors.ts';
import type { Entry } from './journal.ts';
import { copyWhole, withPinned } from './pinned.ts';
import { listingOf } from '../drift/traits.ts';

const LARGEST_COPY = 64 << 20;
const MOST_FILES = 10_000;
export const MOST_BYTES_A_RUN = 256 << 20;
/** What even an empty file takes up. */
const BLOCK = 4096;

/** Throws as soon as it is clear that a file or tree is too big. */
function measure(path: string, info: Stats, room: number): number {
  let bytes = 0;
  let files = 0;
  const add = ({ size }: Stats): void => {
    bytes += Math.max(size, BLOCK);
    if (++files > MOST_FILES) throw new KedgeError(`it held more than ${MOST_FILES} files`);
    if (bytes > LARGEST_COPY) throw new KedgeError(`it was larger than ${LARGEST_COPY >> 20} MB`);
    if (bytes > room)
      throw new KedgeError(`the run had already saved its share of ${MOST_BYTES_A_RUN >> 20} MB`);
  };
  add(info);
  if (info.isDirectory()) for (const entry of walkTree(path)) add(entry.info);
  return bytes;
}

/** Copies a file or tree into the journal, and waits until it is on the disk. */
export function saveCopy(
  path: string,
  info: Stats,
  copy: string,
  room: number,
): Pick<Entry, 'bytes' | 'listing'> {
  const bytes = measure(path, info, room);
  withPinned(path, (pinned) => copyWhole(pinned, copy));
  chmodSync(copy, info.isDirectory() ? 0o700 : 0o600);
  syncTree(copy);
  return { bytes, listing: info.isDirectory() ? listingOf(copy) : undefined };
}

/** No call lists a file's hard links, so this looks among some likely paths, and beside it. */
export function findOtherHardLink(
  path: string,
  info: Stats,
  likely: readonly string[],
): string | undefined {
  if (!info.isFile() || info.nlink === 1) return undefined;
  const beside = listFolder(dirname(path)).map((name) => childPath(dirname(path), name));
  return [...likely, ...beside].find((other) => other !== path && isSameFile(info, lstatOf(other)));
}

/** The old values of the rarer attributes that a change sets. */
export function rareAttributes(
  change: FileChange,
  info: Stats | undefined,
): Attributes | undefined {
  if (change.kind === 'remove') return undefined;
  const { atime, mtime, flags, context } = change.attributes;
  const old: Attributes = {};
  if (flags !== undefined) old.flags = `=${(info && readFlags(change.path)?.letters) ?? ''}`;
  if (info && context !== undefined) old.context = readContext(change.path);
  if (info && change.kind === 'attributes' && (atime ?? mtime) !== undefined) {
    old.atime = info.atimeMs / 1000;
    old.mtime = info.mtimeMs / 1000;
  }
  return Object.keys(old).length > 0 ? old : undefined;
}
