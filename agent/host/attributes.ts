import * as fs from 'node:fs';
import { KedgeError } from '../values/errors.ts';
import type { Attributes } from './changes.ts';
import { permissionsOf, systemPath } from './files.ts';
import { findProgram, runProgramSync } from './programs.ts';
import { setContext } from './selinux-context.ts';

/** Sets all but the flags, which `withFlags` sets. A link is changed itself, and has no mode. */
export function setAttributes(path: string, { mode, uid, gid, atime, mtime, context }: Attributes): void {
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
    fs.lutimesSync(target, String(atime ?? info.atimeMs / 1000), String(mtime ?? info.mtimeMs / 1000));
  }
}

/** False where it cannot be done: BusyBox's cp has no such option, and an argument must be UTF-8. */
function copyAllAttributes(path: string, model: string): boolean {
  const cp = findProgram('cp', { PATH: `/usr/bin:/bin:${process.env.PATH}` });
  if (cp === undefined || systemPath(model) !== model) return false;
  const argv = [cp, '--attributes-only', '--preserve=all', '--', model, path];
  const { rc, stderr } = runProgramSync(argv, { env: { LC_ALL: 'C' } });
  if (rc === 0 || /unrecognized option|BusyBox/.test(stderr)) return rc === 0;
  throw new KedgeError(`Could not keep the attributes of ${model}: ${stderr.trim()}`);
}

/** Gives a file another's mode, ACL, extended attributes and SELinux context, and its owner if this user may. */
export function inheritAttributes(path: string, model: string): void {
  if (!copyAllAttributes(path, model)) inheritOwnerAndMode(path, model);
}

export function inheritOwnerAndMode(path: string, model: string): void {
  const info = fs.statSync(systemPath(model));
  const owner = process.geteuid?.() === 0 ? { uid: info.uid, gid: info.gid } : {};
  setAttributes(path, { ...owner, mode: permissionsOf(info) });
}
