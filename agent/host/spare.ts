// Locks and sockets must work when the disk that they belong on is full or read-only. Their spare
// place is in memory.
import { join } from 'node:path';
import { stableHash } from '../values/stable-hash.ts';

/** Where a path's stand-in is. Undefined for a user who has no runtime folder. */
export function fallbackPathOf(path: string): string | undefined {
  const runtime = process.geteuid?.() === 0 ? '/run' : process.env.XDG_RUNTIME_DIR;
  return runtime ? join(runtime, 'kedge', stableHash(path).toString(16)) : undefined;
}
