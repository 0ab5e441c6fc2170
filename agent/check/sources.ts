// The files of the repository that tasks name: templates, files to copy, scripts and variables.
import { dirname, join, resolve } from 'node:path';
import type { Module } from '../modules/kit/module.ts';
import type { Loader } from '../playbook/plays/loader.ts';
import type { TaskNode } from '../playbook/plays/model.ts';
import { findInSearchPath } from '../template/search.ts';
import { templateSettingsFrom, type TemplateSettings } from '../template/settings.ts';
import { isTemplate } from '../template/templar.ts';
import { parseBoolean } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { str } from '../values/repr.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { homesOf, knownFolders, matchesOf, spellingsOfPath } from './computed-names.ts';
import type { Inspection } from './inspection.ts';
import { filesUnder, isFolder } from './layout.ts';
import { isLiteral } from './options.ts';
import { peekYaml } from './peek.ts';
import { checkTemplateFile, checkVariableFile } from './templates.ts';

interface Source {
  loader: Loader;
  task: TaskNode;
  folder: 'files' | 'templates' | 'vars';
  options: Dict;
}

function settingsOf(options: Dict): TemplateSettings {
  const marks = options
    .entries()
    .filter(([key, value]) => str(key).endsWith('_string') && typeof value === 'string');
  return templateSettingsFrom(
    Object.fromEntries(marks.map(([key, value]) => [str(key), str(value)])),
  );
}

function checkContent(
  inspection: Inspection,
  file: string,
  { loader, task, folder, options }: Source,
): void {
  if (isFolder(file)) return;
  const folders = [...homesOf(loader, task), loader.play.folder];
  if (folder === 'templates')
    checkTemplateFile(inspection, { file, folders, settings: settingsOf(options) });
  if (folder === 'vars') checkVariableFile(inspection, file);
}

function checkComputedSource(inspection: Inspection, name: string, source: Source): void {
  const { loader, task, folder } = source;
  const { layout } = inspection.repository;
  const homes = homesOf(loader, task);
  const own = homes.flatMap((home) => filesUnder(join(home, folder)));
  const others = folder === 'templates' ? layout.templates : layout.yaml;
  for (const spelling of spellingsOfPath(inspection, name, task)) {
    const isBlank = !spelling.includes('/');
    const folders = homes.flatMap((home) =>
      isBlank ? [join(home, folder)] : [join(home, folder), home],
    );
    for (const { path, isForOtherSystem } of matchesOf(
      spelling,
      folders,
      [...own, ...others],
      knownFolders(loader, task),
    )) {
      // A folder of templates may also hold files that are copied as they are.
      const fits =
        folder === 'vars'
          ? peekYaml(path) instanceof Dict
          : path.endsWith('.j2') || !spelling.endsWith('}');
      if (fits)
        inspection.findings.withinSystem(isForOtherSystem, () =>
          checkContent(inspection, path, source),
        );
    }
  }
}

export function checkSource(
  inspection: Inspection,
  loader: Loader,
  task: TaskNode,
  module: Module,
  options: Dict,
): void {
  const { option, folder } = module.traits?.repositoryFile ?? {};
  const written = option === undefined ? undefined : options.get(option);
  const isRemote =
    parseBoolean(options.get('remote_src') ?? false) !== false ||
    parseBoolean(options.get('copy')) === false;
  if (typeof written !== 'string' || folder === undefined || isRemote) return;
  const source = { loader, task, folder, options };
  if (isTemplate(written) && folder !== 'files')
    return checkComputedSource(inspection, written, source);
  const name =
    module.freeForm === option && folder === 'files' ? (written.split(/\s/)[0] ?? '') : written;
  if (!isLiteral(name) || /^[/~$'"]|:\/\/|\{/.test(name)) return;
  // A role may use the files of any role that depends on it or includes it.
  const own = [
    ...task.context.roles.map((role) => role.path).reverse(),
    dirname(task.position.file),
    loader.play.folder,
  ];
  const { found, tried } = findInSearchPath(
    [...own, ...inspection.playbookFolders, ...inspection.roles],
    folder,
    name,
  );
  if (found !== undefined) return checkContent(inspection, found, source);
  const position = positionOf(task.argument, option) ?? task.position;
  if (
    inspection.repository.absences.noteSubmodule(
      name,
      tried.map((path) => resolve(path)),
      position,
    )
  )
    return;
  inspection.findings.add(
    'broken',
    `the file '${name}' is not in the repository`,
    position,
    `It is sought in ${folder}/.`,
  );
}
