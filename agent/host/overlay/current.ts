// Which overlay the running code reads the host through. Outside check mode there is none, and none
// of it is loaded.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Overlay } from './overlay.ts';
import type { PlannedTree } from './tree.ts';

/** Stands for the content of a file that check mode does not fetch or generate. */
export const UNKNOWN_CONTENT: Buffer = Buffer.alloc(0);

let storage: AsyncLocalStorage<Overlay | undefined> | undefined;

export function currentOverlay(): Overlay | undefined {
  return storage?.getStore();
}

/** The planned files to read a path through. Undefined where the disk has the answer. */
export function plannedTree(path: string): PlannedTree | undefined {
  const tree = currentOverlay()?.tree;
  // Only the kernel can follow the links of /proc.
  return tree?.isEmpty || path.startsWith('/proc/') ? undefined : tree;
}

/** The work, and all that it awaits, sees the host as the overlay has it. */
export function throughOverlay<Result>(overlay: Overlay, work: () => Result): Result {
  storage ??= new AsyncLocalStorage();
  overlay.tree.foldersOnDisk.clear();
  return storage.run(overlay, work);
}

/** The work sees the host as it really is. */
export function onLiveHost<Result>(work: () => Result): Result {
  return storage ? storage.run(undefined, work) : work();
}
