// How a file is replaced. docs/files.md says what this guarantees.
import * as fs from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { errorCode, KedgeError } from '../values/errors.ts';
import { splitShellWords } from '../values/shell-words.ts';
import { inheritAttributes, setAttributes, shedDefaultAcl } from './attributes.ts';
import { privacyBehindLink } from './behind-link.ts';
import type { Attributes, Content, WriteChange } from './changes.ts';
import { chunksOf, writeFully } from './content.ts';
import { withFlags } from './file-flags.ts';
import { lstatOf, permissionsOf, statOf, systemPath } from './files.ts';
import { isFresh, noteFresh } from './fresh-files.ts';
import type { ProgramOptions, ProgramResult } from './programs.ts';
import { runTaskProgram } from './task-programs.ts';
import { diskScratchFolder, removeScratch, scratchFolder, scratchName } from './temporary.ts';

/** What the system says where a file cannot be replaced, though it may be writable. */
const NO_REPLACING = ['EBUSY', 'EXDEV', 'EACCES', 'EPERM', 'EROFS', 'ENOENT'];

const SET_ID = 0o6000;

const unflushed = new Set<string>();

/** The `validate` command refused the new content. */
export class ValidationError extends KedgeError {
  constructor(readonly result: ProgramResult) {
    super(`failed to validate: rc:${result.rc} error:${result.stderr}`);
  }
}

function flush(descriptor: number): void {
  try {
    fs.fsyncSync(descriptor);
  } catch (error) {
    // /proc, /sys and some network file systems have nothing to flush.
    if (!['EINVAL', 'ENOTSUP'].includes(errorCode(error) ?? '')) throw error;
  }
}

/** Makes a change to a folder's entries survive a power cut. */
export function flushFolder(folder: string): void {
  let descriptor: number;
  try {
    descriptor = fs.openSync(systemPath(folder), 'r');
  } catch {
    return; // A folder may allow writing but not reading.
  }
  try {
    flush(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Flushes the folders in which files have been replaced. That is slow, so it is done for many files
 * at once.
 */
export function flushWrites(): void {
  if (unflushed.size === 0) return;
  for (const folder of unflushed) flushFolder(folder);
  unflushed.clear();
  process.off('exit', flushWrites);
}

export function flushLater(folder: string): void {
  if (unflushed.size === 0) process.on('exit', flushWrites);
  unflushed.add(resolve(folder));
}

/** Writes and flushes a file. `finish` sets its attributes in between. */
function fill(
  path: string,
  flag: 'w' | 'wx',
  content: Content,
  finish: () => void,
  mode = 0o666,
): void {
  const descriptor = fs.openSync(systemPath(path), flag, mode);
  try {
    for (const chunk of chunksOf(content)) writeFully(descriptor, chunk);
    finish();
    flush(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Has `make` build a path's successor in a private folder beside it, then puts that in its place in
 * one step.
 */
export function replacePath(path: string, make: (staged: string) => void): void {
  const folder = scratchFolder(dirname(path));
  try {
    const staged = `${folder}/${basename(path)}`;
    make(staged);
    fs.renameSync(systemPath(staged), systemPath(path));
  } finally {
    removeScratch(folder);
  }
  flushLater(dirname(path));
}

/** Copies a file to NAME.PID.YYYY-MM-DD@HH:MM:SS~, in local time, with all its attributes. */
export function backUp(path: string): string {
  let backup: string;
  let time = Date.now() - new Date().getTimezoneOffset() * 60_000;
  // One process runs every task, so two backups of a file in one second would get the same name.
  do {
    backup = `${path}.${process.pid}.${new Date(time).toISOString().slice(0, 19).replace('T', '@')}~`;
    time += 1000;
  } while (lstatOf(backup));
  const finish = (staged: string): void => {
    inheritAttributes(staged, path);
    setAttributes(staged, privacyBehindLink(path) ?? {});
  };
  replacePath(backup, (staged) => {
    shedDefaultAcl(staged);
    fill(staged, 'w', { from: path }, () => finish(staged));
  });
  return backup;
}

async function validate(command: string, staged: string, options: ProgramOptions): Promise<void> {
  const fillIn = (word: string): string =>
    word.replace(/%[s%]/g, (mark) => (mark === '%s' ? resolve(staged) : '%'));
  const result = await runTaskProgram(splitShellWords(command).map(fillIn), options);
  if (result.rc !== 0) throw new ValidationError(result);
}

function mayWriteInPlace({ unsafeWrites }: WriteChange, error: unknown): boolean {
  return unsafeWrites === true && NO_REPLACING.includes(errorCode(error) ?? '');
}

function stagingFolder(change: WriteChange): string {
  try {
    return scratchFolder(dirname(change.path));
  } catch (error) {
    if (mayWriteInPlace(change, error)) return diskScratchFolder();
    throw error;
  }
}

function install(change: WriteChange, staged: string): void {
  const { path, attributes } = change;
  try {
    fs.renameSync(systemPath(staged), systemPath(path));
  } catch (error) {
    if (!mayWriteInPlace(change, error)) throw error;
    if (!lstatOf(path))
      fs.writeFileSync(systemPath(path), '', { flag: 'wx', mode: attributes.mode });
    setAttributes(path, attributes);
    fill(path, 'w', { from: staged }, () => setAttributes(path, attributes));
  }
}

/**
 * The owner and mode that a file's successor takes over, if it has nothing else to pass on. A set-id
 * bit must not outlast a change of owner, so such a file goes the long way.
 */
function simpleLegacy(path: string, old: fs.Stats): Attributes | undefined {
  if (!isFresh(path) || (old.mode & SET_ID) !== 0) return undefined;
  return { mode: permissionsOf(old), uid: old.uid, gid: old.gid };
}

/** Writes a file that is private by its own mode until it gets the one that it keeps. */
function fillPlain(staged: string, { content, attributes }: WriteChange, legacy: Attributes): void {
  const { mode = legacy.mode, uid = legacy.uid, gid = legacy.gid } = attributes;
  const finish = (): void => setAttributes(staged, { ...attributes, mode, uid, gid });
  fill(staged, 'wx', content, finish, mode === undefined ? 0o666 : 0o600);
}

function fillInFolder(staged: string, change: WriteChange, replaces: boolean): void {
  const { path, content, attributes } = change;
  const finish = (): void => {
    if (replaces) inheritAttributes(staged, path);
    const now = replaces ? Date.now() / 1000 : undefined;
    const { atime = now, mtime = now } = attributes;
    setAttributes(staged, { ...attributes, atime, mtime });
  };
  if (replaces) shedDefaultAcl(staged);
  fill(staged, 'w', content, finish, attributes.mode === undefined ? 0o666 : 0o600);
}

/** Nothing but a scratch file is made before `ready` has ended. Returns the backup's path, if any. */
export async function writeFile(
  change: WriteChange,
  programOptions: ProgramOptions,
  ready?: () => Promise<void>,
): Promise<string | undefined> {
  const { path, attributes } = change;
  const old = lstatOf(path);
  // With an ACL, the group bits of a mode are only a limit. So the ACL of a private file passes on
  // through a link too.
  const replaces = old !== undefined && (old.isFile() || privacyBehindLink(path) !== undefined);
  const legacy = replaces ? simpleLegacy(path, old) : {};
  // `cp` takes a successor through the old file's mode, and a validator wants the real name: both
  // need a private folder, which is slower.
  const plain = legacy !== undefined && change.validate === undefined && !change.unsafeWrites;
  const scratch = plain ? scratchName(dirname(path)) : stagingFolder(change);
  try {
    const staged = plain ? scratch : `${scratch}/${basename(path)}`;
    if (plain) fillPlain(staged, change, legacy);
    else fillInFolder(staged, change, replaces);
    await ready?.();
    if (change.validate !== undefined) await validate(change.validate, staged, programOptions);
    const backup = change.backup && statOf(path)?.isFile() ? backUp(path) : undefined;
    // The backup must be on the disk before what it saves is gone.
    if (backup !== undefined) flushWrites();
    withFlags(path, attributes.flags, () => install(change, staged));
    if (plain && attributes.context === undefined && !attributes.flags) noteFresh(path);
    flushLater(dirname(path));
    return backup;
  } finally {
    removeScratch(scratch);
  }
}
