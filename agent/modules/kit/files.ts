// Plans for paths. Each claims its path, yields only what is needed, and says whether that was
// anything.
import type { Stats } from 'node:fs';
import { basename, dirname } from 'node:path';
import { findGroup, findUser } from '../../host/accounts.ts';
import { privacyBehindLink } from '../../host/behind-link.ts';
import type { Attributes, Content, WriteChange } from '../../host/changes.ts';
import { holdsContent } from '../../host/content.ts';
import {
  formatMode,
  isSameFile,
  lstatOf,
  permissionsOf,
  readLink,
  realPath,
  statOf,
  trimSlashes,
} from '../../host/files.ts';
import { isOnItsOwnWay, placeOf } from '../../host/own-way.ts';
import { parseBoolean, type Fields } from '../../values/convert.ts';
import { encodeText } from '../../values/text.ts';
import { ModuleFailure } from './failure.ts';
import {
  attributesKeepingPrivacy,
  lackingAttributes,
  modeOf,
  newAttributes,
  successorAttributes,
} from './file-attributes.ts';
import type { FileOptions } from './file-options.ts';
import { passOnTrust } from './missing.ts';
import { defaultMode } from './mode.ts';
import type { SyncPlan } from './module.ts';
import type { Task } from './task.ts';

export type PathState = 'absent' | 'file' | 'directory' | 'link' | 'hard';

export interface WriteOptions extends FileOptions, Pick<WriteChange, 'headers'> {
  /** The mode of a file that is new, before `mode` is applied to it. */
  newMode?: number;
  /** A new file takes its group and mode from its folder, as one that `touch` or `unzip` makes. */
  inherits?: boolean;
  /**
   * Where the file has other names and lacks only attributes, it is written anew, so that those
   * keep theirs.
   */
  unshares?: boolean;
}

export function stateOf(info: Stats | undefined): PathState {
  if (!info) return 'absent';
  if (info.isSymbolicLink()) return 'link';
  if (info.isDirectory()) return 'directory';
  return info.nlink > 1 ? 'hard' : 'file';
}

/** The fields that Ansible adds to a result that names a path. None if it does not exist. */
export function fileFields(path: string): Fields {
  const info = lstatOf(path);
  if (!info) return {};
  const { uid, gid, size } = info;
  const owner = findUser(uid)?.name ?? String(uid);
  const group = findGroup(gid)?.name ?? String(gid);
  return {
    uid,
    gid,
    owner,
    group,
    mode: formatMode(permissionsOf(info)),
    state: stateOf(info),
    size,
  };
}

/** The same for a task that has succeeded, whose result is seldom read. */
export function fieldsIfRead(task: Task, path: string): Fields {
  return task.isResultRead ? fileFields(path) : {};
}

/** Claims a path, and gives the one to work on: where it leads, if it is a link to follow. */
function* locate(
  given: string,
  { follow = true }: FileOptions,
): SyncPlan<{ path: string; info: Stats | undefined }> {
  yield { kind: 'claim', path: given };
  const info = lstatOf(given);
  if (!follow || !info?.isSymbolicLink()) return { path: given, info };
  const path = realPath(given);
  yield { kind: 'claim', path };
  return { path, info: lstatOf(path) };
}

function* adjust(path: string, info: Stats, options: FileOptions): SyncPlan<boolean> {
  const attributes = lackingAttributes(path, info, options);
  if (attributes) yield { kind: 'attributes', path, attributes };
  return attributes !== undefined;
}

/**
 * As in Ansible, check mode goes on without the folder: the task that makes it may be one that a
 * check skips.
 */
function requireFolder(task: Task, path: string): Stats | undefined {
  const folder = statOf(dirname(path));
  if (folder?.isDirectory()) return folder;
  const problem = `Destination directory ${dirname(path)} does not exist`;
  if (folder || !task.checkMode) throw new ModuleFailure(problem);
  passOnTrust(task, problem);
  return undefined;
}

function attributesOfNewFile(task: Task, path: string, options: WriteOptions): Attributes {
  const folder = requireFolder(task, path);
  const attributes = newAttributes(task, path, 'file', options);
  const privacy = privacyBehindLink(path);
  if (privacy) return attributesKeepingPrivacy(attributes, privacy, options);
  if (options.newMode !== undefined)
    attributes.mode = modeOf(options, options.newMode, false) ?? options.newMode;
  if (options.inherits) return attributes;
  // As in Ansible, neither a set-group-id folder nor a default ACL has a say in a written file's
  // group and mode.
  if (folder && folder.mode & 0o2000) attributes.gid ??= process.getegid?.();
  attributes.mode ??= defaultMode(false);
  return attributes;
}

/** What took its place could not be found again by that path, so the task could never settle. */
export function refuseToCutOwnWay(path: string, info: Stats | undefined): void {
  if (!info || info.isFile() || !isOnItsOwnWay(path)) return;
  throw new ModuleFailure(
    `Refusing to replace ${placeOf(path)}: the path ${path} leads through it`,
  );
}

/** Makes a file hold this content. Its folder must exist. */
export function* ensureFile(
  task: Task,
  given: string,
  wanted: string | Content,
  options: WriteOptions = {},
): SyncPlan<boolean> {
  const { path, info } = yield* locate(given, options);
  const content = typeof wanted === 'string' ? encodeText(wanted) : wanted;
  if (info?.isFile() && holdsContent(path, info, content)) {
    const wouldAlterOthers =
      options.unshares && info.nlink > 1 && lackingAttributes(path, info, options);
    if (!wouldAlterOthers) return yield* adjust(path, info, options);
  }
  if (!info && /\/\.{0,2}$/.test(path))
    throw new ModuleFailure(`Destination ${path} names a directory, not a file`);
  if (info && !info.isFile() && !info.isSymbolicLink()) {
    throw new ModuleFailure(
      `Destination ${path} is ${info.isDirectory() ? 'a directory' : 'not a regular file'}`,
    );
  }
  refuseToCutOwnWay(path, info);
  const { backup, headers } = options;
  const validate = options.validate || undefined;
  if (validate?.includes('%s') === false)
    throw new ModuleFailure(`validate must contain %s: ${validate}`);
  const attributes = info?.isFile()
    ? successorAttributes(task, path, info, options)
    : attributesOfNewFile(task, path, options);
  const unsafeWrites = options.unsafe_writes ?? parseBoolean(task.env.ANSIBLE_UNSAFE_WRITES);
  yield { kind: 'write', path, content, attributes, validate, backup, unsafeWrites, headers };
  return true;
}

function occupied(path: string): ModuleFailure {
  return new ModuleFailure(`${path} already exists as a ${stateOf(lstatOf(path))}`, {
    path,
    ...fileFields(path),
  });
}

/** Makes a directory. The parents that it has to make get the same attributes. */
export function* ensureDirectory(
  task: Task,
  given: string,
  options: FileOptions = {},
): SyncPlan<boolean> {
  const name = trimFolderEnding(given);
  const { path, info } = yield* locate(name, { follow: name !== given || options.follow });
  if (info?.isDirectory()) return yield* adjust(path, info, options);
  if (info) throw occupied(path);
  yield* makeDirectory(task, path, options);
  // After "..", the path may turn out to be a folder that was there all along.
  if (path.includes('/..')) yield* ensureAttributes(task, path, options);
  return true;
}

function* makeDirectory(task: Task, path: string, options: FileOptions): SyncPlan {
  const parent = dirname(path);
  if (!statOf(parent)?.isDirectory()) {
    // A broken link may lead to a disk that is not mounted, so nothing is made behind it.
    if (lstatOf(parent)) throw occupied(parent);
    yield { kind: 'claim', path: parent };
    yield* makeDirectory(task, parent, options);
  }
  if (statOf(path)?.isDirectory()) return;
  yield { kind: 'directory', path, attributes: newAttributes(task, path, 'directory', options) };
}

/** A folder's path without a final "/" or "/.". */
export function trimFolderEnding(path: string): string {
  return path.endsWith('/') || path.endsWith('/.') ? path.replace(/(?<=.)(\/+\.?)+$/, '') : path;
}

/** Makes a path's folder, with default attributes, if it is missing. */
export function* ensureParent(task: Task, path: string): SyncPlan<boolean> {
  return statOf(dirname(path)) ? false : yield* ensureDirectory(task, dirname(path));
}

/** Sets the attributes of a path that exists, or in check mode would. */
export function* ensureAttributes(
  task: Task,
  given: string,
  options: FileOptions,
): SyncPlan<boolean> {
  const { path, info } = yield* locate(given, options);
  if (info) return yield* adjust(path, info, options);
  if (task.checkMode) return false;
  throw new ModuleFailure(`file (${path}) is absent, cannot continue`, { path, state: 'absent' });
}

/** Makes a link, in place of anything but a directory. The options are for the link itself. */
export function* ensureLink(
  task: Task,
  path: string,
  target: string,
  options: FileOptions & { hard?: boolean } = {},
): SyncPlan<boolean> {
  const { hard = false } = options;
  const { info } = yield* locate(path, { follow: false });
  if (
    info &&
    (hard ? isSameFile(info, lstatOf(target)) : info.isSymbolicLink() && readLink(path) === target)
  ) {
    return yield* adjust(path, info, options);
  }
  if (info?.isDirectory())
    throw new ModuleFailure(`Cannot put a link in place of the directory ${path}`, { path });
  refuseToCutOwnWay(path, info);
  requireFolder(task, path);
  const shared = hard ? lstatOf(target) : undefined;
  const attributes = shared
    ? (lackingAttributes(target, shared, options) ?? {})
    : newAttributes(task, path, 'link', options);
  yield { kind: 'link', path, target, hard, attributes };
  return true;
}

/** Removes a file, a link or a whole tree. */
export function* ensureAbsent(
  _task: Task,
  given: string,
  { backup }: FileOptions = {},
): SyncPlan<boolean> {
  const { path, info } = yield* locate(trimSlashes(given), { follow: false });
  if (!info) return false;
  if (isSameFile(info, statOf('/')))
    throw new ModuleFailure(`Refusing to remove ${given}: it is the root directory`);
  if (['.', '..'].includes(basename(path))) {
    throw new ModuleFailure(
      `Refusing to remove ${given}: a path that ends in '.' or '..' may not be what was meant`,
    );
  }
  // Removing a tree may take away a link by which its path leads to it.
  const isRoundabout = info.isDirectory() && isOnItsOwnWay(path);
  yield { kind: 'remove', path: isRoundabout ? placeOf(path) : path, backup };
  return true;
}
