import type { Stats } from 'node:fs';
import { basename } from 'node:path';
import { contentOf } from '../../../host/content.ts';
import {
  childPath,
  isInside,
  isPrivate,
  listFolder,
  lstatOf,
  permissionsOf,
  readLink,
  realPath,
  statOf,
} from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { lacksAttributes, withAccountIds } from '../../kit/file-attributes.ts';
import {
  ensureAttributes,
  ensureDirectory,
  ensureLink,
  ensureParent,
  trimFolderEnding,
} from '../../kit/files.ts';
import { asDirectoryMode } from '../../kit/mode.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { ensureCopy, folderOptions, isKept, type PlaceOptions } from './place-file.ts';

export interface TreeOptions extends PlaceOptions {
  remote_src: boolean;
  local_follow?: boolean;
}

interface Item {
  from: string;
  to: string;
  info: Stats;
}

/**
 * Copies a tree. One from the host keeps its modes and its links; one from the repository takes the
 * task's.
 */
class TreeCopy {
  private readonly followsLinks: boolean;
  private readonly realDestination: string;
  /** The real paths of the folders that are being copied, from the top down. */
  private readonly open: string[] = [];

  constructor(
    private readonly task: Task,
    private readonly options: TreeOptions,
    destination: string,
    private readonly managesTop: boolean,
  ) {
    this.followsLinks = options.local_follow ?? !options.remote_src;
    this.realDestination = realPath(destination);
  }

  *folder({ from, to, info }: Item): SyncPlan {
    this.open.push(realPath(from));
    const items = listFolder(from).flatMap((name) =>
      this.item(childPath(from, name), childPath(to, name)),
    );
    const { task, options } = this;
    const isNew = !statOf(to)?.isDirectory();
    const keepsOwnMode = options.remote_src && isNew && options.directory_mode === undefined;
    const finalMode = keepsOwnMode ? permissionsOf(info) : undefined;
    // It must be writable until it is filled.
    const mode = finalMode === undefined ? options.directory_mode : finalMode | 0o700;
    const isTop = this.open.length === 1;
    const wanted = { ...folderOptions(options), mode, follow: isTop || !isNew || options.follow };
    if (isNew || this.isManaged(to, isTop)) yield* ensureDirectory(task, to, wanted);
    else if (!isTop && lacksAttributes(task, to, wanted)) {
      task.warn(
        `The directory behind the link ${to} keeps its owner and mode. \`follow: ` +
          `true\` would change them.`,
      );
    }
    for (const item of items) {
      if (item.info.isDirectory()) yield* this.folder(item);
      else if (item.info.isSymbolicLink()) yield* this.link(item);
      else yield* this.file(item);
    }
    if (finalMode !== undefined) yield* ensureAttributes(task, to, { mode: finalMode });
    this.open.pop();
  }

  /** Whether a folder that exists is given the task's attributes. */
  private isManaged(folder: string, isTop: boolean): boolean {
    if (isTop && !this.managesTop) return false;
    return this.options.follow === true || !lstatOf(folder)?.isSymbolicLink();
  }

  private item(from: string, to: string): Item[] {
    const own = lstatOf(from);
    const target = own?.isSymbolicLink() && this.followsLinks ? statOf(from) : undefined;
    const circular =
      target?.isDirectory() && this.open.some((folder) => isInside(folder, realPath(from)));
    const info = circular ? own : (target ?? own);
    // A destination inside the source is not copied into itself.
    if (!info || (info.isDirectory() && realPath(from) === this.realDestination)) return [];
    return [{ from, to, info }];
  }

  private *link({ from, to }: Item): SyncPlan {
    if (isKept(to, this.options)) return;
    yield* ensureLink(this.task, to, readLink(from), this.options);
  }

  private *file({ from, to, info }: Item): SyncPlan {
    const { options } = this;
    if (!info.isFile()) throw new ModuleFailure(`Cannot copy ${from}: it is not a file`);
    if (isKept(to, options)) return;
    const own = permissionsOf(info);
    const mode = options.mode === 'preserve' ? own : options.mode;
    const source = {
      content: contentOf(from, info),
      label: from,
      isPrivate: options.remote_src && isPrivate(info),
    };
    const newMode = options.remote_src ? own : undefined;
    yield* ensureCopy(this.task, to, source, { ...options, mode, newMode, unshares: true });
  }
}

/**
 * With a tree from the host, Ansible gives `mode` and the owner to `dest`. Here only a new one gets
 * them.
 */
function* prepareDestination(
  task: Task,
  dest: string,
  contentsOnly: boolean,
  options: TreeOptions,
): SyncPlan {
  const asked = options.mode === 'preserve' ? undefined : asDirectoryMode(options.mode);
  const wanted = { ...folderOptions(options), mode: options.directory_mode ?? asked };
  if (lacksAttributes(task, dest, wanted)) {
    task.warn(
      `${dest} only receives the tree, and keeps its owner and mode. Ansible would change them.`,
    );
  }
  if (statOf(dest)) return;
  yield* ensureParent(task, trimFolderEnding(dest));
  // Otherwise it is the top of the copy, and takes the mode of the source.
  if (!contentsOnly || wanted.mode !== undefined) yield* ensureDirectory(task, dest, wanted);
}

/** Copies the folder itself into `dest`, or only what it holds if `src` ends in a slash. */
export function* copyTree(
  task: Task,
  src: string,
  info: Stats,
  dest: string,
  options: TreeOptions,
): SyncPlan {
  const contentsOnly = /\/\.?$/.test(src);
  const to = contentsOnly ? dest : childPath(dest, basename(src));
  if (options.remote_src) yield* prepareDestination(task, dest, contentsOnly, options);
  // As in Ansible, the top of a repository's tree is left as it is, once it exists.
  const managesTop = options.remote_src && !contentsOnly;
  yield* new TreeCopy(task, withAccountIds(options), to, managesTop).folder({
    from: src,
    to,
    info,
  });
}
