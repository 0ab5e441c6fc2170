import { chmodSync, cpSync, mkdirSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { permissionsOf, statOf, walkTree } from './files.ts';

const OTHERS_READ = 0o004;
const READ_ONLY = 0o555;

function isOpen(path: string): boolean {
  return ((statOf(path)?.mode ?? 0) & OTHERS_READ) !== 0 && basename(path) !== '.git';
}

export interface Selection {
  /** Files, and folders with all that is in them. */
  whole: Iterable<string>;
  /** Folders that are only to be there. */
  empty: Iterable<string>;
}

/**
 * Copies parts of `root` to the same places in a new folder, read-only. It leaves out what other
 * users could not read even if `root` were open, such as a generated password.
 */
export function copyOpenParts(root: string, { whole, empty }: Selection, into: string): void {
  mkdirSync(into);
  for (const folder of empty) mkdirSync(join(into, relative(root, folder)), { recursive: true });
  for (const path of whole) {
    const parts = relative(root, path).split('/');
    if (!parts.every((_, at) => isOpen(join(root, ...parts.slice(0, at + 1))))) continue;
    cpSync(path, join(into, ...parts), {
      recursive: true,
      dereference: true,
      preserveTimestamps: true,
      filter: isOpen,
    });
  }
  for (const { path, info } of walkTree(into)) chmodSync(path, permissionsOf(info) & READ_ONLY);
  chmodSync(into, READ_ONLY);
}
