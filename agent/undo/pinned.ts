// Root works here in folders that other users may own. A path is opened once and then named by its
// descriptor, so that a link which someone puts on the way to it is never followed.
import { closeSync, openSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { readLink, systemPath } from '../host/files.ts';
import { findProgram, runProgramSync } from '../host/programs.ts';
import { KedgeError } from '../values/errors.ts';

/**
 * Opens for naming alone, so it needs no right to read and does not wait for a pipe's writer. Node
 * has no name for it.
 */
const O_PATH = 0o10000000;

/**
 * `path` has no link in it, or this throws. The name that `work` gets holds in child processes too.
 */
export function withPinned<Result>(path: string, work: (pinned: string) => Result): Result {
  const descriptor = openSync(systemPath(path), O_PATH);
  try {
    const pinned = `/proc/${readLink('/proc/self')}/fd/${descriptor}`;
    if (readLink(pinned) !== path) throw new KedgeError(`${path} now leads through a link`);
    return work(pinned);
  } finally {
    closeSync(descriptor);
  }
}

/** For work on a path itself, which may be a link or be missing. */
export function withPinnedFolder<Result>(path: string, work: (pinned: string) => Result): Result {
  return withPinned(dirname(path), (folder) => work(`${folder}/${basename(path)}`));
}

/**
 * Copies a file or a tree with its modes, owners, times, ACLs, extended attributes and inner links.
 */
export function copyWhole(from: string, to: string): void {
  const cp = findProgram('cp', { PATH: `/usr/bin:/bin:${process.env.PATH}` }) ?? 'cp';
  const { rc, stderr } = runProgramSync([cp, '-a', '-H', '--', from, to], { env: { LC_ALL: 'C' } });
  if (rc !== 0) throw new KedgeError(stderr.split('\n')[0] || `cp ended with ${rc}`);
}

/** Node cannot read an ACL, and getfacl may be missing. `ls` marks one with a plus. */
export function hasAcl(path: string): boolean {
  const ls = findProgram('ls', { PATH: `/usr/bin:/bin:${process.env.PATH}` }) ?? 'ls';
  return /^\S{10}\+/.test(
    runProgramSync([ls, '-ldn', '--', path], { env: { LC_ALL: 'C' } }).stdout,
  );
}
