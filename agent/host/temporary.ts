import { chmodSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { errorCode } from '../values/errors.ts';
import { childPath, lstatOf, systemPath, walkTree } from './files.ts';

/** The name holds its maker's process id, so that a later run can tell that it was abandoned. */
const PRIVATE_NAME = /^\.kedge-tmp-(\d+)-\w{6}$/;

const live = new Set<string>();
const swept = new Set<string>();

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}

/** Removes what killed runs of this user left in a folder. */
function sweep(parent: string): void {
  try {
    for (const name of readdirSync(parent)) {
      const maker = PRIVATE_NAME.exec(name)?.[1];
      const path = childPath(parent, name);
      if (maker === undefined || isRunning(Number(maker))) continue;
      if (lstatOf(path)?.uid === process.geteuid?.()) removeScratch(path);
    }
  } catch {
    // A folder may allow writing but not listing, and tidying up is no reason to fail.
  }
}

/**
 * Makes a folder that only this user can enter, under `parent` or the system's temporary folder. It is removed at exit,
 * or after a kill by the next process that makes one in the same place.
 */
export function scratchFolder(parent: string = process.env.TMPDIR || '/tmp'): string {
  if (swept.size === 0) process.once('exit', () => live.forEach(removeScratch));
  if (!swept.has(parent)) sweep(parent);
  swept.add(parent);
  const folder = mkdtempSync(childPath(parent, `.kedge-tmp-${process.pid}-`));
  live.add(folder);
  return folder;
}

/** A scratch folder for what may be big: /tmp is often kept in memory, and /var/tmp is not. */
export function roomyScratchFolder(): string {
  try {
    return scratchFolder(process.env.TMPDIR || '/var/tmp');
  } catch {
    return scratchFolder();
  }
}

/** Removes a scratch folder before the process ends. */
export function removeScratch(folder: string): void {
  live.delete(folder);
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // An unpacked archive may hold folders that their owner cannot write to.
    for (const { path, info } of walkTree(folder)) if (info.isDirectory()) chmodSync(systemPath(path), 0o700);
    rmSync(folder, { recursive: true, force: true });
  }
}
