import { constants } from 'node:fs';
import { dirname } from 'node:path';
import { permits, type Identity, type Inode } from '../../host/overlay/inode.ts';
import type { Mark, Overlay, OverlayEdits } from '../../host/overlay/overlay.ts';

/**
 * Keeps a worker's overlay in step with the run's, without the content and the hashes that its user
 * could not read.
 */
export class SharedOverlay {
  private last: { overlay: Overlay; mark: Mark } | undefined;
  /** The keys of the inodes that were sent without their content. */
  private readonly withheld = new Set<string>();

  constructor(private readonly reader: Identity) {}

  /** What the worker lacks. With `isWhole`, it is to start afresh. */
  news(overlay: Overlay): { edits: OverlayEdits; isWhole: boolean } {
    const mark = this.last?.overlay === overlay ? this.last.mark : undefined;
    if (!mark) this.withheld.clear();
    const edits = overlay.editsSince(mark);
    this.last = { overlay, mark: overlay.mark() };
    return { edits: this.reader.uid === 0 ? edits : this.censor(overlay, edits), isWhole: !mark };
  }

  /** Takes in what the worker has planned. */
  receive(overlay: Overlay, edits: OverlayEdits): void {
    const { inodes } = overlay.tree;
    const restored = edits.inodes.map(({ key, item }) => ({
      key,
      item: item && this.withheld.has(key) ? { ...item, bytes: inodes.get(key)?.bytes } : item,
    }));
    overlay.apply({ ...edits, inodes: restored });
  }

  private censor(overlay: Overlay, edits: OverlayEdits): OverlayEdits {
    const mayRead = this.readTest(overlay);
    const { inodes } = overlay.tree;
    // A folder may have been opened to the user since.
    const released = [...this.withheld]
      .map((key) => ({ key, item: inodes.get(key) }))
      .filter(({ item }) => item && mayRead(item));
    const visible = [...released, ...edits.inodes].map(({ key, item }) => {
      this.withheld.delete(key);
      if (!item?.bytes || mayRead(item)) return { key, item };
      this.withheld.add(key);
      return { key, item: { ...item, bytes: undefined } };
    });
    return {
      ...edits,
      inodes: visible,
      accounts: edits.accounts.filter(({ key }) => !key.startsWith('shadow:')),
    };
  }

  private readTest({ tree }: Overlay): (inode: Inode) => boolean {
    const folders = new Map<string, boolean>();
    const mayEnter = (path: string): boolean => {
      if (!folders.has(path)) {
        const folder = tree.find(path, false)?.inode;
        const isOpen = folder !== undefined && permits(folder, this.reader, constants.X_OK);
        folders.set(path, isOpen && (path === '/' || mayEnter(dirname(path))));
      }
      return folders.get(path) === true;
    };
    return (inode) =>
      permits(inode, this.reader, constants.R_OK) && mayEnter(inode.writtenIn ?? '');
  }
}
