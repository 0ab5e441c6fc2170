// V8 trades memory for speed as a process gets older. The agent has no use for speed, and must be
// no larger after a year than after a minute. Runs are processes of their own, and are not
// affected.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const FLAGS = [
  '--semi-space-growth-factor=1',
  '--optimize-for-size',
  '--max-optimized-bytecode-size=0',
  '--expose-gc',
];
const MOST_GARBAGE_BYTES = 2 << 20;

/**
 * Returns a function to call now and then. It collects garbage long before V8 would, in about 10
 * ms.
 */
export function keepSmall(): () => void {
  FLAGS.forEach((flag) => setFlagsFromString(flag));
  const collect = runInNewContext('globalThis.gc') as (() => void) | undefined;
  const used = (): number => getHeapStatistics().used_heap_size;
  let afterCollection = 0;
  return () => {
    if (used() < afterCollection + MOST_GARBAGE_BYTES) return;
    collect?.();
    afterCollection = used();
  };
}
