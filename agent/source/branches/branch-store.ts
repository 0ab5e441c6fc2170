import type { RawObject } from '../git/objects.ts';

/** The same few things, for a server or for a folder on this machine. */
export interface BranchStore {
  /** The ids of the refs under a prefix, or of those that are named. */
  list(prefix: string, only?: readonly string[]): Promise<Map<string, string>>;
  /** Returns what finds the objects of these commits. It throws if any of them is too large. */
  open(commits: readonly string[]): Promise<(id: string) => Promise<RawObject | undefined>>;
  /**
   * Sets a ref, or with no `id` deletes it. `expected` is what it was last seen to be, which may
   * spare a request.
   */
  update(
    ref: string,
    change: { id?: string; objects?: readonly RawObject[]; expected?: string },
  ): Promise<void>;
}

export const LARGEST_OBJECT = 64 * 1024;

/** One of the commits is no record: it is too large, or holds too much. */
export class Oversized extends Error {}
