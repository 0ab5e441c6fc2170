import { isTemplate } from '../../template/templar.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { parseBoolean, toList } from '../../values/convert.ts';
import { KedgeError } from '../../values/errors.ts';
import type { Modules } from '../plugins/modules.ts';

/** Whether a task's module declares that it changes nothing. One that cannot be loaded does not. */
export function onlyInforms(modules: Modules, task: TaskNode): boolean {
  if (isTemplate(task.action)) return false;
  try {
    return modules.find(task.action, task)?.traits?.informs === true;
  } catch (error) {
    if (error instanceof KedgeError) return false;
    throw error;
  }
}

/** Whether a task has `changed_when: false`, by which a playbook says that its command only asks. */
export function isNeverChanged({ source }: TaskNode): boolean {
  return toList(source.get('changed_when') ?? []).some(
    (condition) => parseBoolean(condition) === false,
  );
}

const RESULT_KEYWORDS = ['register', 'until', 'failed_when', 'async'];

/** Whether the result of a module that succeeds can be seen: by a name, or as a failure's. */
export function usesResult({ source }: TaskNode): boolean {
  return RESULT_KEYWORDS.some((keyword) => source.has(keyword));
}
