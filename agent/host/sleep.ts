import { setTimeout } from 'node:timers/promises';

/** Waits, unless the signal ends the wait first: then it fails with the signal's reason. */
export async function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  try {
    await setTimeout(Math.min(Math.max(0, milliseconds), 2 ** 31 - 1), undefined, { signal });
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  }
}
