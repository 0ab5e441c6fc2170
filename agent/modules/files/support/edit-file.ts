// What the modules that edit a text file in place have in common.
import { readBytes, statOf } from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { lacksAttributes } from '../../kit/file-attributes.ts';
import { FILE_OPTIONS, WRITE_OPTIONS, type FileOptions } from '../../kit/file-options.ts';
import { ensureAttributes, ensureFile, ensureParent } from '../../kit/files.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { findCodec, givesBack } from './encodings.ts';
import { watchPlan } from './watch-plan.ts';

export const EDIT_OPTIONS = {
  path: {
    type: 'path',
    required: true,
    aliases: ['dest', 'destfile', 'name'],
    doc: 'The file to edit.',
  },
  encoding: { type: 'str', default: 'utf-8', doc: 'The encoding of the file.' },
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
    throw new ModuleFailure(
      `Path ${path} is ${info.isDirectory() ? 'a directory' : 'not a regular file'} !`,
      { rc: 256 },
    );
  }
  return info && readBytes(path);
}

export interface EditedText {
  exists: boolean;
  /** Empty if the file is missing. */
  text: string;
  /** The bytes for an edited text. */
  encode: (text: string) => Buffer;
}

/** A file that would not come back byte for byte from its text is refused. */
export function readTextForEdit({
  path,
  encoding,
}: {
  path: string;
  encoding: string;
}): EditedText {
  const bytes = readForEdit(path);
  const codec = findCodec(encoding);
  const text = bytes?.length ? codec.decode(bytes) : '';
  if (bytes?.length && !givesBack(codec, text, bytes))
    throw new ModuleFailure(`${path} is not valid ${encoding}`);
  return {
    exists: bytes !== undefined,
    text,
    encode: (edited) => (edited === text && bytes) || codec.encode(edited),
  };
}

export function missingFile(noun: 'Path' | 'Destination', path: string): ModuleFailure {
  return new MissingFailure(`${noun} ${path} does not exist !`, { rc: 257 });
}

export interface Edit {
  content: string | Buffer;
  /** What was done to the content; empty if nothing. */
  message: string;
}

const NEW_ATTRIBUTES = 'ownership, perms or SE linux context changed';

function changesAttributes(task: Task, path: string, options: FileOptions): boolean {
  if (statOf(path)) return lacksAttributes(task, path, options);
  return (options.mode ?? options.owner ?? options.group) !== undefined;
}

/** Writes the edited content and sets the attributes. Returns the result's `msg`. */
export function* saveEdit(
  task: Task,
  path: string,
  { content, message }: Edit,
  options: FileOptions,
): SyncPlan<string> {
  if (message === '') return (yield* ensureAttributes(task, path, options)) ? NEW_ATTRIBUTES : '';
  const label = `${path} (content)`;
  const alsoAttributes = changesAttributes(task, path, options);
  if (!path.endsWith('/')) yield* ensureParent(task, path);
  yield* ensureFile(task, path, content, { headers: { before: label, after: label }, ...options });
  return alsoAttributes ? `${message} and ${NEW_ATTRIBUTES}` : message;
}

/** Runs a plan, and also gives the path of the backup that it made, or an empty string. */
export function* notingBackup<Result>(
  plan: SyncPlan<Result>,
): SyncPlan<{ result: Result; backup: string }> {
  let backup = '';
  const result = yield* watchPlan(plan, {
    after: ({ backupFile }) => (backup = backupFile ?? backup),
  });
  return { result, backup };
}
