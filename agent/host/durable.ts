import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { lstatOf, systemPath, walkTree } from './files.ts';
import { processInfo } from './process-identity.ts';

/** Makes a folder, and its parents, that only this user can enter. */
export function makePrivateFolder(path: string): void {
  mkdirSync(path, { recursive: true, mode: 0o700 });
}

/** Waits until a file's content, or a folder's list of names, is on the disk. */
export function syncPath(path: string): void {
  const descriptor = openSync(systemPath(path), 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** The same for a new file or a whole tree, with its name in its folder. */
export function syncTree(top: string): void {
  const info = lstatOf(top);
  const entries = [...(info?.isDirectory() ? walkTree(top) : []), { path: top, info }];
  for (const entry of entries)
    if (entry.info?.isFile() || entry.info?.isDirectory()) syncPath(entry.path);
  syncPath(dirname(top));
}

/** Removes the half-written files that killed processes have left in a folder. */
export function removeLeftovers(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /\.(\d+)\.tmp$/.exec(name)?.[1];
    if (pid !== undefined && !processInfo(Number(pid))) rmSync(join(folder, name), { force: true });
  }
}

function replace(path: string, data: string | Uint8Array, flush: boolean): void {
  makePrivateFolder(dirname(path));
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, data, { mode: 0o600 });
    if (flush) syncPath(temporary);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/**
 * Replaces a private file. After a crash, a power cut or a full disk it holds the old content or
 * the new.
 */
export function writeDurably(path: string, data: string | Uint8Array): void {
  replace(path, data, true);
  syncPath(dirname(path));
  removeLeftovers(dirname(path));
}

/**
 * For caches: no reader sees half of it, but a power cut may leave it empty. It does not wait for
 * the disk.
 */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  replace(path, data, false);
}
