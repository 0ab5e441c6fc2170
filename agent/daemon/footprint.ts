// V8 trades memory for speed as a process gets older. The agent has no use for speed, and must be
// no larger after a year than after a minute. Runs are processes of their own, and are not
// affected.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const FLAGS = [
  '--semi-space-growth-factor=1',
  '--optimize-for-size',
  '--max-optimized-bytecode-size=0',
  '--no-sparkplug',
  '--no-maglev',
  // Most of the code that was loaded is for runs, or was needed only at the start.
  '--bytecode-old-age=1',
  '--expose-gc',
];
const MOST_GARBAGE_BYTES = 2 << 20;
/** This kind of collection also gives the free pages back to the kernel. */
const THOROUGH = { type: 'major', execution: 'sync', flavor: 'last-resort' };

/** Call it before kedge's code is loaded: that alone would bring in the optimiser, and 2 MB. */
export function preferSizeToSpeed(): void {
  FLAGS.forEach((flag) => setFlagsFromString(flag));
}

/** Returns a function to call now and then. It collects garbage long before V8 would. */
export function keepSmall(): () => void {
  const collect = runInNewContext('globalThis.gc') as ((how: object) => void) | undefined;
  const used = (): number => getHeapStatistics().used_heap_size;
  let afterCollection = 0;
  return () => {
    if (used() < afterCollection + MOST_GARBAGE_BYTES) return;
    collect?.(THOROUGH);
    afterCollection = used();
  };
}
