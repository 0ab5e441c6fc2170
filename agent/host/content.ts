import { closeSync, openSync, readSync, writeSync, writeFileSync, type Stats } from 'node:fs';
import { basename } from 'node:path';
import type { Content } from './changes.ts';
import { isPlanned, readBytes, statOf, systemPath } from './files.ts';
import { plannedTree, UNKNOWN_CONTENT } from './overlay/current.ts';
import { diskScratchFolder } from './temporary.ts';

const CHUNK_BYTES = 256 * 1024;

/** The buffer of a file that was read to its end. One for each small file would keep V8 collecting. */
let spareBuffer: Buffer | undefined;

/**
 * Fills the buffer from a descriptor, and gives the part that was filled: less only at the end of
 * the file.
 */
export function readFully(descriptor: number, buffer: Buffer): Buffer {
  let filled = 0;
  while (filled < buffer.length) {
    const count = readSync(descriptor, buffer, filled, buffer.length - filled, null);
    if (count === 0) break;
    filled += count;
  }
  return buffer.subarray(0, filled);
}

/** A descriptor for reading a file, which the caller closes. */
export function openToRead(path: string): number {
  return openSync(systemPath(pathOnDisk(path)), 'r');
}

export function writeFully(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length;) written += writeSync(descriptor, bytes, written);
}

/**
 * Content piece by piece, in constant memory. A piece is valid only until the next one is asked
 * for.
 */
export function* chunksOf(given: Content): Generator<Buffer, void> {
  const content = Buffer.isBuffer(given)
    ? given
    : (plannedTree(given.from)?.content(given.from) ?? given);
  if (Buffer.isBuffer(content)) {
    for (let at = 0; at < content.length; at += CHUNK_BYTES)
      yield content.subarray(at, at + CHUNK_BYTES);
    return;
  }
  const descriptor = openSync(systemPath(content.from), 'r');
  try {
    const buffer = spareBuffer ?? Buffer.allocUnsafe(CHUNK_BYTES);
    spareBuffer = undefined;
    for (
      let chunk = readFully(descriptor, buffer);
      chunk.length > 0;
      chunk = readFully(descriptor, buffer)
    ) {
      yield chunk;
    }
    spareBuffer = buffer;
  } finally {
    closeSync(descriptor);
  }
}

/**
 * A path at which a program or a library finds a file's content: the file's own, unless it is only
 * planned.
 */
export function pathOnDisk(path: string): string {
  const content = plannedTree(path)?.content(path);
  if (content === undefined || !isPlanned(path) || !statOf(path)?.isFile()) return path;
  if (!Buffer.isBuffer(content)) return content.from;
  const copy = `${diskScratchFolder()}/${basename(path)}`;
  writeFileSync(systemPath(copy), content);
  return copy;
}

/** False for a file that check mode has planned without fetching or generating it. */
export function isContentKnown(content: Content): boolean {
  if (Buffer.isBuffer(content)) return content !== UNKNOWN_CONTENT;
  const inode = plannedTree(content.from)?.find(content.from, true)?.inode;
  return inode === undefined || (inode.bytes ?? inode.onDisk) !== undefined;
}

export function sizeOf(content: Content): number {
  return Buffer.isBuffer(content) ? content.length : (statOf(content.from)?.size ?? 0);
}

/** A small file's bytes, so that it is read only once; a big one is left to be streamed. */
export function contentOf(path: string, info: Stats): Content {
  return (
    (info.size <= CHUNK_BYTES && isContentKnown({ from: path }) ? readBytes(path) : undefined) ?? {
      from: path,
    }
  );
}

/** Whether a file holds exactly these bytes. */
export function holdsContent(path: string, info: Stats, content: Content): boolean {
  if (!isContentKnown(content)) return false;
  // Files of /proc and /sys have a made-up size, and no blocks.
  const size = sizeOf(content);
  if (info.size !== size && info.blocks > 0 && size > 0) return false;
  if (!isContentKnown({ from: path })) return false;
  if (Buffer.isBuffer(content) && info.size <= CHUNK_BYTES)
    return readBytes(path)?.equals(content) ?? false;
  const present = chunksOf({ from: path });
  try {
    for (const wanted of chunksOf(content)) if (!present.next().value?.equals(wanted)) return false;
    return present.next().done === true;
  } finally {
    present.return();
  }
}
