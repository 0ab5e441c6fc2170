// The file system as it would be: planned names and inodes, over what the disk has.
import * as fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { KedgeError } from '../../values/errors.ts';
import type { Content } from '../changes.ts';
import { childPath, isInside, listFolder, lstatOf, readLink, systemPath } from '../files.ts';
import { onLiveHost } from './current.ts';
import { inodeOnDisk, isFolder, isLink, keyOf, permits, statsOf, type Inode } from './inode.ts';
import { Table } from './table.ts';

const MOST_LINKS = 40;

/** A planned file was read, but check mode has not fetched or generated what it will hold. */
export class UnknownContentError extends KedgeError {
  override readonly name = 'UnknownContentError';

  constructor(path: string) {
    super(`What ${path} will hold is not known yet`);
  }
}

/** By real path, the key of an inode, or null for a name that is removed. */
class Names extends Table<string | null> {
  private readonly byFolder = new Map<string, Set<string>>();

  override set(path: string, key: string | null | undefined): void {
    super.set(path, key);
    const names = this.byFolder.get(dirname(path)) ?? new Set<string>();
    if (key === undefined) names.delete(basename(path));
    else names.add(basename(path));
    this.byFolder.set(dirname(path), names);
  }

  inFolder(folder: string): string[] {
    return [...(this.byFolder.get(folder) ?? [])];
  }

  forgetUnder(folder: string): void {
    for (const name of this.inFolder(folder)) {
      this.forgetUnder(childPath(folder, name));
      this.set(childPath(folder, name), undefined);
    }
  }
}

export interface Found {
  /** Absolute, with no link in it. */
  path: string;
  inode: Inode;
}

export class PlannedTree {
  readonly names = new Names();
  /** Those that are new, and those on the disk that would change. */
  readonly inodes = new Table<Inode>();

  /** The folders that this task has met on the disk. Every path leads through the same few. */
  readonly foldersOnDisk = new Map<string, Inode>();

  get isEmpty(): boolean {
    return this.names.size === 0 && this.inodes.size === 0;
  }

  /** Walks a path as the kernel would. `follow` is about a link at its end. */
  find(path: string, follow: boolean): Found | undefined {
    const root = this.readDisk('/');
    if (path === '' || !root) return undefined;
    const trail: Found[] = [{ path: '/', inode: root }];
    const pending = (path.startsWith('/') ? path : `${process.cwd()}/${path}`).split('/').reverse();
    let linksLeft = MOST_LINKS;
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      const folder = trail.at(-1);
      if (!folder || !isFolder(folder.inode)) return undefined;
      if (name === '..' && trail.length > 1) trail.pop();
      if (name === '' || name === '.' || name === '..') continue;
      const child = this.child(folder, name);
      if (!child) return undefined;
      if (isLink(child.inode) && (follow || pending.length > 0)) {
        if (linksLeft-- === 0) return undefined;
        const target = this.targetOf(child.inode);
        if (target.startsWith('/')) trail.length = 1;
        pending.push(...target.split('/').reverse());
      } else {
        trail.push(child);
      }
    }
    return trail.at(-1);
  }

  child(folder: Found, name: string): Found | undefined {
    const path = childPath(folder.path, name);
    const key = this.names.get(path);
    if (key === null || (key === undefined && folder.inode.onDisk === undefined)) return undefined;
    const inode = key === undefined ? this.readDisk(path) : this.inodes.get(key);
    return inode && { path, inode };
  }

  stat(path: string, follow: boolean): fs.Stats | undefined {
    const found = this.find(path, follow);
    return found && statsOf(found.inode);
  }

  readLink(path: string): string {
    const inode = this.find(path, false)?.inode;
    if (inode && isLink(inode)) return this.targetOf(inode);
    throw new KedgeError(`${path} is not a link`);
  }

  /** The names in a folder, in no order. */
  list(path: string): string[] {
    const folder = this.find(path, true);
    if (!folder || !isFolder(folder.inode)) return [];
    const { onDisk } = folder.inode;
    const present = onDisk === undefined ? [] : onLiveHost(() => listFolder(onDisk));
    const names = new Set([...present, ...this.names.inFolder(folder.path)]);
    return [...names].filter((name) => this.names.get(childPath(folder.path, name)) !== null);
  }

  /** A file's bytes, or the place on the disk that has them. Undefined if there is no such file. */
  content(path: string): Content | undefined {
    const inode = this.find(path, true)?.inode;
    if (!inode) return undefined;
    // Reading any folder gives the error that this one would.
    if (isFolder(inode)) return { from: '/' };
    if (inode.bytes) return inode.bytes;
    if (inode.onDisk === undefined) throw new UnknownContentError(path);
    return { from: inode.onDisk };
  }

  /**
   * Whether what a path leads to is other than on the disk, in its place, its content or its
   * attributes.
   */
  isPlanned(path: string): boolean {
    const inode = this.find(path, true)?.inode;
    const live = onLiveHost(() => statOfQuietly(path));
    if (!inode || !live) return inode !== undefined || live !== undefined;
    return this.inodes.get(keyOf(inode)) !== undefined || live.ino !== inode.ino;
  }

  /** Whether a path `isPlanned`, or a name under it comes or goes. */
  isPlannedWithin(path: string): boolean {
    const folder = this.find(path, true)?.path;
    if (this.isPlanned(path)) return true;
    return folder !== undefined && this.names.entries().some(([name]) => isInside(name, folder));
  }

  /** For a path that `isPlanned`. */
  mayAccess(path: string, right: number): boolean {
    const inode = this.find(path, true)?.inode;
    const own = { uid: process.geteuid?.() ?? 0, gids: process.getgroups?.() ?? [] };
    return inode !== undefined && permits(inode, own, right);
  }

  private targetOf({ target, onDisk = '' }: Inode): string {
    return target ?? onLiveHost(() => readLink(onDisk));
  }

  private readDisk(path: string): Inode | undefined {
    let inode = this.foldersOnDisk.get(path);
    if (!inode) {
      const info = onLiveHost(() => lstatOf(path));
      inode = info && inodeOnDisk(path, info);
      if (inode && isFolder(inode)) this.foldersOnDisk.set(path, inode);
    }
    return inode && (this.inodes.get(keyOf(inode)) ?? inode);
  }
}

function statOfQuietly(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(systemPath(path));
  } catch {
    return undefined;
  }
}
