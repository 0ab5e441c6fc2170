import { ModuleFailure } from '../../kit/failure.ts';
import { ensureFile } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { readTextFile } from '../../kit/text-file.ts';

/**
 * Sets columns of an account's line. It is for BusyBox, which has no program that changes an
 * account.
 */
export function* setColumns(
  task: Task,
  database: 'passwd' | 'group' | 'shadow',
  name: string,
  columns: Readonly<Record<number, string | number | undefined>>,
): SyncPlan {
  if (Object.values(columns).every((value) => value === undefined)) return;
  const path = `/etc/${database}`;
  const file = readTextFile(path);
  if (!file) throw new ModuleFailure(`Cannot change ${name}: ${path} does not exist`);
  const edit = (line: string): string =>
    line
      .split(':')
      .map((old, at) => columns[at] ?? old)
      .join(':');
  const lines = file.lines.map((line) => (line.startsWith(`${name}:`) ? edit(line) : line));
  yield* ensureFile(task, path, file.render(lines), {
    headers: database === 'shadow' ? false : undefined,
  });
}
