import { parseLabelled, words } from '../read.ts';

export const PROCESSOR_FACTS = [
  'processor',
  'processor_count',
  'processor_cores',
  'processor_threads_per_core',
  'processor_vcpus',
  'flags',
] as const;

/** The lines of /proc/cpuinfo that make up the `processor` list. */
const DESCRIPTIVE = new Set(['processor', 'Processor', 'vendor_id', 'Vendor', 'model name', 'cpu']);

export function describeProcessors(
  cpuinfo: string,
): Record<(typeof PROCESSOR_FACTS)[number], number | string[]> {
  const lines = parseLabelled(cpuinfo);
  const valuesOf = (label: string): string[] =>
    lines.filter(([name]) => name === label).map(([, value]) => value);
  const logical = valuesOf('processor').length || Number(valuesOf('# processors')[0] ?? 1);
  const cores = Number(valuesOf('cpu cores')[0] ?? 1);
  return {
    processor: lines.filter(([name]) => DESCRIPTIVE.has(name)).map(([, value]) => value),
    // Where the kernel names no sockets, as on ARM, each processor counts as one.
    processor_count: new Set(valuesOf('physical id')).size || logical,
    processor_cores: cores,
    processor_threads_per_core: Math.ceil(Number(valuesOf('siblings')[0] ?? cores) / cores),
    processor_vcpus: logical,
    flags: words(valuesOf('flags')[0] ?? valuesOf('Features')[0] ?? ''),
  };
}
