import { chmodSync, mkdtempSync, readdirSync, rmSync, unlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { childPath, isInside, lstatOf, systemPath, walkTree } from './files.ts';
import { processInfo } from './process-identity.ts';

/** The name holds its maker's process id, so that a later run can tell that it was abandoned. */
const PRIVATE_NAME = /^\.kedge-tmp-(\d+)-\w{6}$/;

const live = new Set<string>();
const swept = new Set<string>();

function isAbandoned(name: string, maker: number): boolean {
  // After a restart, this process may have the id of the one that was killed.
  if (maker === process.pid) return ![...live].some((folder) => basename(folder) === name);
  return processInfo(maker) === undefined;
}

/** Removes what killed runs of this user left in a folder. */
export function sweep(parent: string): void {
  try {
    for (const name of readdirSync(parent)) {
      const maker = PRIVATE_NAME.exec(name)?.[1];
      const path = childPath(parent, name);
      if (maker === undefined || !isAbandoned(name, Number(maker))) continue;
      const info = lstatOf(path);
      if (info?.uid === process.geteuid?.()) removeScratch(path);
      // A new file gets its owner before it gets its name.
      else if (info?.isFile() && process.geteuid?.() === 0) unlinkSync(path);
    }
  } catch {
    // A folder may allow writing but not listing, and tidying up is no reason to fail.
  }
}

function prefixIn(parent: string): string {
  if (swept.size === 0) process.once('exit', () => live.forEach(removeScratch));
  if (!swept.has(parent)) sweep(parent);
  swept.add(parent);
  return childPath(parent, `.kedge-tmp-${process.pid}-`);
}

/**
 * Makes a folder that only this user can enter, under `parent` or the system's temporary folder. It
 * is removed at exit, or after a kill by the next process that makes one in the same place.
 */
export function scratchFolder(parent: string = process.env.TMPDIR || '/tmp'): string {
  const folder = mkdtempSync(prefixIn(parent));
  live.add(folder);
  return folder;
}

/**
 * A name for a scratch file, which is removed as a scratch folder is. Create it with the flag "wx".
 */
export function scratchName(parent: string): string {
  const path = prefixIn(parent) + Math.random().toString(36).slice(2, 8).padEnd(6, '0');
  live.add(path);
  return path;
}

/** A scratch folder for what may be big: /tmp is often kept in memory, and /var/tmp is not. */
export function diskScratchFolder(): string {
  try {
    return scratchFolder(process.env.TMPDIR || '/var/tmp');
  } catch {
    return scratchFolder();
  }
}

export function isScratch(path: string): boolean {
  return [...live].some((folder) => isInside(path, folder));
}

/** Removes a scratch folder or file before the process ends. */
export function removeScratch(folder: string): void {
  live.delete(folder);
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // An unpacked archive may hold folders that their owner cannot write to.
    for (const { path, info } of walkTree(folder))
      if (info.isDirectory()) chmodSync(systemPath(path), 0o700);
    rmSync(folder, { recursive: true, force: true });
  }
}
