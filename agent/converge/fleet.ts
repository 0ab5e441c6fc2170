// What a pass needs of the fleet: this machine's name in it, and its canaries.
import type { NamedCanaries, Outcome } from '../core/protocol.ts';
import { selectHosts } from '../engine/host-selection.ts';
import type { Site } from '../engine/site.ts';
import { nameCanaries, readCanaries } from '../fleet/canaries.ts';
import { readReportKeys } from '../fleet/report-keys.ts';
import { errorText } from '../report/task-event.ts';
import { LOCALHOST_NAMES } from '../playbook/inventory/addresses.ts';
import { hostNameOf } from '../state/host-name.ts';
import type { Attempt } from './attempt.ts';

function inventoryName(site: Site): string | undefined {
  try {
    return selectHosts(site, 'all').find((name) => !LOCALHOST_NAMES.includes(name));
  } catch {
    // The run will meet the same fault, and report it.
    return undefined;
  }
}

export function identifyInFleet(
  { settings, checkout, stored, warn }: Attempt,
  commit: string,
  site: Site,
): { name?: string; canaries?: NamedCanaries } {
  const name = settings.host ?? inventoryName(site);
  if (settings.after === undefined) return { name };
  const own = name ?? hostNameOf(settings);
  // A new commit is refused for a bad line. The good commit must still name the canaries, or they
  // could never pass a fix.
  const skipLine =
    commit === stored.state.good ? (error: Error) => warn(errorText(error)) : undefined;
  const keys = readReportKeys(checkout.path, skipLine);
  return { name, canaries: nameCanaries(settings.after, site.inventory, own, keys) };
}

export async function askCanaries({ settings, stored }: Attempt): Promise<Outcome> {
  const named = stored.state.canaries;
  return { type: 'canaries_read', reports: named ? await readCanaries(settings, named) : [] };
}
