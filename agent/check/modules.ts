import { readText } from '../host/files.ts';
import { moduleNames } from '../modules/find.ts';
import type { Module } from '../modules/kit/module.ts';
import { needsPython } from '../modules/plugins/program-style.ts';
import { compileScript } from '../modules/plugins/script.ts';
import type { Loader } from '../playbook/plays/loader.ts';
import type { TaskNode } from '../playbook/plays/model.ts';
import { collectionsOf } from '../playbook/plays/role-paths.ts';
import { isScript, type PluginFile } from '../playbook/plugins/plugin-paths.ts';
import { splitQualified } from '../playbook/plugins/routing.ts';
import { isTemplate } from '../template/templar.ts';
import { toList } from '../values/convert.ts';
import type { Dict } from '../values/dict.ts';
import type { Position } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { suggest } from '../values/suggest.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { collectionWith, CORE_COLLECTION } from './ansible-names.ts';
import { globOf } from './computed-names.ts';
import type { Inspection } from './inspection.ts';
import { checkOptions, writtenOptions } from './options.ts';
import { checkSource } from './sources.ts';
import { isOwnCollection } from './template-plugins.ts';
import { checkConditions } from './templates.ts';
import { isTypoOf } from './variables.ts';

/** The options in which a module names the hosts and groups that it makes. */
const INVENTORY_OPTIONS = new Map([
  ['add_host', ['name', 'host', 'hostname', 'groups', 'group', 'groupname']],
  ['group_by', ['key', 'parents']],
]);

function checkModuleFile(
  { findings }: Inspection,
  file: PluginFile,
  name: string,
  position: Position,
): void {
  const text = readText(file.path) ?? '';
  if (isScript(file, text)) findings.attempt(position, () => compileScript(file.path, text));
  else if (needsPython(file.path))
    findings.add('python', `the module '${name}' is in Python`, position);
}

/** What would bring a module that is not here. Undefined if nothing would. */
function providerOf(
  inspection: Inspection,
  task: TaskNode,
  isLikeAnother: boolean,
): string | undefined {
  const { collection, rest = task.action } = splitQualified(task.action) ?? {};
  const known = collectionWith('module', rest);
  const named = (name: string): string =>
    CORE_COLLECTION.test(name) ? 'ansible-core' : `the collection ${name}`;
  if (collection !== undefined && CORE_COLLECTION.test(collection)) return known && named(known);
  if (known === undefined && isLikeAnother) return undefined;
  const mayHaveIt = (name: string): boolean =>
    !CORE_COLLECTION.test(name) && !isOwnCollection(inspection, name);
  if (collection !== undefined) return mayHaveIt(collection) ? named(collection) : undefined;
  const home = known ?? collectionsOf(task.context).find(mayHaveIt);
  if (home !== undefined) return named(home);
  return inspection.repository.absences.lacksRoles
    ? 'a role that is not here to be checked'
    : undefined;
}

function reportMissing(inspection: Inspection, task: TaskNode, position: Position): void {
  const { findings, site } = inspection;
  const { collection, rest = task.action } = splitQualified(task.action) ?? {};
  const names = [...site.pluginPaths.files('module').map((file) => file.name), ...moduleNames()];
  const isNamesake = (name: string): boolean =>
    site.modules.search.locate(collection ? `${collection}.${name}` : name) !== undefined;
  const provider = providerOf(
    inspection,
    task,
    names.some((name) => isTypoOf(rest, name) && isNamesake(name)),
  );
  if (provider === undefined)
    findings.add(
      'broken',
      `there is no module named '${task.action}'`,
      position,
      suggest(rest, names),
    );
  else findings.add('python', `the module '${task.action}' needs ${provider}`, position);
}

function noteMadeNames({ repository }: Inspection, module: Module, options: Dict): void {
  const written = (INVENTORY_OPTIONS.get(module.name) ?? []).flatMap((option) =>
    toList(options.get(option)),
  );
  repository.madeNames.push(...written.flatMap((name) => globOf(str(name)).split(/\s*,\s*/)));
}

/** A task's module: whether there is one, what it needs, its options and the file that it reads. */
export function checkModule(inspection: Inspection, loader: Loader, task: TaskNode): void {
  const { findings, site } = inspection;
  if (isTemplate(task.action)) return;
  const position = positionOf(task.source, task.action) ?? task.position;
  const location = site.modules.search.locate(task.action, collectionsOf(task.context));
  if (!location) return reportMissing(inspection, task, position);
  if (location.kind === 'file')
    return checkModuleFile(inspection, location.file, task.action, position);
  if (location.kind === 'action')
    return findings.add('python', `'${task.action}' is an action plugin in Python`, position);
  const { module } = location;
  const { options, complete } = writtenOptions(task, module);
  checkOptions(inspection, task, module, options, complete);
  checkSource(inspection, loader, task, module, options);
  noteMadeNames(inspection, module, options);
  for (const [name, option] of Object.entries(module.options)) {
    if (option.unrendered) checkConditions(inspection, options.get(name), position);
  }
}
