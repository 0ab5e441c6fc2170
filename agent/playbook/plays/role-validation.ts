import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { Loader } from './loader.ts';
import type { Context, Role, TaskNode } from './model.ts';
import { roleFile } from './role.ts';
import { parseTask } from './task.ts';

/** The task that checks a role's arguments, if the role declares them for this entry point. */
export function validationTask(loader: Loader, role: Role, context: Context): TaskNode[] {
  const file = roleFile(role, 'meta', undefined, 'argument_specs');
  const specs = (file === undefined ? role.meta : loader.library.files.loadVars(file)).get(
    'argument_specs',
  );
  const entryPoint = role.from.tasks ?? 'main';
  const spec = specs instanceof Dict ? specs.get(entryPoint) : undefined;
  if (!(spec instanceof Dict) || spec.size === 0) return [];
  const summary = spec.get('short_description');
  const source = toDict({
    name:
      'Validating arguments against arg spec ' +
      `'${entryPoint}'${summary ? ` - ${str(summary)}` : ''}`,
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
