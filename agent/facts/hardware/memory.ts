import type { Loose } from '../../values/convert.ts';
import { parseLabelled } from '../read.ts';

export const MEMORY_FACTS = [
  'memtotal_mb',
  'memfree_mb',
  'swaptotal_mb',
  'swapfree_mb',
  'memory_mb',
] as const;

export function describeMemory(meminfo: string): Record<(typeof MEMORY_FACTS)[number], Loose> {
  const sizes = new Map(parseLabelled(meminfo));
  const megabytes = (name: string): number =>
    Math.floor(parseInt(sizes.get(name) ?? '0', 10) / 1024);
  const total = megabytes('MemTotal');
  const free = megabytes('MemFree');
  const swapTotal = megabytes('SwapTotal');
  const swapFree = megabytes('SwapFree');
  const reclaimable = free + megabytes('Cached') + megabytes('Buffers');
  return {
    memtotal_mb: total,
    memfree_mb: free,
    swaptotal_mb: swapTotal,
    swapfree_mb: swapFree,
    memory_mb: {
      real: { total, used: total - free, free },
      nocache: { free: reclaimable, used: total - reclaimable },
      swap: {
        total: swapTotal,
        free: swapFree,
        used: swapTotal - swapFree,
        cached: megabytes('SwapCached'),
      },
    },
  };
}
