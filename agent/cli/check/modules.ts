import { dirname } from 'node:path';
import { readText } from '../../host/files.ts';
import { moduleNames } from '../../modules/find.ts';
import type { Module } from '../../modules/kit/module.ts';
import { spellingsOf, validateOptions } from '../../modules/kit/validate.ts';
import { needsPython } from '../../modules/plugins/program-style.ts';
import { compileScript } from '../../modules/plugins/script.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { collectionsOf } from '../../playbook/plays/role-paths.ts';
import { isScript, type PluginFile } from '../../playbook/plugins/plugin-paths.ts';
import { splitQualified } from '../../playbook/plugins/routing.ts';
import { findAnsible } from '../../python/installation.ts';
import { findInSearchPath } from '../../template/search.ts';
import { templateSettingsFrom } from '../../template/settings.ts';
import { isTemplate } from '../../template/templar.ts';
import { parseBoolean } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import type { Position } from '../../values/errors.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import { str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { PyObject, type Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { Inspection } from './inspection.ts';
import { checkConditions } from './templates.ts';

/** First words of short names that Ansible passes on to collections. Without it here, nothing else tells them from typos. */
const MOVED_TO_COLLECTIONS = new Set(
  `win docker podman ec2 aws azure gcp os vmware k8s homebrew macports osx pkgng pkgin pkg5 openbsd portage
  portinstall rabbitmq mongodb redis postgresql mysql influxdb openssl x509 acme ldap lvol lvg zfs nmcli parted
  filesystem seport sefcontext selogin selinux apache2 supervisorctl composer yarn cpanm mail slack at crypttab
  capabilities redhat rhsm virt xbps opkg`.split(/\s+/),
);

/** The option that names a repository file, and the folder in which that is sought. */
const SOURCES = new Map([
  ['template', ['src', 'templates']],
  ['copy', ['src', 'files']],
  ['unarchive', ['src', 'files']],
  ['patch', ['src', 'files']],
  ['script', ['cmd', 'files']],
  ['include_vars', ['file', 'vars']],
]);

function isLiteral(value: Value): boolean {
  if (value instanceof Dict) return value.values().every(isLiteral);
  return Array.isArray(value)
    ? value.every(isLiteral)
    : !(value instanceof PyObject) && !(typeof value === 'string' && isTemplate(value));
}

/** The options as written. They are not `complete` where a variable may add more. */
function writtenOptions({ argument, source, context }: TaskNode, module: Module): { options: Dict; complete: boolean } {
  const extra = source.get('args') ?? null;
  const options = extra instanceof Dict ? extra.copy() : new Dict();
  let complete = typeof extra !== 'string' && !context.keywords.module_defaults;
  if (argument instanceof Dict) options.update(argument);
  else if (typeof argument === 'string') {
    const { pairs, rest } = parseKeyValues(argument, module.freeForm === 'cmd');
    options.update(pairs);
    if (rest.trim() !== '') options.set('_raw_params', rest.trim());
  }
  const freeForm = options.get('_raw_params');
  if (freeForm !== undefined && (module.freeForm !== undefined || !isLiteral(freeForm))) options.delete('_raw_params');
  if (freeForm !== undefined && module.freeForm !== undefined) options.set(module.freeForm, freeForm);
  else if (freeForm !== undefined) complete = false;
  return { options, complete };
}

function checkOptions(
  { findings }: Inspection,
  task: TaskNode,
  module: Module,
  options: Dict,
  complete: boolean,
): void {
  const spellings = spellingsOf(module.options);
  for (const [key, value] of options) {
    const position = positionOf(task.argument, key) ?? task.position;
    const name = spellings.get(str(key)) ?? '';
    const option = module.options[name];
    if (key === '_raw_params') findings.add('broken', `'${str(value)}' is not of the form key=value`, position);
    else if (!option && !module.openOptions && isLiteral(key)) {
      findings.add(
        'broken',
        `${module.name} has no option '${str(key)}'`,
        position,
        suggest(str(key), spellings.keys()),
      );
    } else if (option && isLiteral(value) && value !== null) {
      const alone = { name: module.name, options: { [name]: option } };
      const check = (): unknown => validateOptions(alone, new Dict([[name, value]]), {});
      findings.attempt(position, check, option.refused === undefined ? 'broken' : 'unsupported');
    }
  }
  const given = new Set(options.keys().map((key) => spellings.get(str(key))));
  const missing = Object.keys(module.options).filter((name) => module.options[name]?.required && !given.has(name));
  if (complete && missing.length > 0 && !given.has(undefined)) {
    findings.add(
      'broken',
      `${module.name} needs the option ${missing.map((name) => `'${name}'`).join(' and ')}`,
      task.position,
    );
  }
}

function checkSource(inspection: Inspection, task: TaskNode, module: Module, options: Dict): void {
  const [option = '', folder = ''] = SOURCES.get(module.name) ?? [];
  const written = options.get(option);
  const name = module.name === 'script' && typeof written === 'string' ? written.split(/\s/)[0] : written;
  const isRemote =
    parseBoolean(options.get('remote_src') ?? false) !== false || parseBoolean(options.get('copy')) === false;
  if (typeof name !== 'string' || isRemote || !isLiteral(name) || /^[/~$'"]|:\/\/|\{/.test(name)) return;
  // A role may use the files of any role that depends on it or includes it.
  const own = [...task.context.roles.map((role) => role.path), dirname(task.position.file)];
  const { found } = findInSearchPath([...own, ...inspection.playbookFolders, ...inspection.layout.roles], folder, name);
  if (found === undefined) {
    const position = positionOf(task.argument, option) ?? task.position;
    inspection.findings.add(
      'broken',
      `the file '${name}' is not in the repository`,
      position,
      `It is sought in ${folder}/.`,
    );
  } else if (module.name === 'template') {
    const literal = options
      .entries()
      .filter(([key, value]) => str(key).endsWith('_string') && typeof value === 'string');
    const settings = templateSettingsFrom(Object.fromEntries(literal.map(([key, value]) => [str(key), str(value)])));
    inspection.templates.set(found, { settings, task: task.position });
  }
}

function checkModuleFile({ findings }: Inspection, file: PluginFile, name: string, position: Position): void {
  const text = readText(file.path) ?? '';
  if (isScript(file, text)) findings.attempt(position, () => compileScript(file.path, text));
  else if (needsPython(file.path)) findings.add('python', `the module '${name}' is in Python`, position);
}

function reportMissing({ findings, pluginPaths }: Inspection, task: TaskNode, position: Position): void {
  const name = task.action;
  const { collection, rest = name } = splitQualified(name) ?? {};
  const hint = suggest(rest, [...pluginPaths.files('module').map((file) => file.name), ...moduleNames()]);
  const wanted = collection === undefined ? (hint ? [] : collectionsOf(task.context)) : [collection];
  const absent = wanted.find((each) => !/^ansible\.(builtin|legacy)$/.test(each) && !pluginPaths.findCollection(each));
  if (absent !== undefined) findings.add('python', `the module '${name}' needs the collection ${absent}`, position);
  else if (MOVED_TO_COLLECTIONS.has(name.split('_')[0] ?? '') && !findAnsible())
    findings.add('python', `the module '${name}' needs its collection`, position);
  else findings.add('broken', `there is no module named '${name}'`, position, hint);
}

/** A task's module: whether there is one, what it needs, its options and the file that it reads. */
export function checkModule(inspection: Inspection, task: TaskNode): void {
  if (isTemplate(task.action)) return;
  const position = positionOf(task.source, task.action) ?? task.position;
  const location = inspection.modules.locate(task.action, collectionsOf(task.context));
  if (!location) return reportMissing(inspection, task, position);
  if (location.kind === 'file') return checkModuleFile(inspection, location.file, task.action, position);
  if (location.kind === 'action')
    return inspection.findings.add('unsupported', `'${task.action}' is an action plugin in Python`, position);
  const { module } = location;
  const { options, complete } = writtenOptions(task, module);
  checkOptions(inspection, task, module, options, complete);
  checkSource(inspection, task, module, options);
  if (module.name === 'assert') checkConditions(inspection, options.get('that'), position);
}
