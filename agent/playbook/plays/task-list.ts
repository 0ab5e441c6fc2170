import { isTemplate } from '../../template/templar.ts';
import { behaves } from '../../values/behaviours.ts';
import { toDict, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { formatPosition, ParseError } from '../../values/errors.ts';
import { repr, str, typeName } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { inherit, inheritKeywords, renderStatic, varsOf } from './context.ts';
import { findTaskFile, includeArguments, roleRequestOf, type RoleRequest } from './includes.ts';
import { BLOCK_KEYWORDS, checkKeywords } from './keywords.ts';
import type { Loader } from './loader.ts';
import type { BlockNode, Context, Node, Role, TaskNode } from './model.ts';

import { validationTask } from './role-validation.ts';
import { enterRole, loadRole, roleFile } from './role.ts';
import { parseTask } from './task.ts';

/** Far above real use, and low enough that a file that includes itself is refused at once. */
export const DEEPEST_INCLUDE = 200;

/** The tasks under one key of a play or block. */
export function loadSection(loader: Loader, source: Dict, key: string, context: Context): Node[] {
  const written = source.get(key) ?? [];
  if (Array.isArray(written)) return loadTasks(loader, written, context);
  throw new ParseError(
    `A malformed block was encountered while loading ${key}: ` +
      `${str(written)} should be a list or None but is <class '${typeName(written)}'>`,
    { position: positionOf(source, key), hint: 'Each task starts with "- ".' },
  );
}

export function loadTaskFile(loader: Loader, path: string, outer: Context): Node[] {
  if (outer.files.length >= DEEPEST_INCLUDE) {
    throw new ParseError(`Task files include each other more than ${DEEPEST_INCLUDE} deep`, {
      position: { file: path },
      hint:
        'A file that includes itself needs include_tasks, ' +
        'with a condition that ends the recursion.',
    });
  }
  const written = loader.library.files.load(path) ?? [];
  if (Array.isArray(written))
    return loadTasks(loader, written, { ...outer, files: [path, ...outer.files] });
  throw new ParseError('included task files must contain a list of tasks', {
    position: positionOf(written) ?? { file: path, line: 1 },
    hint: 'Each task starts with "- ".',
  });
}

function loadTasks(loader: Loader, items: Value[], context: Context): Node[] {
  return items.flatMap((item, index) => {
    if (!(item instanceof Dict)) {
      throw new ParseError(
        `A malformed block was encountered: ${repr(item)} should be a task, which is a mapping`,
        {
          position: positionOf(items, index),
          hint: 'A task is "- MODULE: OPTIONS", with a space after the colon.',
        },
      );
    }
    if (isBlock(item)) return [loadBlock(loader, item, context)];
    return expandImport(loader, parseTask(loader, item, context));
  });
}

function isBlock(item: Value): boolean {
  return item instanceof Dict && (item.has('block') || item.has('rescue') || item.has('always'));
}

/** Among handlers a block only shares its keywords. Each task in it is a handler of its own. */
function checkHandlerBlock({ library }: Loader, source: Dict): void {
  const inner = toList(source.get('block')).find(isBlock);
  if (inner !== undefined) {
    throw new ParseError('Using a block as a handler is not supported.', {
      position: positionOf(inner),
      hint: 'Handlers may stand in a block, but not in a block inside another.',
    });
  }
  for (const key of ['rescue', 'always'].filter((each) => source.has(each))) {
    const position = positionOf(source, key);
    const place = position ? ` (at ${formatPosition(position)})` : '';
    library.warn(`As in Ansible, the '${key}' of a block among handlers never runs${place}.`);
  }
}

function loadBlock(loader: Loader, source: Dict, outer: Context): BlockNode {
  const position = positionOf(source);
  checkKeywords(source, BLOCK_KEYWORDS, 'Block');
  if (!source.has('block')) {
    throw new ParseError(
      `'${source.has('rescue') ? 'rescue' : 'always'}' keyword cannot be used without 'block'`,
      { position },
    );
  }
  const context = inherit(loader, outer, source);
  const section = (key: string): Node[] => loadSection(loader, source, key, context);
  if (outer.isHandler) {
    checkHandlerBlock(loader, source);
    return { kind: 'block', block: section('block'), rescue: [], always: [] };
  }
  return {
    kind: 'block',
    block: section('block'),
    rescue: section('rescue'),
    always: section('always'),
  };
}

/** The old `include` is an import wherever nothing about it has to wait for the run. */
function isStaticInclude(task: TaskNode): boolean {
  if (task.builtin !== 'include' || task.loop || task.context.isDynamic) return false;
  const { argument } = task;
  return !isTemplate(
    typeof argument === 'string' ? argument : str(includeArguments(task).options.get('file') ?? ''),
  );
}

/** A role's tasks, after those of its dependencies. Its handlers join the play's. */
export function loadRoleTasks(loader: Loader, role: Role, outer: Context, validate = true): Node[] {
  const context = inheritKeywords(loader, enterRole(outer, role), role.entry);
  const before = role.dependencies.flatMap((dependency) =>
    loadRoleTasks(loader, dependency, context),
  );
  const handlers = roleFile(role, 'handlers', role.from.handlers);
  if (handlers !== undefined) {
    loader.contents.handlers.push(loadTaskFile(loader, handlers, { ...context, isHandler: true }));
  }
  const file = roleFile(role, 'tasks', role.from.tasks);
  const tasks = file === undefined ? [] : loadTaskFile(loader, file, context);
  return [
    ...before,
    {
      kind: 'role',
      role,
      tasks: [...(validate ? validationTask(loader, role, context) : []), ...tasks],
    },
  ];
}

/** The tasks of an `import_role` or `include_role`. */
export function loadIncludedRole(
  loader: Loader,
  request: RoleRequest,
  task: TaskNode,
  outer: Context,
): Node[] {
  const entry = toDict({ role: request.name, vars: varsOf(task.source) });
  const include = outer.includedBy?.at(-1);
  const loopVariables = include?.task === task ? include.loopVariables : undefined;
  const role = loadRole(loader, entry, task.context, task.position, { ...request, loopVariables });
  const parent = outer.roles.at(-1);
  const context = parent ? { ...outer, includingRoles: [parent, ...outer.includingRoles] } : outer;
  const tasks = loadRoleTasks(loader, role, context, request.validate);
  // After the roles that it imports, so that its variables win.
  if (request.isPublic !== false || behaves('includedRolesAreNamed'))
    loader.contents.roles.push(role);
  return tasks;
}

/** What an import stands for; any other task stands for itself. */
function expandImport(loader: Loader, task: TaskNode): Node[] {
  const { builtin, position, context } = task;
  if (!builtin.startsWith('import_') && !builtin.startsWith('include')) return [task];
  if (builtin === 'include')
    loader.library.deprecate('"include" is deprecated, use include_tasks/import_tasks instead.');
  if (context.isHandler && builtin.endsWith('_role')) {
    throw new ParseError(`Using '${task.action}' as a handler is not supported.`, { position });
  }
  if (builtin === 'import_playbook') {
    throw new ParseError('import_playbook is not a task', {
      position,
      hint: 'It stands beside plays, at the top level.',
    });
  }
  if (builtin === 'include_tasks' || builtin === 'include_role') includeArguments(task);
  if (builtin !== 'import_tasks' && builtin !== 'import_role' && !isStaticInclude(task))
    return [task];
  if (task.loop) {
    const mend = builtin.replace('import', 'include');
    throw new ParseError(
      `You cannot use loops on '${builtin}' statements. You should use '${mend}' instead.`,
      { position },
    );
  }
  const { options, params } = includeArguments(task);
  const rendered = new Dict(
    options.entries().map(([key, raw]) => [key, renderStatic(loader, raw, context, position)]),
  );
  if (builtin === 'import_role')
    return loadIncludedRole(loader, roleRequestOf(task, rendered), task, context);
  const path = findTaskFile(loader, str(rendered.get('file') ?? ''), task);
  // The variables of the old `include` outrank facts, whether it is static or not.
  const own =
    builtin === 'include' ? [...context.vars.slice(task.outerContext.vars.length), params] : [];
  return loadTaskFile(loader, path, {
    ...context,
    includeParams: [...context.includeParams, ...own],
  });
}
