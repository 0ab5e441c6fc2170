import { basename, dirname, resolve } from 'node:path';
import { findGroup, type User } from '../../../host/accounts.ts';
import { isInside, listFolder, lstatOf, statOf } from '../../../host/files.ts';
import { ensureAttributes, ensureDirectory, ensureFile, ensureParent } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { hasSystemFolderAsHome, ownedBy, plainHome } from './home.ts';

const READ = 0o4;
const SEARCH = 0o1;

/**
 * sshd reads the keys as the user, and refuses them if anyone but the user and root could have
 * written them.
 */
function sshdAccepts(path: string, user: User): boolean {
  const info = statOf(path);
  if (!info) return true;
  if (info.mode & 0o022 || (info.uid !== 0 && info.uid !== user.uid)) return false;
  if (user.uid === 0) return true;
  const right = info.isDirectory() ? SEARCH : READ;
  if (info.uid === user.uid) return (info.mode & (right << 6)) !== 0;
  const isMember = info.gid === user.gid || findGroup(info.gid)?.members.includes(user.name);
  return (info.mode & (isMember ? right << 3 : right)) !== 0;
}

/**
 * An authorized_keys file, with the owner and modes that sshd wants. Only check mode may lack its
 * user.
 */
export class KeyFile {
  private readonly folder: string;
  private readonly owned: { owner?: string; group?: string };

  constructor(
    private readonly task: Task,
    private readonly path: string,
    private readonly user: User | undefined,
    private readonly options: { manage_dir: boolean; follow: boolean },
  ) {
    this.folder = dirname(resolve(path));
    this.owned = user ? ownedBy(user) : {};
  }

  /** Whether the folder is more than this user's place for keys, as /etc/ssh is. */
  private isFolderShared(): boolean {
    const { folder, user } = this;
    const info = statOf(folder);
    if (!info || !user || basename(folder) === '.ssh') return false;
    const home = plainHome(user.home);
    if (home !== '/' && isInside(folder, home) && !hasSystemFolderAsHome(user)) return false;
    return info.uid !== user.uid || listFolder(folder).some((name) => name !== basename(this.path));
  }

  private *secureFolder(): SyncPlan {
    const { task, folder } = this;
    yield* ensureParent(task, folder);
    yield* ensureDirectory(task, folder, { ...this.owned, mode: 0o700 });
  }

  *write(text: string): SyncPlan {
    const { task, path, options } = this;
    if (!options.manage_dir) yield* ensureParent(task, path);
    else if (!this.isFolderShared()) yield* this.secureFolder();
    else
      task.warn(
        `${this.folder} is shared, so it keeps its owner and mode. Add 'manage_dir: false'.`,
      );
    yield* ensureFile(task, path, text, { ...this.owned, mode: 0o600, follow: options.follow });
  }

  /** Modes that sshd accepts stay, since another task may have chosen them. */
  *repair(): SyncPlan {
    const { task, path, user, options } = this;
    const info = lstatOf(path);
    if (!user || !info) return;
    const managesFolder = options.manage_dir && !this.isFolderShared();
    // What a link leads to may be another account's too.
    const managesFile = info.isSymbolicLink() ? options.follow : info.nlink === 1;
    if (
      (!managesFolder || sshdAccepts(this.folder, user)) &&
      (!managesFile || sshdAccepts(path, user))
    )
      return;
    if (managesFolder) yield* this.secureFolder();
    if (managesFile) yield* ensureAttributes(task, path, { ...this.owned, mode: 0o600 });
  }

  /** Of what is not this task's to change. */
  warnIfRefused(): void {
    const { task, path, folder, user } = this;
    if (!user || !statOf(path)) return;
    const home = isInside(folder, plainHome(user.home)) ? [user.home] : [];
    const refused = [path, folder, ...home].find((each) => !sshdAccepts(each, user));
    if (refused)
      task.warn(
        `sshd may refuse the keys of ${user.name}, because of the owner or the mode of ${refused}.`,
      );
  }
}
