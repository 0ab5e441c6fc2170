import { Reporter, type ReporterOptions } from '../report/reporter.ts';
import type { Settings } from '../settings/settings.ts';
import { hostNameOf } from './host-name.ts';
import { writeMetricsFile } from './metrics.ts';
import type { AgentMemory } from './status.ts';

/** A reporter for these settings. Whoever opens it closes it, after the run lock is released. */
export function reporterFor(
  settings: Settings,
  options: Omit<ReporterOptions, 'host'> = {},
  memory: () => AgentMemory = () => ({}),
): Reporter {
  const writeMetrics = (): void => {
    if (settings.metricsFile === undefined) return;
    writeMetricsFile(settings, memory());
  };
  return new Reporter(settings, { writeMetrics, ...options, host: hostNameOf(settings) });
}
