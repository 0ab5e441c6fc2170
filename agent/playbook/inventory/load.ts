import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { expandPath } from '../../host/paths.ts';
import { compareText } from '../../values/compare.ts';
import { errorCode, formatPosition, KedgeError, messageOf } from '../../values/errors.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import type { AnsibleConfig } from '../config/config.ts';
import { Inventory, type InventoryContext } from './inventory.ts';
import { enabledFormats } from './sources/index.ts';
import { folderOfSource } from './variable-files.ts';

const DEFAULT_SOURCE = '/etc/ansible/hosts';
const NOT_SOURCES = /^(\.|(host_vars|group_vars|vars_plugins)$)/;

function isIgnored(name: string, config: AnsibleConfig): boolean {
  return (
    NOT_SOURCES.test(name) ||
    config.list('INVENTORY_IGNORE_EXTS').some((extension) => name.endsWith(extension)) ||
    config.list('INVENTORY_IGNORE_PATTERNS').some((pattern) => compileRegex(pattern).search(name))
  );
}

function describeFailure(source: string, format: string, error: unknown): string {
  if (!(error instanceof KedgeError) && errorCode(error) === undefined) throw error;
  const { position, hint } = error instanceof KedgeError ? error : {};
  const reason = [position?.line && `${formatPosition(position)}:`, messageOf(error), hint].filter(Boolean).join(' ');
  return ` * Failed to parse ${source} with ${format} plugin: ${reason}`;
}

/** Tries each format in turn. Why they failed is told only if all do. */
function readFile(source: string, inventory: Inventory): boolean {
  const failures: string[] = [];
  inventory.fleet.origin = { file: source, folder: folderOfSource(source) ?? null };
  try {
    for (const [name, format] of enabledFormats(inventory.context)) {
      if (!format.accepts(source, inventory)) continue;
      try {
        format.read(source, inventory);
        return true;
      } catch (error) {
        failures.push(describeFailure(source, name, error));
      }
    }
  } finally {
    inventory.fleet.origin = undefined;
  }
  if (failures.length > 0) inventory.broken.push(source);
  for (const failure of failures) inventory.context.site.warn(failure);
  return false;
}

function readFolder(folder: string, inventory: Inventory): boolean {
  const names = readdirSync(folder).filter((name) => !isIgnored(name, inventory.context.config));
  return names
    .sort(compareText)
    .map((name) => readSource(join(folder, name), inventory))
    .includes(true);
}

function readSource(source: string, inventory: Inventory): boolean {
  const { config, site } = inventory.context;
  const info = statOf(source);
  if (!info && source === DEFAULT_SOURCE) return false;
  if ((info?.isDirectory() ? readFolder : readFile)(source, inventory)) return true;
  if (config.bool('INVENTORY_ANY_UNPARSED_IS_FAILED')) {
    throw new KedgeError(`Completely failed to parse inventory source ${source}`);
  }
  site.warn(`Unable to parse ${source} as an inventory source`);
  return false;
}

/** Reads files, folders, scripts and host lists. With no sources, it reads those that the settings name. */
export function loadInventory(sources: readonly string[], context: InventoryContext): Inventory {
  const { config, site } = context;
  const { cwd, env } = config.surroundings;
  const absolute = (sources.length > 0 ? sources : config.list('DEFAULT_HOST_LIST')).filter(Boolean).map((source) => {
    const path = resolve(cwd, expandPath(source, env));
    return source.includes(',') && !statOf(path) ? source : path;
  });
  const inventory = new Inventory(absolute, context);
  if (absolute.map((source) => readSource(source, inventory)).includes(true)) {
    const { fleet } = inventory;
    fleet.reconcile();
    for (const name of fleet.groups.keys()) {
      if (fleet.hosts.has(name)) site.warn(`Found both group and host with same name: ${name}`);
    }
  } else if (config.bool('INVENTORY_UNPARSED_IS_FAILED')) {
    throw new KedgeError('No inventory was parsed, please check your configuration and options.');
  } else if (config.bool('INVENTORY_UNPARSED_WARNING')) {
    site.warn('No inventory was parsed, only implicit localhost is available');
  }
  return inventory;
}
