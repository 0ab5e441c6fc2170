// What the modules that edit a text file in place have in common.
import { readBytes, statOf } from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { lackingAttributes, withoutFutureAccounts } from '../../kit/file-attributes.ts';
import { FILE_OPTIONS, WRITE_OPTIONS, type FileOptions } from '../../kit/file-options.ts';
import { ensureFile, ensureParent } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { watchPlan } from './watch-plan.ts';

export const EDIT_OPTIONS = {
  path: { type: 'path', required: true, aliases: ['dest', 'destfile', 'name'], doc: 'The file to edit.' },
  ...FILE_OPTIONS,
  ...WRITE_OPTIONS,
} as const;

export const KEEPS_BYTES =
  'What the edit does not touch stays as it was: a byte order mark, CRLF, bytes that are not UTF-8, a ' +
  'missing final newline. New lines get the ending that most lines have.';

/** The file's bytes, or undefined if it is missing. */
export function readForEdit(path: string): Buffer | undefined {
  const info = statOf(path);
  if (info && !info.isFile()) {
    throw new ModuleFailure(`Path ${path} is ${info.isDirectory() ? 'a directory' : 'not a regular file'} !`, {
      rc: 256,
    });
  }
  return info && readBytes(path);
}

export function missingFile(noun: 'Path' | 'Destination', path: string): ModuleFailure {
  return new ModuleFailure(`${noun} ${path} does not exist !`, { rc: 257 });
}

export interface Edit {
  content: string | Buffer;
  /** What was done to the content; empty if nothing. */
  message: string;
}

function changesAttributes(task: Task, path: string, options: FileOptions): boolean {
  const info = statOf(path);
  if (!info) return (options.mode ?? options.owner ?? options.group) !== undefined;
  return lackingAttributes(path, info, withoutFutureAccounts(task, options)) !== undefined;
}

/** Writes the edited content and sets the attributes. Gives the result's `msg`. */
export function* saveEdit(
  task: Task,
  path: string,
  { content, message }: Edit,
  options: FileOptions,
): SyncPlan<string> {
  const label = `${path} (content)`;
  const alsoAttributes = message !== '' && changesAttributes(task, path, options);
  if (message !== '') yield* ensureParent(task, path);
  const changed = yield* ensureFile(task, path, content, { headers: { before: label, after: label }, ...options });
  if (message === '' ? !changed : !alsoAttributes) return message;
  return `${message && `${message} and `}ownership, perms or SE linux context changed`;
}

/** Runs a plan, and also gives the path of the backup that it made, or an empty string. */
export function* notingBackup<Result>(plan: SyncPlan<Result>): SyncPlan<{ result: Result; backup: string }> {
  let backup = '';
  const result = yield* watchPlan(plan, { after: ({ backupFile }) => (backup = backupFile ?? backup) });
  return { result, backup };
}
