// What the site itself says of the fleet: where the reports are, which hosts there should be, and
// their keys.
import { join, resolve } from 'node:path';
import { readReportKeys, type ReportKeys } from '../../fleet/report-keys.ts';
import { statOf } from '../../host/files.ts';
import { AnsibleConfig } from '../../playbook/config/config.ts';
import { LOCALHOST_NAMES } from '../../playbook/inventory/addresses.ts';
import type { Inventory } from '../../playbook/inventory/inventory.ts';
import { checkoutOf } from '../../settings/places.ts';
import type { Settings } from '../../settings/settings.ts';
import { matchesGlob } from '../../values/glob.ts';
import { KedgeError } from '../../values/errors.ts';
import { openInventory } from '../inventory/open.ts';

export interface FleetSite {
  readonly folder: string | undefined;
  /** `[kedge] reports` in its ansible.cfg. */
  readonly reports: string | undefined;
  readonly keys: ReportKeys;
  /** The hosts that should report. */
  readonly expected: readonly string[];
  /** Whether `--limit` takes a host in. */
  includes(name: string): boolean;
}

interface SiteFlags {
  readonly site: string | undefined;
  readonly inventory: string[];
  readonly limit: string | undefined;
}

/**
 * The folder that is named, or the working one if it looks like a site, or this host's checkout.
 */
function findFolder(
  { site, inventory }: SiteFlags,
  settings: Settings,
): { folder?: string; sources: string[] } {
  if (site !== undefined && !statOf(site)?.isDirectory())
    throw new KedgeError(`There is no folder ${site}`);
  const named = inventory.map((source) => (statOf(source) ? resolve(source) : source));
  const isSite =
    inventory.length > 0 ||
    ['ansible.cfg', 'report_keys', 'local.yml'].some((name) => statOf(name));
  if (site !== undefined || isSite) return { folder: resolve(site ?? '.'), sources: named };
  const checkout = settings.repo === '' ? undefined : checkoutOf(settings);
  return checkout !== undefined && statOf(join(checkout, '.git'))
    ? { folder: checkout, sources: settings.inventory }
    : { sources: [] };
}

function limitOf(
  limit: string | undefined,
  inventory: Inventory | undefined,
): (name: string) => boolean {
  if (limit === undefined) return () => true;
  const matched = new Set(inventory?.match(limit));
  const globs = limit.split(',').map((part) => part.trim());
  return (name) =>
    inventory?.has(name) ? matched.has(name) : globs.some((glob) => matchesGlob(name, glob));
}

/** It changes the working folder to the site's. */
export function openFleetSite(flags: SiteFlags, settings: Settings): FleetSite {
  const { folder, sources } = findFolder(flags, settings);
  if (folder === undefined)
    return {
      folder,
      reports: undefined,
      keys: new Map(),
      expected: [],
      includes: limitOf(flags.limit, undefined),
    };
  process.chdir(folder);
  const config = new AnsibleConfig({ cwd: folder, env: process.env });
  const hasInventory =
    sources.length > 0 ||
    config.entry('defaults', 'inventory') !== undefined ||
    process.env.ANSIBLE_INVENTORY;
  const inventory = hasInventory
    ? openInventory(config, { sources, vaultIds: [], extraVars: [] })
    : undefined;
  // With part of the inventory unread, hosts that never reported would go unnoticed.
  if (inventory?.broken.length)
    throw new KedgeError(`The inventory ${inventory.broken.join(', ')} could not be read`);
  return {
    folder,
    reports: config.entry('kedge', 'reports')?.text.replace(/^(["'])(.*)\1$/, '$2'),
    keys: readReportKeys(folder),
    expected: inventory?.hostNames().filter((name) => !LOCALHOST_NAMES.includes(name)) ?? [],
    includes: limitOf(flags.limit, inventory),
  };
}
