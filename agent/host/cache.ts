// Files that only save time. Any of them may be missing or damaged, and is then made again.
import {
  closeSync,
  constants,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { isHostReadOnly } from './read-only.ts';

const KEPT_OF_A_KIND = 8;
const PIECE_BYTES = 64 * 1024;

/** KEDGE_CACHE_DIR names another folder; set to nothing, it turns caching off. */
export function cacheFolder(): string | undefined {
  const { KEDGE_CACHE_DIR: chosen, XDG_CACHE_HOME: shared, HOME: home } = process.env;
  if (chosen !== undefined) return chosen || undefined;
  if (process.geteuid?.() === 0) return '/var/cache/kedge';
  return shared ? join(shared, 'kedge') : home && join(home, '.cache/kedge');
}

/** It compares piece by piece, since fresh memory costs more than the reading. */
function goesOnWith(descriptor: number, content: Buffer): boolean {
  const piece = Buffer.allocUnsafeSlow(PIECE_BYTES);
  for (let at = 0; at < content.length; at += PIECE_BYTES) {
    const read = piece.subarray(0, readSync(descriptor, piece));
    if (!read.equals(content.subarray(at, at + PIECE_BYTES))) return false;
  }
  return true;
}

/**
 * What was stored under a name, if it is whole and only this user can have written it. A file holds
 * its content twice: comparing the halves finds damage in less time than Node takes to load a hash
 * function.
 */
export function readCache(name: string): Buffer | undefined {
  const folder = cacheFolder();
  if (!folder) return undefined;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(
      join(folder, name),
      constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK,
    );
    const { uid, mode, size } = fstatSync(descriptor);
    if (uid !== process.geteuid?.() || mode & 0o077) return undefined;
    const content = Buffer.allocUnsafeSlow(size >> 1);
    const isWhole =
      size > 0 && readSync(descriptor, content) * 2 === size && goesOnWith(descriptor, content);
    return isWhole ? content : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Names with the same first word are of a kind, of which the oldest make way. */
function prune(folder: string, name: string): void {
  const kind = name.slice(0, name.indexOf('-') + 1);
  const paths = readdirSync(folder).flatMap((other) =>
    other.startsWith(kind) ? [join(folder, other)] : [],
  );
  const aged = paths
    .map((path) => ({ path, time: statSync(path).mtimeMs }))
    .sort((a, b) => b.time - a.time);
  for (const { path } of aged.slice(KEPT_OF_A_KIND)) rmSync(path);
}

/**
 * The content is made only if there is a place for it. A cache that cannot be written is no fault.
 */
export function writeCache(name: string, pieces: () => Buffer[]): void {
  const folder = cacheFolder();
  if (!folder || isHostReadOnly()) return;
  const temporary = join(folder, `${name}.${process.pid}`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const descriptor = openSync(temporary, 'wx', 0o600);
    try {
      const half = pieces();
      for (const piece of [...half, ...half]) writeFileSync(descriptor, piece);
      renameSync(temporary, join(folder, name));
    } finally {
      closeSync(descriptor);
      rmSync(temporary, { force: true });
    }
    prune(folder, name);
  } catch {
    // The next run tries again.
  }
}
