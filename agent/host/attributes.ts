import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { KedgeError } from '../values/errors.ts';
import type { Attributes } from './changes.ts';
import { permissionsOf, systemPath } from './files.ts';
import { findProgram, runProgramSync } from './programs.ts';
import { setContext } from './selinux-context.ts';

/** Sets all but the flags, which `withFlags` sets. A link is changed itself, and has no mode. */
export function setAttributes(
  path: string,
  { mode, uid, gid, atime, mtime, context }: Attributes,
): void {
  const target = systemPath(path);
  const info = fs.lstatSync(target);
  const hasMode = mode !== undefined && !info.isSymbolicLink();
  if (context !== undefined) setContext(path, context);
  if ((uid ?? info.uid) !== info.uid || (gid ?? info.gid) !== info.gid) {
    // The new owner and group must not get the old mode's rights, even for a moment.
    if (hasMode) fs.chmodSync(target, mode & info.mode);
    fs.lchownSync(target, uid ?? -1, gid ?? -1);
  }
  if (hasMode) fs.chmodSync(target, mode);
  if (atime !== undefined || mtime !== undefined) {
    // As text, because Node takes a negative number to mean now.
    fs.lutimesSync(
      target,
      String(atime ?? info.atimeMs / 1000),
      String(mtime ?? info.mtimeMs / 1000),
    );
  }
}

/**
 * False where it cannot be done: BusyBox's cp has no such option, and an argument must be UTF-8.
 */
function copyAllAttributes(path: string, model: string): boolean {
  const cp = findProgram('cp', { PATH: `/usr/bin:/bin:${process.env.PATH}` });
  if (cp === undefined || systemPath(model) !== model) return false;
  const argv = [cp, '--attributes-only', '--preserve=all', '--', model, path];
  const { rc, stderr } = runProgramSync(argv, { env: { LC_ALL: 'C' } });
  if (rc === 0 || /unrecognized option|BusyBox/.test(stderr)) return rc === 0;
  throw new KedgeError(`Could not keep the attributes of ${model}: ${stderr.trim()}`);
}

/**
 * Node cannot read an ACL. But where a folder has a default one, that takes the place of the umask.
 */
function hasDefaultAcl(privateFolder: string): boolean {
  const probe = systemPath(`${privateFolder}/.kedge-probe`);
  // No file that is being made meanwhile misses this bit.
  const mask = process.umask() | fs.constants.S_IXUSR;
  const usual = process.umask(mask);
  try {
    fs.closeSync(fs.openSync(probe, 'wx', 0o777));
  } finally {
    process.umask(usual);
  }
  const mode = permissionsOf(fs.statSync(probe));
  fs.unlinkSync(probe);
  return mode !== (0o777 & ~mask);
}

/**
 * Makes sure that a file which is about to be written in a private folder will have no ACL of that
 * folder's. A recent cp would leave that in place where the model has none, and so open the
 * successor to more users.
 */
export function shedDefaultAcl(path: string): void {
  if (systemPath(path) !== path || !hasDefaultAcl(dirname(path))) return;
  const install = findProgram('install', { PATH: `/usr/bin:/bin:${process.env.PATH}` });
  // It may fail on FAT and its like, which ignore the umask too, and have no ACL to shed.
  if (install !== undefined) runProgramSync([install, '-m', '600', '--', '/dev/null', path]);
}

/**
 * Gives a file another's mode, ACL, extended attributes and SELinux context, and its owner if this
 * user may.
 */
export function inheritAttributes(path: string, model: string): void {
  if (!copyAllAttributes(path, model)) inheritOwnerAndMode(path, model);
}

function inheritOwnerAndMode(path: string, model: string): void {
  const info = fs.statSync(systemPath(model));
  const owner = process.geteuid?.() === 0 ? { uid: info.uid, gid: info.gid } : {};
  setAttributes(path, { ...owner, mode: permissionsOf(info) });
}
