import { basename, dirname } from 'node:path';
import { isFileChange, type Change } from '../changes.ts';
import { childPath, lstatOf, realPath } from '../files.ts';
import { inodeOnDisk, keyOf, type Inode } from './inode.ts';
import { recordFileChange } from './record.ts';
import { Table, type Edit } from './table.ts';
import { PlannedTree } from './tree.ts';
import type { PlannedUnit } from './units.ts';

/** A moment in the life of an overlay. */
export type Mark = Record<'names' | 'inodes' | 'accounts' | 'units', number>;

/** What an overlay has gained. It is plain data, and can cross to a worker. */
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
  /**
   * By "passwd:NAME", "group:NAME" or "shadow:NAME": the fields of the row, or null for one that is
   * removed.
   */
  readonly accounts = new Table<string[] | null>();
  /** By "SCOPE:UNIT". */
  readonly units = new Table<PlannedUnit>();
  /**
   * A step with unknown effects has been left out, so that what is missing may yet be there in the
   * real run.
   */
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
    for (let folder = dirname(path); folder !== '/'; folder = dirname(folder))
      names.set(folder, undefined);
  }

  mark(): Mark {
    const { tree, accounts, units } = this;
    return {
      names: tree.names.mark(),
      inodes: tree.inodes.mark(),
      accounts: accounts.mark(),
      units: units.mark(),
    };
  }

  /** Without a mark, all that it holds. */
  editsSince(mark?: Mark): OverlayEdits {
    return {
      names: this.tree.names.editsSince(mark?.names ?? 0),
      inodes: this.tree.inodes.editsSince(mark?.inodes ?? 0),
      accounts: this.accounts.editsSince(mark?.accounts ?? 0),
      units: this.units.editsSince(mark?.units ?? 0),
      hasGaps: this.hasGaps,
    };
  }

  apply(edits: OverlayEdits): this {
    this.tree.names.apply(edits.names);
    this.tree.inodes.apply(edits.inodes);
    this.accounts.apply(edits.accounts);
    this.units.apply(edits.units);
    this.hasGaps ||= edits.hasGaps;
    return this;
  }

  copy(): Overlay {
    return new Overlay().apply(this.editsSince());
  }
}
