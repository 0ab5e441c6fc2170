// Which hosts are this host's canaries, and what they have reported.
import type { CanaryReport, NamedCanaries } from '../core/protocol.ts';
import type { Inventory } from '../playbook/inventory/inventory.ts';
import { errorText } from '../report/task-event.ts';
import { keepSettings, lastGoodContent } from '../settings/last-good.ts';
import { withFileContent, type Settings } from '../settings/settings.ts';
import type { ReportKeys } from './report-keys.ts';
import { Reports, type Reading } from './repository.ts';
import { isSilent } from './view.ts';

export function nameCanaries(
  pattern: string,
  inventory: Inventory,
  own: string,
  listed: ReportKeys,
): NamedCanaries {
  const hosts = inventory.match(pattern);
  const keys = hosts.flatMap((host) => (listed.get(host) ?? []).map((key) => ({ host, key })));
  return { hosts, keys, isOneOfThem: hosts.includes(own) };
}

function unreliable(host: string, doubt: string): CanaryReport {
  return { host, doubt, applied: [], failed: [] };
}

function summarise(host: string, reading: Reading | undefined): CanaryReport {
  if (!reading) return unreliable(host, 'has never reported');
  if ('fault' in reading) return unreliable(host, reading.fault);
  const { troubles, applied, failed } = reading.report;
  const doubt = isSilent(reading.report, Date.now()) ? 'has gone silent' : troubles[0];
  return { host, doubt, applied, failed };
}

/** The settings that last reached the reports, where the file has changed since. */
function earlierSettings(settings: Settings): Settings | undefined {
  const { file, fileContent } = settings;
  const content = file === undefined ? undefined : lastGoodContent(file, 'readReports');
  if (!content || content.toString('base64') === fileContent) return undefined;
  return withFileContent(settings, content);
}

/**
 * Falls back on earlier settings: a commit that breaks the address or the credentials must not
 * block its own fix.
 */
async function readReports(
  settings: Settings,
  keys: ReportKeys,
  hosts: readonly string[],
): Promise<ReadonlyMap<string, Reading>> {
  const read = (some: Settings): Promise<ReadonlyMap<string, Reading>> =>
    new Reports(some.reports ?? '', some).read(keys, hosts);
  try {
    const readings = await read(settings);
    keepSettings(settings, 'readReports');
    return readings;
  } catch (error) {
    const earlier = earlierSettings(settings);
    if (!earlier) throw error;
    return read(earlier).catch(() => Promise.reject(error));
  }
}

/** Reports that cannot be read hold the host, as silent canaries do. */
export async function readCanaries(
  settings: Settings,
  { hosts, keys = [] }: NamedCanaries,
): Promise<CanaryReport[]> {
  const listed = new Map<string, string[]>();
  for (const { host, key } of keys) listed.set(host, [...(listed.get(host) ?? []), key]);
  try {
    const readings = await readReports(settings, listed, hosts);
    return hosts.map((host) => summarise(host, readings.get(host)));
  } catch (error) {
    return hosts.map((host) => unreliable(host, errorText(error)));
  }
}
