import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { Actor } from './actor.ts';
import { setAttributes } from './attributes.ts';
import { isFileChange, type Change, type FileChange } from './changes.ts';
import { readFlags, withFlags } from './file-flags.ts';
import { lstatOf, statOf, systemPath } from './files.ts';
import { forgetFresh } from './fresh-files.ts';
import { catchUp } from './postponed.ts';
import type { ProgramOptions, ProgramResult } from './programs.ts';
import { runTaskProgram } from './task-programs.ts';
import { backUp, flushLater, flushWrites, replacePath, writeFile } from './write-file.ts';

export interface Outcome {
  program?: ProgramResult;
  backupFile?: string;
}

const VERBS: Record<FileChange['kind'], string> = {
  write: 'write',
  directory: 'create the directory',
  link: 'create the link',
  attributes: 'set the attributes of',
  remove: 'remove',
};

/** Makes one change to the machine. A write waits for `ready` between staging and installing. */
export async function carryOut(
  change: Change,
  programOptions: ProgramOptions,
  ready?: () => Promise<void>,
): Promise<Outcome> {
  catchUp();
  // A command may count on what has been written.
  if (!isFileChange(change)) flushWrites();
  if (!['write', 'directory', 'link'].includes(change.kind)) forgetFresh();
  if (change.kind === 'command')
    return { program: await (change.launch?.() ?? runTaskProgram(change.argv, change.options)) };
  if (change.kind === 'action') {
    await change.perform(new Actor(programOptions));
    return {};
  }
  try {
    return {
      backupFile:
        change.kind === 'write'
          ? await writeFile(change, programOptions, ready)
          : changePath(change),
    };
  } catch (error) {
    throw error instanceof KedgeError ? error : explain(change, error);
  }
}

function changePath(change: Exclude<FileChange, { kind: 'write' }>): string | undefined {
  const { path } = change;
  if (change.kind === 'remove') {
    const backupFile = change.backup && statOf(path)?.isFile() ? backUp(path) : undefined;
    // Its only other copy may be one that has just been written.
    flushWrites();
    if (lstatOf(path)?.isDirectory()) fs.rmSync(systemPath(path), { recursive: true });
    else fs.unlinkSync(systemPath(path));
    return backupFile;
  }
  if (change.kind === 'directory') makeDirectory(path, change.attributes.mode);
  if (change.kind === 'link') makeLink(change);
  withFlags(path, change.attributes.flags, () => setAttributes(path, change.attributes));
  return undefined;
}

function makeLink({ path, target, hard }: Extract<FileChange, { kind: 'link' }>): void {
  const link = hard ? fs.linkSync : fs.symlinkSync;
  const make = (name: string): void => link(systemPath(target), systemPath(name));
  try {
    make(path);
    flushLater(dirname(path));
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    replacePath(path, make);
  }
}

function makeDirectory(path: string, mode: number | undefined): void {
  try {
    // It stays private until it has its owner.
    fs.mkdirSync(systemPath(path), mode === undefined ? 0o777 : 0o700);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST' || !lstatOf(path)?.isDirectory()) throw error;
  }
}

function hintFor({ kind, path }: FileChange, code: string | undefined): string | undefined {
  if (code === 'EBUSY' && kind === 'write')
    return 'It is a mount point: `unsafe_writes: true` writes it in place.';
  if (code !== 'EPERM') return undefined;
  const locked = [path, dirname(path)].find((candidate) =>
    /[ia]/.test(readFlags(candidate)?.letters ?? ''),
  );
  return (
    locked && `${locked} is immutable or append-only: see lsattr, and the \`attributes\` option.`
  );
}

/**
 * Node's message names a temporary path. This one names the task's, in the system's usual words.
 */
function explain(change: FileChange, error: unknown): KedgeError {
  const [, words, call] = /^E[A-Z]+: ([^,]+), (\w+)/.exec(messageOf(error)) ?? [];
  const reason =
    words === undefined ? messageOf(error) : words.charAt(0).toUpperCase() + words.slice(1);
  const step = /ch(own|mod)$/.exec(call ?? '')?.[0];
  return new KedgeError(
    `Could not ${VERBS[change.kind]} ${change.path}: ${step ? `${step} failed: ` : ''}${reason}.`,
    { cause: error, hint: hintFor(change, errorCode(error)) },
  );
}
