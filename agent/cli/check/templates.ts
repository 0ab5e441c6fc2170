import { dirname, join } from 'node:path';
import { readBytes, statOf } from '../../host/files.ts';
import { splitQualified } from '../../playbook/plugins/routing.ts';
import { findCandidates, type TemplatePluginKind } from '../../playbook/plugins/template-search.ts';
import { filters, lookups, tests } from '../../template/registry.ts';
import { isTemplate } from '../../template/templar.ts';
import { usesOf, type Origin } from '../../template/uses.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, type Position } from '../../values/errors.ts';
import { suggest } from '../../values/suggest.ts';
import { decodeBytes } from '../../values/text.ts';
import type { Value } from '../../values/value.ts';
import { isVault } from '../../values/vault.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { Inspection } from './inspection.ts';

const REGISTRIES = { filter: filters, test: tests, lookup: lookups };

export function checkPlugin(inspection: Inspection, kind: TemplatePluginKind, name: string, position: Position): void {
  const { pluginPaths, files, findings } = inspection;
  const isBuiltIn = REGISTRIES[kind].isBuiltIn(name);
  const { likely, possible } = findCandidates(pluginPaths, files, kind, name, isBuiltIn);
  const [file] = likely;
  const collection = splitQualified(name)?.collection;
  if (file?.path.endsWith('.py')) return findings.add('python', `the ${kind} '${name}' is in Python`, position);
  if (file || isBuiltIn) return;
  if (
    collection !== undefined &&
    !/^ansible\.(builtin|legacy)$/.test(collection) &&
    !pluginPaths.findCollection(collection)
  ) {
    return findings.add('python', `the ${kind} '${name}' needs the collection ${collection}`, position);
  }
  const hint = suggest(name, REGISTRIES[kind].names());
  if (hint === undefined && possible.some(({ path }) => path.endsWith('.py'))) {
    return findings.add('python', `the ${kind} '${name}' can only come from a Python plugin`, position);
  }
  findings.add('broken', `there is no ${kind} named '${name}'`, position, hint);
}

/** One piece of Jinja in a YAML file. */
function checkText(inspection: Inspection, text: string, origin: Origin, position: Position): void {
  try {
    for (const { kind, name } of usesOf(text, origin, inspection)) {
      if (kind !== 'name' && kind !== 'template') checkPlugin(inspection, kind, name, position);
    }
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    inspection.findings.add('broken', error.message, position, error.hint);
  }
}

/** Every template in some data. */
export function checkStrings(inspection: Inspection, value: Value, position: Position): void {
  if (typeof value === 'string' && isTemplate(value)) checkText(inspection, value, 'string', position);
  const entries = value instanceof Dict ? value.entries() : Array.isArray(value) ? [...value.entries()] : [];
  for (const [key, item] of entries) checkStrings(inspection, item, positionOf(value, key) ?? position);
}

export function checkConditions(inspection: Inspection, conditions: Value | undefined, position: Position): void {
  for (const [index, condition] of toList(conditions).entries()) {
    if (typeof condition !== 'string' || condition.trim() === '' || isTemplate(condition)) continue;
    checkText(inspection, condition, 'expression', positionOf(conditions, index) ?? position);
  }
}

export function checkTemplateFile(inspection: Inspection, file: string): void {
  const { findings, templates, layout, playbookFolders } = inspection;
  const bytes = readBytes(file);
  if (!bytes || isVault(bytes)) return;
  const { settings, task } = templates.get(file) ?? {};
  findings.subject = task;
  const uses =
    findings.attempt({ file, line: 1 }, () => usesOf(decodeBytes(bytes), { file, settings }, inspection)) ?? [];
  const homes = [...layout.roles, ...playbookFolders];
  const folders = [dirname(file), ...homes, ...homes.map((home) => join(home, 'templates'))];
  for (const { kind, name, line } of uses) {
    if (kind !== 'template' && kind !== 'name') checkPlugin(inspection, kind, name, { file, line });
    else if (kind === 'template' && !name.startsWith('/') && !folders.some((folder) => statOf(join(folder, name)))) {
      findings.add('warning', `the template '${name}' is not in the repository`, { file, line });
    }
  }
  findings.subject = undefined;
}
