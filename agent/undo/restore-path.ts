// Puts one path back. It goes by what its step changed, and keeps whatever else has happened to the
// path since.
import { copyFileSync, linkSync, renameSync, rmdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { hasTraits, listingOf, traitsOf, withoutAttributes, type Traits } from '../drift/traits.ts';
import type { OwedHandler } from '../engine/run-types.ts';
import { inheritAttributes, setAttributes } from '../host/attributes.ts';
import type { Attributes } from '../host/changes.ts';
import { syncTree } from '../host/durable.ts';
import { withFlags } from '../host/file-flags.ts';
import { listFolder, lstatOf, statOf, systemPath } from '../host/files.ts';
import { sweep } from '../host/temporary.ts';
import { flushFolder, replacePath } from '../host/write-file.ts';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { copyOf, type Entry } from './journal.ts';
import { copyWhole, hasAcl, withPinnedFolder } from './pinned.ts';
import {
  changedSince,
  checkSetId,
  contextOf,
  flagsOf,
  ownerAndMode,
} from './restore-attributes.ts';

function isAsBefore(path: string, { before, listing }: Entry): boolean {
  return (
    hasTraits(path, withoutAttributes(before)) &&
    (listing === undefined || listing === listingOf(path))
  );
}

function remove(path: string): void {
  const isFolder = lstatOf(path)?.isDirectory() === true;
  // A power cut may leave a half-made file here, of which the journal does not know yet.
  if (isFolder) sweep(path);
  if (!isFolder) unlinkSync(systemPath(path));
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

/**
 * A write keeps a file's ACL and extended attributes, so its undo keeps those that the file has
 * now.
 */
function isEdit({ kind, before }: Entry, path: string): boolean {
  return kind === 'write' && before.type === 'file' && lstatOf(path)?.isFile() === true;
}

/** Another name for the same file cannot have attributes of its own. */
function mayShare(path: string, entry: Entry, { mode, uid, gid }: Attributes): boolean {
  const { before, twin } = entry;
  if (twin === undefined || mode !== before.mode || uid !== before.uid || gid !== before.gid)
    return false;
  return !isEdit(entry, path) || hasAcl(path) === hasAcl(twin);
}

function rebuild(
  staged: string,
  path: string,
  entry: Entry,
  copy: string,
  attributes: Attributes,
): void {
  const { type, target = '' } = entry.before;
  if (type === 'link') symlinkSync(systemPath(target), systemPath(staged));
  else if (mayShare(path, entry, attributes) && linkToTwin(staged, entry)) return;
  else {
    // A program's argument must be UTF-8, and the file's name may not be.
    const plain = join(dirname(staged), 'copy');
    if (isEdit(entry, path)) {
      copyFileSync(copy, plain);
      inheritAttributes(plain, path);
      setAttributes(plain, timesOf(copy));
    } else copyWhole(copy, plain);
    if (!isAsBefore(plain, entry)) throw new KedgeError('its copy in the journal is damaged');
    syncTree(plain);
    renameSync(plain, systemPath(staged));
  }
  setAttributes(staged, attributes);
}

function timesOf(path: string): Attributes {
  const info = lstatOf(path);
  return info ? { atime: info.atimeMs / 1000, mtime: info.mtimeMs / 1000 } : {};
}

function replace(path: string, entry: Entry, copy: string, attributes: Attributes): void {
  try {
    replacePath(path, (staged) => rebuild(staged, path, entry, copy, attributes));
  } catch (error) {
    if (!entry.inPlace || error instanceof KedgeError) throw error;
    copyFileSync(copy, systemPath(path));
    setAttributes(path, { ...attributes, ...timesOf(copy) });
  }
}

/** Returns the work that puts the attributes back. Throws if the path must be left. */
function undoAttributes(path: string, entry: Entry, now: Traits): () => void {
  const { before, also } = entry;
  const left = entry.after.find(({ type }) => type === now.type);
  if (!left) throw changedSince();
  const isEdited = !hasTraits(path, withoutAttributes(left));
  const attributes = ownerAndMode(before, left, now);
  checkSetId(attributes, before, now, isEdited);
  // A file that was edited since, such as a log, keeps its new times.
  const times = isEdited ? {} : { atime: also?.atime, mtime: also?.mtime };
  const context = contextOf(path, entry);
  return () =>
    withFlags(path, flagsOf(path, entry), () =>
      setAttributes(path, { ...attributes, ...times, context }),
    );
}

/** Likewise for the path itself. There is no work if it is as before. */
function undoContent(
  path: string,
  entry: Entry,
  now: Traits,
  copy: string,
): (() => void) | undefined {
  const { before } = entry;
  const left = entry.after.findLast((traits) => hasTraits(path, withoutAttributes(traits)));
  if (!left && isAsBefore(path, entry)) return undefined;
  if (!left) throw changedSince();
  const flags = flagsOf(path, entry);
  if (before.type === 'absent') {
    return () => {
      if (now.type === 'absent') return;
      withFlags(path, flags, () => {});
      remove(path);
    };
  }
  const { mode, uid, gid } = before;
  const attributes = isEdit(entry, path) ? ownerAndMode(before, left, now) : { mode, uid, gid };
  checkSetId(attributes, before, now, false);
  const context = contextOf(path, entry);
  return () => withFlags(path, flags, () => replace(path, entry, copy, { ...attributes, context }));
}

export class PathRestorer {
  private readonly swept = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly owe: (handlers: readonly OwedHandler[]) => void,
  ) {}

  /** Throws with the reason if the path is left as it is. */
  restore(entry: Entry): void {
    const copy = copyOf(this.folder, entry.step);
    const parent = dirname(entry.path);
    if (!statOf(parent) && entry.before.type === 'absent') return;
    try {
      withPinnedFolder(entry.path, (path) => {
        if (!this.swept.has(parent)) sweep(dirname(path));
        this.swept.add(parent);
        this.putBack(path, entry, copy);
      });
    } catch (error) {
      const reason =
        errorCode(error) === 'ENOENT' && !statOf(parent) ? 'its folder is gone' : messageOf(error);
      throw new KedgeError(lstatOf(copy) ? `${reason}. The old one is ${copy}` : reason);
    }
  }

  private putBack(path: string, entry: Entry, copy: string): void {
    if (entry.lost !== undefined) throw new KedgeError(`no copy was kept, because ${entry.lost}`);
    const now = traitsOf(path, { readsContent: false });
    const work =
      entry.kind === 'attributes'
        ? undoAttributes(path, entry, now)
        : undoContent(path, entry, now, copy);
    // Even if it is as before: whoever put it back may not have told its service.
    this.owe(entry.notifies);
    work?.();
  }
}
