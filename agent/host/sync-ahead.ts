// A record of a change must be on the disk before the change is. So must a file's new content
// before it gets its name. Neither depends on the other, so the two may be flushed at once.
import { closeSync, fsync, openSync } from 'node:fs';
import { syncPath } from './durable.ts';

/** Set only while a caller is there who will wait for them. */
let started: Promise<void>[] | undefined;

function syncInBackground(path: string, onError: (error: unknown) => void): Promise<void> {
  const descriptor = openSync(path, 'r');
  return new Promise((resolve) => {
    fsync(descriptor, (error) => {
      closeSync(descriptor);
      if (error) onError(error);
      resolve();
    });
  });
}

/**
 * Has a file on the disk before the coming change is made. It waits for that, unless it is called
 * within `deferringSyncs`. `onError` hears of a failure that is too late to be thrown.
 */
export function syncBeforeChange(path: string, onError: (error: unknown) => void): void {
  if (started) started.push(syncInBackground(path, onError));
  else syncPath(path);
}

/** The caller must wait for `synced` before it makes its change. */
export function deferringSyncs<Result>(work: () => Result): {
  result: Result;
  synced: Promise<unknown>;
} {
  const own: Promise<void>[] = [];
  started = own;
  try {
    const result = work();
    return { result, synced: Promise.all(own) };
  } finally {
    started = undefined;
  }
}
