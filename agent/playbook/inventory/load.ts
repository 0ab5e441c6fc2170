import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { attempt } from '../../facts/read.ts';
import { readText, statOf } from '../../host/files.ts';
import { expandPath } from '../../host/paths.ts';
import { compareText } from '../../values/compare.ts';
import {
  errorCode,
  formatPosition,
  KedgeError,
  messageOf,
  ParseError,
} from '../../values/errors.ts';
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

interface Failure {
  format: string;
  error: KedgeError;
}

function failureOf(format: string, error: unknown): Failure {
  if (error instanceof KedgeError) return { format, error };
  if (errorCode(error) === undefined) throw error;
  return { format, error: new KedgeError(messageOf(error)) };
}

function describeFailure(
  source: string,
  { format, error: { position, message, hint } }: Failure,
): string {
  const reason = [position?.line && `${formatPosition(position)}:`, message, hint]
    .filter(Boolean)
    .join(' ');
  return ` * Failed to parse ${source} with ${format} plugin: ${reason}`;
}

function textOf(source: string): string {
  return attempt(() => readText(source)) ?? '';
}

/** Many a plain inventory is executable by mistake. */
function isProgram(source: string): boolean {
  return /^(#!|.ELF)/.test(textOf(source));
}

/** The formats that a file may be meant to be in, the likeliest first. */
function likelyFormats(source: string): string[] {
  const text = textOf(source);
  if (isProgram(source)) return ['script'];
  if (/^plugin:/m.test(text)) return ['auto'];
  if (source.endsWith('.toml')) return ['toml'];
  const isYaml = /\.(ya?ml|json)$/.test(source) || /^(---|[\w-]+:\s*)$/m.test(text);
  return isYaml ? ['yaml', 'auto'] : ['ini'];
}

/** Why a source could not be read, in the words of the format that it seems to be in. */
function faultOf(source: string, failures: Failure[]): KedgeError {
  const likely = likelyFormats(source).flatMap((name) =>
    failures.filter(({ format }) => format === name),
  );
  const error = (likely[0] ?? failures.at(-1))?.error;
  return new ParseError(`The inventory ${source} could not be read: ${error?.message}`, {
    position: error?.position ?? { file: source },
    hint: error?.hint,
  });
}

/** Tries each format in turn. Why they failed is told only if all do. */
function readFile(source: string, inventory: Inventory): boolean {
  const { context } = inventory;
  const failures: Failure[] = [];
  inventory.fleet.origin = { file: source, folder: folderOfSource(source) ?? null };
  try {
    for (const [name, format] of enabledFormats(context)) {
      if (!format.accepts(source, inventory)) continue;
      if (name.endsWith('script') && context.skipScript) {
        if (!isProgram(source)) continue;
        context.skipScript(source);
        return true;
      }
      try {
        format.read(source, inventory);
        return true;
      } catch (error) {
        failures.push(failureOf(name, error));
      }
    }
  } finally {
    inventory.fleet.origin = undefined;
  }
  if (failures.length > 0) inventory.broken.push(faultOf(source, failures));
  for (const failure of failures) context.site.warn(describeFailure(source, failure));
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

/**
 * Reads files, folders, scripts and host lists. With no sources, it reads those that the settings
 * name.
 */
export function loadInventory(sources: readonly string[], context: InventoryContext): Inventory {
  const { config, site } = context;
  const { cwd, env } = config.surroundings;
  const absolute = (sources.length > 0 ? sources : config.list('DEFAULT_HOST_LIST'))
    .filter(Boolean)
    .map((source) => {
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
