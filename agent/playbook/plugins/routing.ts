import { join } from 'node:path';
import { readText, statOf } from '../../host/files.ts';
import { findAnsible } from '../../python/installation.ts';
import { Dict } from '../../values/dict.ts';
import type { Value } from '../../values/value.ts';
import type { DataFiles } from '../data-files.ts';
import type { PluginKind, PluginPaths } from './plugin-paths.ts';

export function splitQualified(name: string): { collection: string; rest: string } | undefined {
  const [, collection, rest] = /^(\w+\.\w+)\.(.+)$/.exec(name) ?? [];
  return collection === undefined || rest === undefined ? undefined : { collection, rest };
}

/** A part of a collection's meta/runtime.yml. */
export function runtimeEntry(
  paths: PluginPaths,
  files: DataFiles,
  collection: string,
  keys: string[],
): Value | undefined {
  const home = paths.findCollection(collection);
  const path = home && join(home, 'meta/runtime.yml');
  if (!path || !statOf(path)) return undefined;
  return keys.reduce<Value | undefined>(
    (data, key) => (data instanceof Dict ? data.get(key) : undefined),
    files.load(path),
  );
}

/**
 * Where the host's ansible-core says that a plugin of its own has moved. The table is too big to
 * parse for one name.
 */
function formerBuiltin(section: string, name: string): string | undefined {
  const packages = /^\w+$/.test(name) ? findAnsible()?.packages : undefined;
  const table = packages && readText(join(packages, 'ansible/config/ansible_builtin_runtime.yml'));
  const entries =
    table && new RegExp(`^  ${section}:\\n((?: {4}.*\\n|\\s*(?:#.*)?\\n)*)`, 'm').exec(table)?.[1];
  return entries
    ? new RegExp(`^    ${name}:\\n(?: {6}.*\\n)*? {6}redirect: (\\S+)`, 'm').exec(entries)?.[1]
    : undefined;
}

/** The name that a plugin has moved to, if it has. */
export function redirectOf(
  paths: PluginPaths,
  files: DataFiles,
  kind: PluginKind,
  name: string,
): string | undefined {
  const section = kind === 'module' ? 'modules' : kind;
  const { collection = 'ansible.builtin', rest = name } = splitQualified(name) ?? {};
  if (collection === 'ansible.builtin' || collection === 'ansible.legacy')
    return formerBuiltin(section, rest);
  const target = runtimeEntry(paths, files, collection, [
    'plugin_routing',
    section,
    rest,
    'redirect',
  ]);
  return typeof target === 'string' ? target : undefined;
}
