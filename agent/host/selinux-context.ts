import { resolve } from 'node:path';
import { KedgeError } from '../values/errors.ts';
import { statOf } from './files.ts';
import { findProgram, runProgramSync } from './programs.ts';

function ask([name = '', ...args]: string[]): string | undefined {
  const program = findProgram(name);
  const answer = program === undefined ? '' : runProgramSync([program, ...args]).stdout.trim();
  return answer.split(':').length >= 3 ? answer : undefined;
}

export function hasSelinux(): boolean {
  return statOf('/sys/fs/selinux/enforce') !== undefined;
}

export function readContext(path: string): string | undefined {
  return ask(['stat', '--format=%C', resolve(path)]);
}

/** The context that the policy has for a path, which need not exist. */
export function defaultContext(path: string): string | undefined {
  return ask(['matchpathcon', '-n', resolve(path)]);
}

/** User, role, type and level. The level may hold colons itself. */
export function splitContext(context: string): string[] {
  const [user = '', role = '', type = '', ...level] = context.split(':');
  return level.length > 0 ? [user, role, type, level.join(':')] : [user, role, type];
}

export function setContext(path: string, context: string): void {
  const argv = ['chcon', '--no-dereference', context, resolve(path)];
  const { rc, stderr } = runProgramSync(argv, { env: { ...process.env, LC_ALL: 'C' } });
  // NFS, FAT and their like have one context for the whole mount.
  if (rc !== 0 && !stderr.includes('not supported'))
    throw new KedgeError(`invalid selinux context: ${stderr.trim()}`);
}
