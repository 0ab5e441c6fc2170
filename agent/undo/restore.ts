// Puts back what one journal holds, last change first. It may be killed at any point and begun again.
import { linkSync, renameSync, rmdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { OwedHandler } from '../engine/run-types.ts';
import { setAttributes } from '../host/attributes.ts';
import { syncTree } from '../host/durable.ts';
import { withFlags } from '../host/file-flags.ts';
import { listFolder, lstatOf, statOf, systemPath } from '../host/files.ts';
import { sweep } from '../host/temporary.ts';
import { flushFolder, replacePath } from '../host/write-file.ts';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { append, copyOf, type Entry, type Journal, type Line } from './journal.ts';
import { copyWhole, withPinnedFolder } from './pinned.ts';
import { hasTraits, listingOf } from '../drift/traits.ts';

export interface Undoing {
  /** Called before the file that they are for is put back. */
  owe(handlers: readonly OwedHandler[]): void;
  /** `problem` says why it was left as it is. */
  done(entry: Entry, problem?: string): void;
}

function isAsLeft(path: string, { kind, before, after }: Entry): boolean {
  if (kind !== 'attributes') return after.some((traits) => hasTraits(path, traits));
  // Mode and owner take two calls, and a kill may have come between them.
  return after.some((traits) =>
    [traits, { ...traits, uid: before.uid, gid: before.gid }].some((each) => hasTraits(path, each)),
  );
}

function isAsBefore(path: string, { before, listing }: Entry): boolean {
  return hasTraits(path, before) && (listing === undefined || listing === listingOf(path));
}

function remove(path: string): void {
  if (!lstatOf(path)?.isDirectory()) unlinkSync(systemPath(path));
  else if (listFolder(path).length === 0) rmdirSync(systemPath(path));
  else throw new KedgeError('it is not empty');
  flushFolder(dirname(path));
}

/** False if the old file's other name is gone, or no longer has the old content. */
function linkToTwin(staged: string, { twin, before }: Entry): boolean {
  if (twin === undefined || !lstatOf(twin)) return false;
  return withPinnedFolder(twin, (pinned) => {
    if (!hasTraits(pinned, before)) return false;
    linkSync(systemPath(pinned), systemPath(staged));
    return true;
  });
}

function rebuild(staged: string, entry: Entry, copy: string): void {
  const { type, target = '', mode, uid, gid } = entry.before;
  if (type === 'link') symlinkSync(systemPath(target), systemPath(staged));
  else if (linkToTwin(staged, entry)) return;
  else {
    // A program's argument must be UTF-8, and the file's name may not be.
    const plain = join(dirname(staged), 'copy');
    copyWhole(copy, plain);
    if (!isAsBefore(plain, { ...entry, before: { ...entry.before, mode: undefined } }))
      throw new KedgeError('its copy in the journal is damaged, or could not be given its owner');
    syncTree(plain);
    renameSync(plain, systemPath(staged));
  }
  setAttributes(staged, { mode, uid, gid });
}

function putBack(path: string, entry: Entry, copy: string): void {
  const { type, mode, uid, gid } = entry.before;
  if (entry.kind === 'attributes') return setAttributes(path, { ...entry.also, mode, uid, gid });
  if (type === 'absent') return remove(path);
  try {
    replacePath(path, (staged) => rebuild(staged, entry, copy));
  } catch (error) {
    if (!entry.inPlace || error instanceof KedgeError) throw error;
    copyWhole(copy, path);
    setAttributes(path, { mode, uid, gid });
  }
}

function undoEntry(path: string, entry: Entry, copy: string, undoing: Undoing): void {
  if (entry.lost !== undefined) throw new KedgeError(`no copy was kept, because ${entry.lost}`);
  if (!isAsLeft(path, entry)) {
    if (!isAsBefore(path, entry)) throw new KedgeError('it was changed since');
    // Whoever put it back may not have told its service.
    return undoing.owe(entry.notifies);
  }
  undoing.owe(entry.notifies);
  const flags = entry.also?.flags;
  if (entry.before.type !== 'absent') return withFlags(path, flags, () => putBack(path, entry, copy));
  withFlags(path, flags, () => {});
  putBack(path, entry, copy);
}

function mark(folder: string, line: Line): void {
  try {
    append(folder, line);
  } catch {
    // On a full disk the rollback goes on, and may be what frees it. A second pass would find the path as it was before.
  }
}

export function undoJournal({ folder, entries }: Journal, undoing: Undoing): void {
  const swept = new Set<string>();
  for (const entry of entries.filter(({ isUndone }) => !isUndone).reverse()) {
    const copy = copyOf(folder, entry.step);
    const parent = dirname(entry.path);
    try {
      if (statOf(parent) || entry.before.type !== 'absent') {
        withPinnedFolder(entry.path, (path) => {
          if (!swept.has(parent)) sweep(dirname(path));
          swept.add(parent);
          undoEntry(path, entry, copy, undoing);
        });
      }
    } catch (error) {
      const reason = errorCode(error) === 'ENOENT' && !statOf(parent) ? 'its folder is gone' : messageOf(error);
      undoing.done(entry, lstatOf(copy) ? `${reason}. The old one is ${copy}` : reason);
      continue;
    }
    mark(folder, { step: entry.step, isUndone: true });
    undoing.done(entry);
  }
  mark(folder, { isRolledBack: true });
}
