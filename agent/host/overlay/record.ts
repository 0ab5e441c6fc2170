// What each change to a file does to the planned tree: check mode's counterpart of carry-out.ts.
import { constants } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Attributes, Content, FileChange, WriteChange } from '../changes.ts';
import { sizeOf } from '../content.ts';
import { flagsAfter, readFlags } from '../file-flags.ts';
import { childPath, lstatOf, readBytes } from '../files.ts';
import { onLiveHost, UNKNOWN_CONTENT } from './current.ts';
import { isFolder, isLink, keyOf, statsOf, type Inode } from './inode.ts';
import { UnknownContentError, type Found, type PlannedTree } from './tree.ts';

const { S_IFDIR, S_IFLNK, S_IFMT, S_IFREG } = constants;
const SET_USER_ID = 0o4000;
const SET_GROUP_ID = 0o2000;

/**
 * Content that exists nowhere on the disk is kept in memory, up to these sizes. The rest counts as
 * unknown.
 */
const MOST_BYTES_A_FILE = 16 * 1024 * 1024;
const SMALL_FILE_BYTES = 16 * 1024;
let bytesLeftForBigFiles = 128 * 1024 * 1024;

function mayKeep(size: number): boolean {
  if (size <= SMALL_FILE_BYTES) return true;
  if (size > Math.min(MOST_BYTES_A_FILE, bytesLeftForBigFiles)) return false;
  bytesLeftForBigFiles -= size;
  return true;
}

function lastingContent(tree: PlannedTree, given: Content): Pick<Inode, 'bytes' | 'onDisk'> {
  if (given === UNKNOWN_CONTENT) return {};
  if (Buffer.isBuffer(given)) return mayKeep(given.length) ? { bytes: given } : {};
  try {
    const content = tree.content(given.from);
    if (content === undefined || Buffer.isBuffer(content)) return { bytes: content };
    // A scratch file is gone when its task ends.
    if (!content.from.includes('/.kedge-tmp-')) return { onDisk: content.from };
    return mayKeep(sizeOf(given)) ? { bytes: readBytes(given.from) } : {};
  } catch (error) {
    if (error instanceof UnknownContentError) return {};
    throw error;
  }
}

function newInode({ inode: folder }: Found, mode: number): Inode {
  const now = Date.now();
  const sharesGroup = (folder.mode & SET_GROUP_ID) !== 0;
  return {
    dev: folder.dev,
    // Workers make inodes too, so a counter would not do.
    ino: Math.floor(2 ** 51 * (1 + Math.random())),
    mode: sharesGroup && (mode & S_IFMT) === S_IFDIR ? mode | SET_GROUP_ID : mode,
    nlink: 1,
    uid: process.geteuid?.() ?? 0,
    gid: sharesGroup ? folder.gid : (process.getegid?.() ?? 0),
    rdev: 0,
    size: 0,
    blksize: folder.blksize,
    blocks: 1,
    atimeMs: now,
    mtimeMs: now,
    ctimeMs: now,
    birthtimeMs: now,
    flags: '',
  };
}

/**
 * The kernel takes the set-id bits from a file that changes hands. Without g+x, g+s means something
 * else.
 */
function modeAfterChown({ mode }: Inode): number {
  return mode & ~(mode & constants.S_IXGRP ? SET_USER_ID | SET_GROUP_ID : SET_USER_ID);
}

function withAttributes(inode: Inode, attributes: Attributes): Inode {
  const { uid = inode.uid, gid = inode.gid, mode, atime, mtime, flags } = attributes;
  const changesHands = (uid !== inode.uid || gid !== inode.gid) && !isFolder(inode);
  const kept = changesHands ? modeAfterChown(inode) : inode.mode;
  const present = (): string =>
    inode.flags ?? onLiveHost(() => readFlags(inode.onDisk ?? ''))?.letters ?? '';
  return {
    ...inode,
    uid,
    gid,
    mode: mode === undefined || isLink(inode) ? kept : (kept & S_IFMT) | mode,
    atimeMs: atime === undefined ? inode.atimeMs : atime * 1000,
    mtimeMs: mtime === undefined ? inode.mtimeMs : mtime * 1000,
    ctimeMs: Date.now(),
    flags: flags === undefined ? inode.flags : flagsAfter(present(), flags),
  };
}

class Recorder {
  constructor(private readonly tree: PlannedTree) {}

  record(change: FileChange): void {
    const { path } = change;
    if (change.kind === 'attributes') {
      const inode = this.tree.find(path, false)?.inode;
      if (inode) this.store(withAttributes(inode, change.attributes));
      return;
    }
    const folder = this.folder(dirname(path));
    if (!folder) return;
    const name = basename(path);
    if (change.kind === 'remove') return this.put(folder, name, undefined);
    const inode = this.make(folder, change);
    if (inode) this.put(folder, name, withAttributes(inode, change.attributes));
  }

  private make(
    folder: Found,
    change: Exclude<FileChange, { kind: 'remove' | 'attributes' }>,
  ): Inode | undefined {
    if (change.kind === 'write') return this.written(folder, change);
    if (change.kind === 'directory') return this.newFolder(folder, basename(change.path));
    const { target } = change;
    if (!change.hard)
      return { ...newInode(folder, S_IFLNK | 0o777), target, size: Buffer.byteLength(target) };
    const shared = this.tree.find(target, false)?.inode;
    return shared && { ...shared, nlink: shared.nlink + 1 };
  }

  private written(folder: Found, { path, content }: WriteChange): Inode {
    const old = this.tree.child(folder, basename(path))?.inode;
    const inherited =
      old && statsOf(old).isFile() ? { mode: old.mode, uid: old.uid, gid: old.gid } : {};
    const fresh = newInode(folder, S_IFREG | (0o666 & ~process.umask()));
    return {
      ...fresh,
      ...inherited,
      size: sizeOf(content),
      writtenIn: folder.path,
      ...lastingContent(this.tree, content),
    };
  }

  private newFolder(parent: Found, name: string): Inode {
    const path = childPath(parent.path, name);
    // A task with `check_mode: false` may come to fill it. But what is there now would be gone.
    const isFree = parent.inode.onDisk !== undefined && !onLiveHost(() => lstatOf(path));
    const inode = newInode(parent, S_IFDIR | (0o777 & ~process.umask()));
    return { ...inode, nlink: 2, size: inode.blksize, onDisk: isFree ? path : undefined };
  }

  /**
   * Check mode lets a task write into a folder that is missing, since an unchecked step may be what
   * makes it.
   */
  private folder(path: string): Found | undefined {
    const found = this.tree.find(path, true);
    if (found) return isFolder(found.inode) ? found : undefined;
    const parent = dirname(path) === path ? undefined : this.folder(dirname(path));
    if (!parent || this.tree.child(parent, basename(path))) return undefined;
    this.put(parent, basename(path), this.newFolder(parent, basename(path)));
    return this.tree.find(path, true);
  }

  private put(folder: Found, name: string, inode: Inode | undefined): void {
    const path = childPath(folder.path, name);
    const old = this.tree.child(folder, name);
    if (old) this.release(old);
    this.tree.names.forgetUnder(path);
    this.tree.names.set(path, inode ? keyOf(inode) : null);
    if (inode) this.store(inode);
    this.store({ ...folder.inode, mtimeMs: Date.now() });
  }

  /** Counts down the names of the files at or under a path that is to go. */
  private release(found: Found): void {
    const { path, inode } = found;
    if (!isFolder(inode) && inode.nlink > 1)
      return this.store({ ...inode, nlink: inode.nlink - 1 });
    for (const name of isFolder(inode) ? this.tree.list(path) : []) {
      const child = this.tree.child(found, name);
      if (child) this.release(child);
    }
    this.tree.inodes.set(keyOf(inode), undefined);
  }

  private store(inode: Inode): void {
    this.tree.inodes.set(keyOf(inode), inode);
  }
}

export function recordFileChange(tree: PlannedTree, change: FileChange): void {
  new Recorder(tree).record(change);
}
