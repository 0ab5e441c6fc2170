import type { TaskNode } from '../../playbook/plays/model.ts';
import type { Scope } from '../../template/scope.ts';
import { isTemplate, Templar } from '../../template/templar.ts';
import { behaves } from '../../values/behaviours.ts';
import { toDict, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { TaskInfo } from '../events.ts';

/** A task's heading: its name with its role, or else its action. */
export function titleOf(
  { action, builtin, argument, context }: TaskNode,
  name: string | undefined,
): string {
  const role = context.roles.at(-1)?.fullName;
  if (name === undefined && builtin === 'include_role') {
    const included =
      argument instanceof Dict ? (argument.get('name') ?? argument.get('role')) : argument;
    return `${action} : ${str(included ?? '').replace(/^.*\b(?:name|role)=(\S+).*$/s, '$1')}`;
  }
  return role === undefined || (name !== undefined && builtin === 'include_role')
    ? (name ?? action)
    : `${role} : ${name ?? action}`;
}

/**
 * A name that cannot be rendered, such as one that uses `item`, is shown as it was written before
 * 2.19.
 */
function renderName(name: string | undefined, scope: () => Scope): string | undefined {
  if (name === undefined || !isTemplate(name)) return name;
  try {
    const templar = new Templar(scope());
    const shown = behaves('namesShowErrors')
      ? templar.renderNamingErrors(name)
      : str(templar.renderPart(name) ?? '');
    return shown || undefined;
  } catch (error) {
    if (error instanceof KedgeError) return name;
    throw error;
  }
}

export function infoOf(task: TaskNode, scope: () => Scope): TaskInfo {
  const { builtin, position, context } = task;
  const name = titleOf(task, renderName(task.name, scope)).trim();
  return {
    name,
    module: builtin,
    position,
    role: context.roles.at(-1)?.fullName,
    isHandler: context.isHandler,
  };
}

/** The `ansible_failed_task` variable. */
export function describeTask(
  { source, action, name, context }: TaskNode,
  info: TaskInfo,
  args: Dict,
): Dict {
  const inherited = Object.entries(context.keywords).map(
    ([key, values]) => [key, values.at(-1) ?? null] as const,
  );
  const described = new Dict(inherited).update(source);
  described.delete(action);
  const shownName = name === undefined ? '' : info.name.replace(`${info.role} : `, '');
  const when = (context.keywords.when ?? []).flatMap(toList);
  return described.update(toDict({ action, args, name: shownName, tags: context.tags, when }));
}
