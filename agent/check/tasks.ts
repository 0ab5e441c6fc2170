import { dirname, join, resolve } from 'node:path';
import { metaActionOf } from '../engine/flow/meta.ts';
import { isInside, realPath } from '../host/files.ts';
import { isModule } from '../modules/find.ts';
import { inherit } from '../playbook/plays/context.ts';
import { findTaskFile, includeArguments, roleRequestOf } from '../playbook/plays/includes.ts';
import { BLOCK_KEYWORDS, checkKeywords } from '../playbook/plays/keywords.ts';
import type { Loader } from '../playbook/plays/loader.ts';
import type { Context, TaskNode } from '../playbook/plays/model.ts';
import { parseTask } from '../playbook/plays/task.ts';
import { isTemplate } from '../template/templar.ts';
import { toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, type Position } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { collectionWith } from './ansible-names.ts';
import { homesOf, knownFolders, matchesOf, spellingsOfPath } from './computed-names.ts';
import type { Inspection } from './inspection.ts';
import { checkCommonKeywords, underCondition } from './keywords.ts';
import { filesUnder, isYaml } from './layout.ts';
import { checkModule } from './modules.ts';
import { peekYaml } from './peek.ts';
import { checkRoleUse } from './roles.ts';
import { checkPlugin } from './template-plugins.ts';
import { checkFields } from './templates.ts';

const SECTIONS = ['block', 'rescue', 'always'];
const INCLUDE = /^(include|(include|import)_(tasks|role))$/;

/**
 * Whether a file that nothing names by itself holds tasks. In a folder for them, one that does not
 * parse counts too.
 */
export function holdsTasks(file: string): boolean {
  const data = peekYaml(file);
  if (/\/(tasks|handlers)\//.test(file)) return data === undefined || Array.isArray(data);
  const isAction = (key: string): boolean =>
    key === 'block' ||
    INCLUDE.test(key) ||
    isModule(key) ||
    /^\w+\.\w+\.\w+$/.test(key) ||
    !!collectionWith('module', key);
  const isTask = (item: Value): boolean =>
    item instanceof Dict && item.keys().map(str).filter(isAction).length === 1;
  return Array.isArray(data) && data.length > 0 && data.every(isTask);
}

/**
 * What is computed is taken to lead into another role, or among handlers, only if what is written
 * points there.
 */
function isPlausible(
  { repository, home }: Inspection,
  { context }: TaskNode,
  spelling: string,
  path: string,
): boolean {
  const written = spelling.replace(/\{\{[^]*?\}\}/g, '');
  const owner = repository.layout.roles.findLast((role) => role !== home && isInside(path, role));
  const isForeign = owner !== undefined && owner !== context.roles.at(-1)?.path;
  if (isForeign && !/\b(roles|tasks)\/|\.\.\//.test(written)) return false;
  return !path.includes('/handlers/') || context.isHandler || written.includes('handlers/');
}

function checkComputedInclude(
  inspection: Inspection,
  loader: Loader,
  task: TaskNode,
  name: string,
): void {
  const { findings, repository } = inspection;
  const role = task.context.roles.at(-1)?.path;
  const folders = [...homesOf(loader, task), join(role ?? loader.play.folder, 'tasks')];
  const own = role === undefined ? [] : filesUnder(join(role, 'tasks')).filter(isYaml);
  const candidates = [...own, ...repository.layout.yaml];
  for (const spelling of spellingsOfPath(inspection, name, task)) {
    const places = spelling.includes('/') ? [...folders, loader.play.folder] : folders;
    for (const { path, isForOtherSystem } of matchesOf(
      spelling,
      places,
      candidates,
      knownFolders(loader, task),
    )) {
      if (
        task.context.files.includes(path) ||
        !isPlausible(inspection, task, spelling, path) ||
        !holdsTasks(path)
      )
        continue;
      findings.withinSystem(isForOtherSystem, () =>
        checkTaskFile(inspection, loader, path, task.context),
      );
    }
  }
}

function checkInclude(inspection: Inspection, loader: Loader, task: TaskNode): void {
  const { options } = includeArguments(task);
  const { context, position } = task;
  if (task.builtin.endsWith('_role'))
    return checkRoleUse(inspection, loader, roleRequestOf(task, options), context, position);
  const name = str(options.get('file') ?? '');
  if (isTemplate(name)) return checkComputedInclude(inspection, loader, task, name);
  try {
    checkTaskFile(inspection, loader, findTaskFile(loader, name, task), context);
  } catch (error) {
    const paths = [dirname(position.file), loader.play.folder].map((folder) =>
      resolve(folder, name),
    );
    if (
      !(error instanceof KedgeError) ||
      !inspection.repository.absences.noteSubmodule(name, paths, position)
    )
      throw error;
  }
}

function checkTask(inspection: Inspection, loader: Loader, source: Dict, context: Context): void {
  const task = parseTask(loader, source, context);
  const { builtin, loop, position } = task;
  if (context.isHandler) inspection.repository.handlerNames.push(...toList(task.name).map(str));
  const lookup = loop?.lookup;
  if (lookup !== undefined) {
    inspection.later(() =>
      checkPlugin(inspection, 'lookup', lookup, positionOf(source, `with_${lookup}`) ?? position),
    );
  }
  if (builtin === 'meta') metaActionOf(task);
  else if (INCLUDE.test(builtin)) checkInclude(inspection, loader, task);
  else
    inspection.later(() =>
      inspection.findings.attempt(position, () => checkModule(inspection, loader, task)),
    );
}

/** A task or a block. */
function checkEntry(
  inspection: Inspection,
  loader: Loader,
  source: Dict,
  context: Context,
  position: Position,
): void {
  const { findings } = inspection;
  const sections = SECTIONS.filter((key) => source.has(key));
  checkFields(inspection, source, sections, position);
  checkCommonKeywords(inspection, loader, source, position);
  if (context.isHandler)
    inspection.repository.handlerNames.push(...toList(source.get('listen')).map(str));
  if (sections.length === 0)
    return findings.attempt(position, () => checkTask(inspection, loader, source, context));
  findings.attempt(position, () => checkKeywords(source, BLOCK_KEYWORDS, 'Block'));
  const inner = findings.attempt(position, () => inherit(loader, context, source)) ?? context;
  for (const key of sections) {
    checkTasks(
      inspection,
      loader,
      source.get(key) ?? null,
      inner,
      positionOf(source, key) ?? position,
    );
  }
}

export function checkTasks(
  inspection: Inspection,
  loader: Loader,
  written: Value,
  context: Context,
  at: Position,
): void {
  const { findings } = inspection;
  if (written === null) return;
  if (!Array.isArray(written))
    return findings.add(
      'broken',
      'this must be a list of tasks',
      at,
      'Each task starts with "- ".',
    );
  for (const [index, source] of written.entries()) {
    const position = positionOf(written, index) ?? at;
    findings.within({ subject: position }, () => {
      if (source instanceof Dict)
        return underCondition(inspection, source, () =>
          checkEntry(inspection, loader, source, context, position),
        );
      const hint = 'A task is "- MODULE: OPTIONS", with a space after the colon.';
      findings.add('broken', 'a task must be a mapping', position, hint);
    });
  }
}

export function checkTaskFile(
  inspection: Inspection,
  loader: Loader,
  path: string,
  outer: Context,
): void {
  const { repository } = inspection;
  const file = realPath(path);
  repository.enter(file);
  if (!repository.enter(`${outer.isHandler} ${file}`)) return;
  const context = { ...outer, files: [path, ...outer.files] };
  checkTasks(inspection, loader, inspection.load(path) ?? null, context, { file: path, line: 1 });
}
