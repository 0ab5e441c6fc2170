import { constants } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isFileChange, type Change } from '../changes.ts';
import { childPath, lstatOf, realPath } from '../files.ts';
import { inodeOnDisk, keyOf, permits, type Identity, type Inode } from './inode.ts';
import { recordFileChange } from './record.ts';
import { Table, type Edit } from './table.ts';
import { PlannedTree } from './tree.ts';
import type { PlannedUnit } from './units.ts';

/** What sets one overlay apart from another. It is plain data, and can cross to a worker. */
export interface OverlayEdits {
  names: Edit<string | null>[];
  inodes: Edit<Inode>[];
  accounts: Edit<string[] | null>[];
  units: Edit<PlannedUnit>[];
  hasGaps: boolean;
}

/** What the tasks of a dry run would have made so far. Later tasks read the host through it. */
export class Overlay {
  readonly tree = new PlannedTree();
  /** By "passwd:NAME", "group:NAME" or "shadow:NAME": the fields of the row, or null for one that is removed. */
  readonly accounts = new Table<string[] | null>();
  /** By "SCOPE:UNIT". */
  readonly units = new Table<PlannedUnit>();
  /** A step with unknown effects has been left out, so that what is missing may yet be there in the real run. */
  hasGaps = false;

  record(change: Change): void {
    if (isFileChange(change)) recordFileChange(this.tree, change);
    else this.hasGaps = true;
  }

  /** A path is about to change for real, so the disk has the last word on it. */
  yieldTo(given: string): void {
    const { names, inodes } = this.tree;
    const path = childPath(realPath(dirname(given)), basename(given));
    const info = lstatOf(path);
    if (info) inodes.set(keyOf(inodeOnDisk(path, info)), undefined);
    names.set(path, undefined);
    // Nor may a planned folder above it, or a planned removal, hide it.
    for (let folder = dirname(path); folder !== '/'; folder = dirname(folder)) names.set(folder, undefined);
  }

  editsSince(other: Overlay = new Overlay()): OverlayEdits {
    return {
      names: this.tree.names.editsSince(other.tree.names),
      inodes: this.tree.inodes.editsSince(other.tree.inodes),
      accounts: this.accounts.editsSince(other.accounts),
      units: this.units.editsSince(other.units),
      hasGaps: this.hasGaps,
    };
  }

  apply(edits: OverlayEdits): this {
    this.tree.names.apply(edits.names);
    this.tree.inodes.apply(edits.inodes);
    this.accounts.apply(edits.accounts);
    this.units.apply(edits.units);
    this.hasGaps = edits.hasGaps;
    return this;
  }

  copy(): Overlay {
    return new Overlay().apply(this.editsSince());
  }

  /** A copy for another user's process, without the content and the password hashes that the user could not read. */
  copyFor(reader: Identity): Overlay {
    const copy = this.copy();
    if (reader.uid === 0) return copy;
    const readable = new Set<string | null>();
    for (const [path, key] of this.tree.names.entries()) {
      if (key !== null && this.tree.inodes.get(key)?.bytes && this.reaches(reader, path)) readable.add(key);
    }
    for (const [key, inode] of this.tree.inodes.entries()) {
      if (inode.bytes && !readable.has(key)) copy.tree.inodes.set(key, { ...inode, bytes: undefined });
    }
    for (const [key] of this.accounts.entries()) if (key.startsWith('shadow:')) copy.accounts.set(key, undefined);
    return copy;
  }

  private reaches(reader: Identity, path: string, right: number = constants.R_OK): boolean {
    const inode = this.tree.find(path, false)?.inode;
    if (!inode || !permits(inode, reader, right)) return false;
    return path === '/' || this.reaches(reader, dirname(path), constants.X_OK);
  }
}
