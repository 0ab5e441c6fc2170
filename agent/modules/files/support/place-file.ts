// What `copy` and `template` do once they have one file's content.
import { dirname } from 'node:path';
import type { Content } from '../../../host/changes.ts';
import { isContentKnown } from '../../../host/content.ts';
import { digestContent } from '../../../host/digest.ts';
import { childPath, lstatOf, realPath, statOf } from '../../../host/files.ts';
import { ValidationError } from '../../../host/write-file.ts';
import { toValue, type Fields } from '../../../values/convert.ts';
import { Deferred } from '../../../values/dict.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import {
  FILE_OPTIONS,
  FILE_RETURNS,
  WRITE_OPTIONS,
  type FileOptions,
} from '../../kit/file-options.ts';
import { ensureDirectory, ensureFile, fileFields, type WriteOptions } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

export const PLACE_OPTIONS = {
  force: {
    type: 'bool',
    default: true,
    doc: 'If false, a file that exists is left wholly as it is.',
  },
  follow: {
    type: 'bool',
    default: false,
    doc: 'Write through a symbolic link at `dest`, and do not replace it.',
  },
  ...FILE_OPTIONS,
  mode: {
    ...FILE_OPTIONS.mode,
    doc: `${FILE_OPTIONS.mode.doc} \`preserve\` takes those of the source.`,
  },
  ...WRITE_OPTIONS,
  directory_mode: { type: 'mode', doc: 'Permissions for the directories that it creates.' },
  checksum: { type: 'str', doc: 'The SHA-1 that the new content must have.' },
} as const;

export const PLACE_RETURNS = {
  dest: 'The path that was written.',
  src: 'Where the content came from.',
  checksum: 'The SHA-1 of the content.',
  md5sum: 'Its MD5, if the task changed something.',
  backup_file: 'The backup, if one was made.',
  ...FILE_RETURNS,
};

export interface PlaceOptions extends Omit<WriteOptions, 'headers'> {
  force: boolean;
  directory_mode?: number | string;
  checksum?: string;
}

export interface Source {
  content: Content;
  /** For people. */
  label: string;
  /** Its name inside a directory, if it has one. */
  name?: string;
  /** Its content is kept out of `--diff`. */
  isPrivate?: boolean;
}

/** The attributes for a directory that a copy creates. */
export function folderOptions(options: PlaceOptions): FileOptions {
  return { ...options, mode: options.directory_mode, attributes: undefined, follow: true };
}

/** Whether `force: false` leaves this path alone. */
export function isKept(path: string, { force, follow }: PlaceOptions): boolean {
  return !force && (follow ? statOf(path) : lstatOf(path)) !== undefined;
}

/** `ensureFile`, with the result that Ansible's copy gives for a failed validation. */
export function* ensureCopy(
  task: Task,
  path: string,
  source: Source,
  options: Omit<WriteOptions, 'headers'>,
): SyncPlan<boolean> {
  try {
    const headers = !source.isPrivate && { after: source.label };
    return yield* ensureFile(task, path, source.content, { headers, ...options });
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    const { rc, stdout, stderr } = error.result;
    throw new ModuleFailure('failed to validate', { exit_status: rc, stdout, stderr });
  }
}

/**
 * Few tasks read it, and loading the hash function takes longer than ten of them. Only small
 * content is held for that.
 */
function checksumOf(content: Content): string | Deferred {
  const digest = (): string => digestContent(content, 'sha1');
  return Buffer.isBuffer(content) && content.length <= 16_384 ? new Deferred(digest) : digest();
}

export function* placeFile(
  task: Task,
  given: string,
  source: Source,
  options: PlaceOptions,
): SyncPlan<Fields> {
  const intoFolder = given.endsWith('/') || statOf(given)?.isDirectory() === true;
  if (intoFolder && source.name === undefined)
    throw new ModuleFailure('can not use content with a dir as dest');
  const dest = intoFolder ? childPath(given, source.name ?? '') : given;
  if (isKept(dest, options)) {
    yield { kind: 'claim', path: dest };
    return { dest, src: source.label };
  }
  const isKnown = isContentKnown(source.content);
  const checksum = isKnown ? checksumOf(source.content) : undefined;
  if (options.checksum && isKnown && options.checksum !== toValue(checksum)) {
    const fields = { checksum, expected_checksum: options.checksum };
    throw new ModuleFailure(
      'Copied file does not match the expected checksum. Transfer failed.',
      fields,
    );
  }
  if (intoFolder && !statOf(given))
    yield* ensureDirectory(task, dirname(dest), folderOptions(options));
  const changed = yield* ensureCopy(task, dest, source, options);
  if (!task.isResultRead) return { dest };
  const path = options.follow && lstatOf(dest)?.isSymbolicLink() ? realPath(dest) : dest;
  const md5sum = changed && isKnown ? digestContent(source.content, 'md5') : undefined;
  return { dest: path, path, src: source.label, checksum, md5sum, ...fileFields(path) };
}
