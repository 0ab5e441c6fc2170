import { inherit } from '../../playbook/plays/context.ts';
import { findTaskFile, includeArguments, roleRequestOf } from '../../playbook/plays/includes.ts';
import { BLOCK_KEYWORDS, checkKeywords } from '../../playbook/plays/keywords.ts';
import type { Loader } from '../../playbook/plays/loader.ts';
import type { Context, TaskNode } from '../../playbook/plays/model.ts';
import { parseTask } from '../../playbook/plays/task.ts';
import { metaActionOf } from '../../engine/flow/meta.ts';
import { isTemplate } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import type { Position } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { Inspection } from './inspection.ts';
import { checkModule } from './modules.ts';
import { checkRoleUse } from './roles.ts';
import { checkConditions, checkPlugin, checkStrings } from './templates.ts';

const CONNECTIONS = /(^|\.)(local|ssh|smart|paramiko|paramiko_ssh)$/;

/** The keywords that plays, roles, blocks and tasks share. */
export function checkCommonKeywords(inspection: Inspection, source: Dict, fallback: Position): void {
  const at = (key: string): Position => positionOf(source, key) ?? fallback;
  const literal = (key: string): string[] =>
    toList(source.get(key))
      .map(str)
      .filter((text) => text !== '' && !isTemplate(text));
  for (const key of ['when', 'changed_when', 'failed_when', 'until'])
    checkConditions(inspection, source.get(key), at(key));
  for (const name of literal('notify')) inspection.notifications.push({ name, position: at('notify') });
  for (const name of literal('connection').filter((each) => !CONNECTIONS.test(each))) {
    inspection.findings.add('unsupported', `the connection '${name}' leads to another machine`, at('connection'));
  }
  for (const name of literal('delegate_to').filter((each) => !['localhost', '127.0.0.1', '::1'].includes(each))) {
    inspection.findings.add(
      'warning',
      `a task that is delegated to '${name}' runs only on that machine`,
      at('delegate_to'),
    );
  }
}

function checkInclude(inspection: Inspection, loader: Loader, task: TaskNode): void {
  const { options } = includeArguments(task);
  if (task.builtin.endsWith('_role'))
    return checkRoleUse(inspection, loader, roleRequestOf(task, options), task.context, task.position);
  const name = str(options.get('file') ?? '');
  if (!isTemplate(name)) checkTaskFile(inspection, loader, findTaskFile(loader, name, task), task.context);
}

function checkTask(inspection: Inspection, loader: Loader, source: Dict, context: Context): void {
  const task = parseTask(loader, source, context);
  const { builtin, loop, position } = task;
  if (context.isHandler)
    inspection.handlerNames.push(...[task.name ?? [], toList(source.get('listen')).map(str)].flat());
  if (loop?.lookup !== undefined)
    checkPlugin(inspection, 'lookup', loop.lookup, positionOf(source, `with_${loop.lookup}`) ?? position);
  if (builtin === 'meta') metaActionOf(task);
  else if (/^(include|(include|import)_(tasks|role))$/.test(builtin)) checkInclude(inspection, loader, task);
  else checkModule(inspection, task);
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
    return findings.add('broken', 'this must be a list of tasks', at, 'Each task starts with "- ".');
  for (const [index, source] of written.entries()) {
    const position = positionOf(written, index) ?? at;
    findings.subject = position;
    if (!(source instanceof Dict)) {
      findings.add(
        'broken',
        'a task must be a mapping',
        position,
        'A task is "- MODULE: OPTIONS", with a space after the colon.',
      );
      continue;
    }
    const sections = ['block', 'rescue', 'always'].filter((key) => source.has(key));
    for (const [key, value] of source) {
      // A name that cannot be rendered is shown as it is.
      if (key !== 'name' && !sections.includes(str(key)))
        checkStrings(inspection, value, positionOf(source, key) ?? position);
    }
    checkCommonKeywords(inspection, source, position);
    if (sections.length === 0) findings.attempt(position, () => checkTask(inspection, loader, source, context));
    else findings.attempt(position, () => checkKeywords(source, BLOCK_KEYWORDS, 'Block'));
    for (const key of sections) {
      const inner = findings.attempt(position, () => inherit(loader, context, source)) ?? context;
      checkTasks(inspection, loader, source.get(key) ?? null, inner, positionOf(source, key) ?? position);
    }
  }
  findings.subject = undefined;
}

export function checkTaskFile(inspection: Inspection, loader: Loader, file: string, outer: Context): void {
  const key = `${outer.isHandler} ${file}`;
  if (inspection.visited.has(key)) return;
  inspection.visited.add(key).add(file);
  checkTasks(
    inspection,
    loader,
    inspection.load(file) ?? null,
    { ...outer, files: [file, ...outer.files] },
    { file, line: 1 },
  );
}
