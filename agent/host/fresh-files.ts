// Files that this run made from nothing. They have no ACL, label or extended attribute but those
// that their folder gives any new file, so replacing one takes no `cp`. That counts where many
// tasks each add a line to a new file.
import { lstatOf } from './files.ts';

const stamps = new Map<string, string>();

function stampOf(path: string): string {
  const info = lstatOf(path);
  return `${info?.ino} ${info?.ctimeMs}`;
}

export function noteFresh(path: string): void {
  stamps.set(path, stampOf(path));
}

export function isFresh(path: string): boolean {
  return stamps.get(path) === stampOf(path);
}

/** Before anything that could add such an attribute within one tick of the file system's clock. */
export function forgetFresh(): void {
  stamps.clear();
}
