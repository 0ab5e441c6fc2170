import { behaves } from '../../values/behaviours.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { inheritKeywords, varsOf } from './context.ts';
import type { RoleRequest } from './includes.ts';
import type { Loader } from './loader.ts';
import type { Context, Node, Role, TaskNode } from './model.ts';
import { enterRole, loadRole, roleFile } from './role.ts';
import { loadTaskFile } from './task-list.ts';
import { parseTask } from './task.ts';

/** The task that checks a role's arguments, if the role declares them for this entry point. */
function validationTask(loader: Loader, role: Role, context: Context): TaskNode[] {
  const file = roleFile(role.path, 'meta', undefined, 'argument_specs');
  const specs = (file === undefined ? role.meta : loader.library.files.loadVars(file)).get(
    'argument_specs',
  );
  const entryPoint = role.from.tasks ?? 'main';
  const spec = specs instanceof Dict ? specs.get(entryPoint) : undefined;
  if (!(spec instanceof Dict) || spec.size === 0) return [];
  const summary = spec.get('short_description');
  const source = toDict({
    name: `Validating arguments against arg spec '${entryPoint}'${summary ? ` - ${str(summary)}` : ''}`,
    'ansible.builtin.validate_argument_spec': {
      argument_spec: spec.get('options') ?? {},
      provided_arguments: role.params,
      validate_args_context: {
        type: 'role',
        name: role.name,
        argument_spec_name: entryPoint,
        path: role.path,
      },
    },
    tags: ['always'],
  });
  return [
    { ...parseTask(loader, source, context), position: positionOf(spec) ?? loader.play.position },
  ];
}

/** A role's tasks, after those of its dependencies. Its handlers join the play's. */
export function loadRoleTasks(loader: Loader, role: Role, outer: Context, validate = true): Node[] {
  const context = inheritKeywords(loader, enterRole(outer, role), role.entry);
  const before = role.dependencies.flatMap((dependency) =>
    loadRoleTasks(loader, dependency, context),
  );
  const handlers = roleFile(role.path, 'handlers', role.from.handlers);
  if (handlers !== undefined) {
    loader.contents.handlers.push(loadTaskFile(loader, handlers, { ...context, isHandler: true }));
  }
  const file = roleFile(role.path, 'tasks', role.from.tasks);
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
