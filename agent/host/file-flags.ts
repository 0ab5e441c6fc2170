// The flags of lsattr and chattr, such as "i" for immutable. Node has no call for them.
import { resolve } from 'node:path';
import { KedgeError } from '../values/errors.ts';
import { plannedTree } from './overlay/current.ts';
import { findProgram, runProgramSync } from './programs.ts';

/** Flags that the file system sets by itself and chattr cannot take away. */
const INTRINSIC = /[eEhINV]/g;

export interface FileFlags {
  letters: string;
  /** The inode's generation number. */
  version: string;
}

/** Undefined where the file system has no flags, or the host no lsattr. */
export function readFlags(path: string): FileFlags | undefined {
  const planned = plannedTree(path)?.find(path, false)?.inode.flags;
  if (planned !== undefined) return { letters: planned, version: '' };
  const lsattr = findProgram('lsattr');
  if (lsattr === undefined) return undefined;
  // Some file systems have flags but no generation numbers.
  for (const options of ['-vd', '-d']) {
    const [, version = '', letters] =
      /^(?:(\d+)\s+)?([-a-zA-Z]+) /.exec(runProgramSync([lsattr, options, resolve(path)]).stdout) ??
      [];
    if (letters !== undefined) return { version, letters: letters.replaceAll('-', '') };
  }
  return undefined;
}

/** The flags that a file has after a change such as "+i", "-a" or "=A". */
export function flagsAfter(present: string, change: string): string {
  const named = change.slice(1);
  const kept = change.startsWith('=') ? (present.match(INTRINSIC) ?? []) : [...present];
  if (change.startsWith('-')) return kept.filter((letter) => !named.includes(letter)).join('');
  const wanted = new Set([...kept, ...named]);
  return [...new Set([...present, ...named])].filter((letter) => wanted.has(letter)).join('');
}

export function changeFlags(path: string, change: string): void {
  const chattr = findProgram('chattr');
  if (chattr === undefined)
    throw new KedgeError('Setting attributes needs chattr.', { hint: 'Install e2fsprogs.' });
  const whole = change.startsWith('=')
    ? `=${flagsAfter(readFlags(path)?.letters ?? '', change)}`
    : change;
  const { rc, stderr } = runProgramSync([chattr, whole, resolve(path)]);
  if (rc !== 0 || stderr !== '') throw new KedgeError(`chattr failed: ${stderr.trim()}`);
}

/**
 * Does work that the immutable or append-only flag would forbid, if the task's own change names
 * that flag. Then it makes that change. A flag that the task does not mention is somebody's lock,
 * and stays.
 */
export function withFlags(path: string, change: string | undefined, work: () => void): void {
  if (change === undefined) return work();
  const locks = readFlags(path)?.letters.match(/[ia]/g) ?? [];
  const lifted = locks
    .filter((letter) => change.startsWith('=') || change.includes(letter))
    .join('');
  if (lifted) changeFlags(path, `-${lifted}`);
  try {
    work();
  } catch (error) {
    if (lifted) changeFlags(path, `+${lifted}`);
    throw error;
  }
  changeFlags(path, change);
}
