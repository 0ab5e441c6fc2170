// Reading the file system. In check mode, these see what earlier tasks would have made: see
// overlay/.
import {
  accessSync,
  lstatSync,
  readFileSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
  type Stats,
} from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { errorCode, KedgeError } from '../values/errors.ts';
import { decodeBytes, encodeText } from '../values/text.ts';
import { plannedTree } from './overlay/current.ts';

const MOST_LINKS = 40;

function unlessMissing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'].includes(errorCode(error) ?? ''))
      return undefined;
    throw error;
  }
}

/** A path as `node:fs` needs it: as bytes, if it holds some that are not UTF-8. */
export function systemPath(path: string): string | Buffer {
  return path.isWellFormed() ? path : encodeText(path);
}

/** What a path leads to, or undefined if nothing. */
export function statOf(path: string): Stats | undefined {
  const tree = plannedTree(path);
  if (tree) return tree.stat(path, true);
  return unlessMissing(() => statSync(systemPath(path), { throwIfNoEntry: false }));
}

/** The path itself, even if it is a link. */
export function lstatOf(path: string): Stats | undefined {
  const tree = plannedTree(path);
  if (tree) return tree.stat(path, false);
  return unlessMissing(() => lstatSync(systemPath(path), { throwIfNoEntry: false }));
}

export function readBytes(path: string): Buffer | undefined {
  const tree = plannedTree(path);
  const content = tree ? tree.content(path) : { from: path };
  if (content === undefined || Buffer.isBuffer(content)) return content;
  return unlessMissing(() => readFileSync(systemPath(content.from)));
}

/**
 * A file's text, which `encodeText` turns back into the same bytes. Undefined if there is no such
 * file.
 */
export function readText(path: string): string | undefined {
  const bytes = readBytes(path);
  return bytes && decodeBytes(bytes);
}

export function readLink(path: string): string {
  return plannedTree(path)?.readLink(path) ?? decodeBytes(readlinkSync(systemPath(path), 'buffer'));
}

export function permissionsOf(info: Stats): number {
  return info.mode & 0o7777;
}

/**
 * Whether a path is, in check mode, other than on the disk. A program would not find there what
 * modules do.
 */
export function isPlanned(path: string): boolean {
  return plannedTree(path)?.isPlanned(path) ?? false;
}

export function isPlannedWithin(path: string): boolean {
  return plannedTree(path)?.isPlannedWithin(path) ?? false;
}

/** Whether some users may not read it. */
export function isPrivate(info: Stats | undefined): boolean {
  return ((info?.mode ?? 0) & 0o004) === 0;
}

/** Permission bits as Ansible shows them: "0644". */
export function formatMode(mode: number): string {
  return `0${mode.toString(8).padStart(3, '0')}`;
}

export function isSameFile(one: Stats | undefined, other: Stats | undefined): boolean {
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

/** Whether this process has an access right, such as `constants.R_OK`. */
export function mayAccess(path: string, right: number): boolean {
  try {
    const tree = plannedTree(path);
    if (tree?.isPlanned(path)) return tree.mayAccess(path, right);
    accessSync(systemPath(path), right);
    return true;
  } catch {
    return false;
  }
}

function resolveExisting(path: string): string | undefined {
  const tree = plannedTree(path);
  if (tree) return tree.find(path, true)?.path;
  const whole = unlessMissing(() => realpathSync.native(systemPath(path), 'buffer'));
  return whole && decodeBytes(whole);
}

/** The absolute path with every link resolved. Its end need not exist. */
export function realPath(path: string, linksLeft = MOST_LINKS): string {
  const whole = resolveExisting(path);
  if (whole !== undefined) return whole;
  if (linksLeft === 0 || dirname(path) === path)
    throw new KedgeError(`Cannot resolve the links in ${path}`);
  const folder = realPath(dirname(path), linksLeft);
  const last = join(folder, basename(path));
  return lstatOf(last)?.isSymbolicLink()
    ? realPath(linkDestination(last, readLink(last)), linksLeft - 1)
    : last;
}

/**
 * Where a link with this target leads. It is not normalised, since ".." after a link is for the
 * kernel to read.
 */
export function linkDestination(link: string, target: string): string {
  return isAbsolute(target) ? target : `${dirname(link)}/${target}`;
}

/** A path inside a folder, with the folder spelled as it was given. */
export function childPath(folder: string, name: string): string {
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

/** The names in a folder, sorted. None if it does not exist. */
export function listFolder(path: string): string[] {
  const planned = plannedTree(path)?.list(path);
  const names =
    planned?.map(encodeText) ?? unlessMissing(() => readdirSync(systemPath(path), 'buffer')) ?? [];
  return names.sort((one, other) => one.compare(other)).map(decodeBytes);
}

export interface TreeEntry {
  path: string;
  /** Relative to the top of the tree. */
  name: string;
  info: Stats;
}

/** Everything under a folder, each folder before what it holds. Links are not followed. */
export function* walkTree(folder: string, prefix = ''): Generator<TreeEntry> {
  for (const name of listFolder(folder)) {
    const path = childPath(folder, name);
    const info = lstatOf(path);
    if (!info) continue;
    yield { path, name: prefix + name, info };
    if (info.isDirectory()) yield* walkTree(path, `${prefix}${name}/`);
  }
}

/** Whether a path is this folder or lies under it. Both are absolute and normalised. */
export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(childPath(folder, ''));
}

/** With a final slash, the system would look through a link. */
export function trimSlashes(path: string): string {
  return path.endsWith('/') ? path.replace(/(?<=.)\/+$/, '') : path;
}
