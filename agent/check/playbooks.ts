import { dirname, resolve } from 'node:path';
import { isKnownStrategy } from '../engine/flow/sections.ts';
import { locateVarsFile } from '../engine/variables/vars-files.ts';
import { statOf } from '../host/files.ts';
import { EMPTY_CONTEXT, inheritKeywords, varsOf } from '../playbook/plays/context.ts';
import type { Loader } from '../playbook/plays/loader.ts';
import { checkPlay } from '../playbook/plays/play.ts';
import { findPlaybook, importKeyOf } from '../playbook/plays/playbook.ts';
import { isTemplate } from '../template/templar.ts';
import { toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, type Position } from '../values/errors.ts';
import { parseKeyValues } from '../values/key-values.ts';
import { str } from '../values/repr.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { knownFolders, matchesOf } from './computed-names.ts';
import type { Inspection } from './inspection.ts';
import { checkCommonKeywords, underCondition } from './keywords.ts';
import { peekYaml } from './peek.ts';
import { checkRoleList } from './roles.ts';
import { checkTasks } from './tasks.ts';
import { checkFields, checkVariableFile } from './templates.ts';

const SECTIONS = ['handlers', 'pre_tasks', 'tasks', 'post_tasks'];

function importedName(entry: Dict): string | undefined {
  const key = importKeyOf(entry);
  return key === undefined ? undefined : parseKeyValues(str(entry.get(key) ?? '')).rest.trim();
}

/** The playbooks that one imports by their paths. */
export function importsOf(file: string): string[] {
  const entries = toList(peekYaml(file)).filter((entry) => entry instanceof Dict);
  return entries
    .flatMap((entry) => importedName(entry) ?? [])
    .map((name) => resolve(dirname(file), name));
}

function checkVarsFiles(inspection: Inspection, loader: Loader): void {
  const { findings, repository } = inspection;
  const { source, folder } = loader.play;
  const written = source.get('vars_files');
  for (const [index, entry] of toList(written).entries()) {
    const names = toList(entry).map(str);
    const position =
      positionOf(written, index) ?? positionOf(source, 'vars_files') ?? loader.play.position;
    const found = names.flatMap((name) =>
      isTemplate(name) ? [] : (locateVarsFile(folder, name) ?? []),
    );
    for (const file of found) checkVariableFile(inspection, file);
    const folders = [resolve(folder, 'vars'), folder];
    for (const name of names.filter((each) => isTemplate(each) && !/^\{\{[^}]*\}\}$/.test(each))) {
      for (const { path, isForOtherSystem } of matchesOf(
        name,
        folders,
        repository.layout.yaml,
        knownFolders(loader),
      )) {
        if (peekYaml(path) instanceof Dict)
          findings.withinSystem(isForOtherSystem, () => checkVariableFile(inspection, path));
      }
    }
    if (found.length > 0 || names.some((name) => isTemplate(name) || /^[/~]/.test(name))) continue;
    const paths = names.map((name) => resolve(folder, name));
    if (repository.absences.noteSubmodule(names.join(), paths, position)) continue;
    findings.add('broken', `the file '${names.join("', '")}' is not in the repository`, position);
  }
}

function checkOnePlay(
  inspection: Inspection,
  source: Dict,
  folder: string,
  position: Position,
): void {
  const { findings, site } = inspection;
  const bare = inspection.loaderFor(folder, position, source);
  const vars = findings.attempt(position, () => varsOf(source)) ?? new Dict();
  const loader: Loader = { ...bare, play: { ...bare.play, vars } };
  const at = (key: string): Position => positionOf(source, key) ?? position;
  findings.attempt(position, () => checkPlay(site, loader.play));
  checkFields(inspection, source, [...SECTIONS, 'roles'], position);
  checkCommonKeywords(inspection, loader, source, position);
  checkVarsFiles(inspection, loader);
  const pattern = toList(source.get('hosts')).map(str);
  if (!pattern.some(isTemplate) && findings.focus.reach === 'reached') {
    inspection.patterns.push({ pattern, position: at('hosts') });
  }
  const strategy = str(source.get('strategy') ?? 'linear');
  if (!isTemplate(strategy) && !isKnownStrategy(strategy)) {
    findings.add('unsupported', `the strategy '${strategy}' is a plugin`, at('strategy'));
  }
  const context =
    findings.attempt(position, () => inheritKeywords(loader, EMPTY_CONTEXT, source)) ??
    EMPTY_CONTEXT;
  checkRoleList(inspection, loader, source.get('roles'), context);
  for (const key of SECTIONS) {
    checkTasks(
      inspection,
      loader,
      source.get(key) ?? null,
      { ...context, isHandler: key === 'handlers' },
      at(key),
    );
  }
}

function checkImport(
  inspection: Inspection,
  name: string,
  folder: string,
  position: Position,
): void {
  const { findings, site, repository } = inspection;
  if (isTemplate(name)) {
    const known = { playbook_dir: folder };
    for (const { path, isForOtherSystem } of matchesOf(
      name,
      [folder],
      repository.layout.playbooks,
      known,
    )) {
      findings.withinSystem(isForOtherSystem, () => checkPlaybook(inspection, path));
    }
    return;
  }
  try {
    checkPlaybook(inspection, findPlaybook(site, name, folder, position));
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    const { absences } = repository;
    if (absences.noteSubmodule(name, [resolve(folder, name)], position)) return;
    if (
      !/\.ya?ml$/.test(name) &&
      absences.noteRequired('playbook', name, position, [repository.root, folder])
    )
      return;
    findings.addError('broken', error, position);
  }
}

/**
 * Goes through a playbook as the loader does, but on past each fault, and into what a run would
 * include.
 */
export function checkPlaybook(inspection: Inspection, file: string): void {
  const { findings, repository } = inspection;
  if (!statOf(file)?.isFile() || !repository.enter(file)) return;
  const folder = dirname(file);
  inspection.playbookFolders.add(folder);
  inspection.site.pluginPaths.addPlaybookFolder(folder);
  const entries = inspection.load(file);
  // The loader itself says what is wrong with any other shape.
  if (!Array.isArray(entries)) return;
  for (const [index, entry] of entries.entries()) {
    if (!(entry instanceof Dict)) continue;
    const position = positionOf(entries, index) ?? { file };
    const name = importedName(entry);
    findings.within({ subject: position }, () => {
      if (name === undefined) checkOnePlay(inspection, entry, folder, position);
      else underCondition(inspection, entry, () => checkImport(inspection, name, folder, position));
    });
  }
}
