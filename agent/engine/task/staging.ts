import {
  chmodSync,
  closeSync,
  cpSync,
  lchownSync,
  mkdirSync,
  openSync,
  readSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { findUser } from '../../host/accounts.ts';
import { isInside, permissionsOf, realPath, statOf, walkTree } from '../../host/files.ts';
import { onLiveHost, plannedTree } from '../../host/overlay/current.ts';
import { runProgramSync } from '../../host/programs.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import type { DataFiles } from '../../playbook/data-files.ts';
import { KedgeError } from '../../values/errors.ts';
import { isVault } from '../../values/vault.ts';

interface Staging {
  /** Opens vaults; absent where they are to stay closed. */
  files: DataFiles | undefined;
  /** The other user who is to read the copy. */
  user: string | undefined;
  cleanUps: (() => void)[];
}

const head = Buffer.alloc(64);

/** @param path of a file, which in check mode may be only planned */
function isVaultFile(path: string): boolean {
  if (plannedTree(path) && !onLiveHost(() => statOf(path))?.isFile()) return false;
  const descriptor = openSync(path, 'r');
  try {
    return isVault(head.subarray(0, readSync(descriptor, head)));
  } finally {
    closeSync(descriptor);
  }
}

/**
 * The names of the vaults at or under a path, each to be joined to it. The shallowest come first.
 */
function vaultsAt(path: string): string[] {
  const info = statOf(path);
  if (!info?.isDirectory()) return info?.isFile() && isVaultFile(path) ? [''] : [];
  const names = [...walkTree(path)].map(({ name }) => name);
  const vaults = names.filter(
    (name) => statOf(join(path, name))?.isFile() && isVaultFile(join(path, name)),
  );
  return vaults.sort((a, b) => a.split('/').length - b.split('/').length);
}

function handOver(folder: string, name: string): void {
  const user = findUser(name);
  if (!user) throw new KedgeError(`Cannot become '${name}': there is no such user`);
  if (process.getuid?.() === 0) {
    for (const { path } of walkTree(folder)) lchownSync(path, user.uid, -1);
    // The folder goes last, so that its new owner cannot reach in while root is still at work
    // there.
    return lchownSync(folder, user.uid, -1);
  }
  const { rc, stderr } = runProgramSync(['setfacl', '-R', '-m', `u:${user.uid}:rX`, folder]);
  if (rc !== 0)
    throw new KedgeError(`Cannot let '${name}' read the task's files: ${stderr.trim()}`);
}

/**
 * A path at which a module can read a repository file or folder: the path itself wherever that will
 * do.
 */
export function stage(path: string, { files, user, cleanUps }: Staging): string {
  const vaults = files ? vaultsAt(path) : [];
  const reader = user !== undefined && findUser(user)?.uid !== 0 ? user : undefined;
  if (vaults.length === 0 && reader === undefined) return path;
  // What is only planned cannot be copied. The module reads it through the overlay.
  if (!onLiveHost(() => statOf(path))) return path;
  const outer = diskScratchFolder();
  cleanUps.push(() => removeScratch(outer));
  const inner = join(outer, 'source');
  const copy = join(inner, basename(path));
  mkdirSync(inner, { mode: 0o700 });
  cpSync(realPath(path), copy, {
    recursive: true,
    preserveTimestamps: true,
    verbatimSymlinks: true,
    filter: (from, to) => keepsLink(from, to, path),
  });
  for (const name of vaults) {
    const source = join(path, name);
    const target = join(copy, name);
    const info = statOf(source);
    rmSync(target);
    writeFileSync(target, files?.bytes(source) ?? '');
    if (info) chmodSync(target, permissionsOf(info));
  }
  if (reader !== undefined) {
    handOver(inner, reader);
    chmodSync(outer, 0o711);
  }
  return path.endsWith('/') ? `${copy}/` : copy;
}

/**
 * A link that leads out of the staged folder would lead nowhere from the copy, so what it leads to
 * is copied.
 */
function keepsLink(from: string, to: string, root: string): boolean {
  if (isInside(realPath(from), realPath(root)) || !statOf(from)) return true;
  cpSync(from, to, { recursive: true, dereference: true, preserveTimestamps: true });
  return false;
}
