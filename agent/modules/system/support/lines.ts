import { ensureFile, type WriteOptions } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { readTextFile, TextFile } from '../../kit/text-file.ts';

/**
 * None for a file that is missing. Unlike the readers of facts, it sees what a dry run has planned.
 */
export function linesOf(path: string): readonly string[] {
  return readTextFile(path)?.lines ?? [];
}

/** Edits a file's lines. One that is missing is made only if the edit gives it some. */
export function* editLines(
  task: Task,
  path: string,
  edit: (lines: readonly string[]) => readonly string[],
  options: WriteOptions = {},
): SyncPlan<boolean> {
  const file = readTextFile(path) ?? new TextFile();
  const text = file.render(edit(file.lines));
  if (text !== file.text) return yield* ensureFile(task, path, text, options);
  yield { kind: 'claim', path };
  return false;
}

/** Gives NAME=value in a file of shell variables this value, wherever it is set. */
export function withAssignment(
  lines: readonly string[],
  name: string,
  value: string,
  quote = '',
): string[] {
  const valueIn = (line: string): string | undefined =>
    new RegExp(`^\\s*${name}=["']?([^"'\\s#]*)`).exec(line)?.[1];
  const assignment = `${name}=${quote}${value}${quote}`;
  if (lines.every((line) => valueIn(line) === undefined)) return [...lines, assignment];
  return lines.map((line) => ((valueIn(line) ?? value) === value ? line : assignment));
}

/** What is written into one line of a file must not start another. */
export function checkOneLine(options: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(options)) {
    if ([value].flat().some((item) => typeof item === 'string' && /[\r\n]/.test(item.trim()))) {
      throw new ModuleFailure(`'${name}' cannot hold a line break`);
    }
  }
}
