import { dirname, join, normalize } from 'node:path';
import type { User } from '../../../host/accounts.ts';
import {
  isInside,
  lstatOf,
  permissionsOf,
  readLink,
  realPath,
  statOf,
  trimSlashes,
  walkTree,
} from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { ensureParent } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { homeMode, loginDefault } from './tools.ts';
import type { UserOptions } from './user-options.ts';

/**
 * Homes that stand for none. Many accounts share one, and it must not come to belong to any of
 * them.
 */
const PLACEHOLDERS = ['/nonexistent', '/nonexisting', '/noexistent', '/none', '/dev/null'];
const EMPTY_HOME = '/var/empty';
const NOBODY = 65_534;

/** One spelling of a home. usermod drops a final slash, and useradd keeps it. */
export function plainHome(home: string): string {
  return home && trimSlashes(normalize(home));
}

export function isPlaceholder(given: string): boolean {
  const home = plainHome(given);
  return (
    home === EMPTY_HOME ||
    home === loginDefault('NONEXISTENT') ||
    PLACEHOLDERS.some((top) => isInside(home, top))
  );
}

/**
 * Whether a home is a folder of the system that the account only points at, as `daemon` does at
 * /usr/sbin.
 */
export function hasSystemFolderAsHome({ home, uid }: User): boolean {
  const info = statOf(home);
  const isSystemAccount = uid < Number(loginDefault('UID_MIN') ?? 1000) || uid === NOBODY;
  return (
    info !== undefined &&
    info.uid !== uid &&
    (isSystemAccount || isPlaceholder(home) || plainHome(home) === '/')
  );
}

/**
 * File options that give a path to a user. Only root can, and anyone else's files are their own
 * already.
 */
export function ownedBy({ uid, gid }: User): { owner?: string; group?: string } {
  return process.geteuid?.() === 0 ? { owner: String(uid), group: String(gid) } : {};
}

/**
 * A user could point ~/.ssh at /etc, and wait for root to hand it over or to copy what it holds.
 */
export function refuseForeignLinks(path: string): void {
  for (let part = path; part !== dirname(part); part = dirname(part)) {
    const link = lstatOf(part);
    if (!link?.isSymbolicLink() || link.uid === 0) continue;
    const target = realPath(part);
    if ((statOf(target) ?? statOf(dirname(target)))?.uid === link.uid) continue;
    throw new ModuleFailure(
      `Refusing to follow ${part}: it leads to ${target}, which the link's owner does not own`,
    );
  }
}

/** Makes the missing home of an account that exists. It stays root's until it is filled. */
export function* createHome(task: Task, user: User, options: UserOptions): SyncPlan {
  const { uid, gid } = user;
  const home = plainHome(user.home);
  if (!home.startsWith('/') || lstatOf(home)) return;
  if (isPlaceholder(home)) {
    return task.warn(
      `${home} stands for no home, so it was not made for ${user.name}. Add 'create_home: false'.`,
    );
  }
  yield* ensureParent(task, home);
  yield { kind: 'directory', path: home, attributes: { mode: 0o700 } };
  for (const { path: from, name, info } of walkTree(options.skeleton ?? '/etc/skel')) {
    const path = join(home, name);
    const attributes = { uid, gid, mode: permissionsOf(info) };
    if (info.isDirectory()) yield { kind: 'directory', path, attributes };
    else if (info.isFile())
      yield { kind: 'write', path, content: { from }, attributes, headers: false };
    else if (info.isSymbolicLink()) {
      yield { kind: 'link', path, target: readLink(from), hard: false, attributes: { uid, gid } };
    }
  }
  yield { kind: 'attributes', path: home, attributes: { uid, gid, mode: homeMode(options.umask) } };
}
