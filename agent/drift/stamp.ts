// One system call tells whether a managed path is still as a run left it.
import { lstatOf } from '../host/files.ts';
import type { ManagedAspect } from '../modules/kit/traits.ts';

export const ABSENT = 'absent';

/**
 * A folder's times change with its contents, so they are left out. Any edit of a file moves its
 * change time.
 */
export function stampOf(path: string): string {
  try {
    const info = lstatOf(path);
    if (!info) return ABSENT;
    const attributes = `${info.mode.toString(8)}:${info.uid}:${info.gid}`;
    if (info.isDirectory()) return attributes;
    return `${attributes}${info.isSymbolicLink() ? ':' : ' '}${info.ino}:${info.size}:${info.ctimeMs}`;
  } catch {
    return 'unreadable';
  }
}

export function isStampOfFile(stamp: string): boolean {
  return stamp.includes(' ');
}

/** The part of a stamp that matters: a log whose mode alone is managed may grow. */
export function managedPartOf(stamp: string, care: ManagedAspect): string {
  return care === 'content' ? stamp : (stamp.split(' ')[0] ?? '');
}

export function hasDrifted(
  { stamp, care }: { stamp: string; care: ManagedAspect },
  present: string,
): boolean {
  return managedPartOf(present, care) !== stamp && !(care === 'tree' && present === ABSENT);
}
