// Fetching from a repository on this machine.
import { constants, copyFileSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { listFolder, lstatOf, readText } from '../../host/files.ts';
import { readShallow, writeShallow } from './git-folder.ts';
import { decodeLoose, listLooseIds, loosePath } from './loose.ts';
import {
  addObjects,
  idsIn,
  listObjectFiles,
  MOST_UNFOLDED_BYTES,
  SMALLEST_KEPT_PACK,
} from './object-files.ts';
import { headerValues, MODE, named, parseTree, type NamedObject } from './objects.ts';
import { findGitFolders } from './refs.ts';
import { Store } from './store.ts';

const MOST_ALTERNATES = 5;
/** A larger object takes longer to compress again than to copy. */
const LARGEST_REPACKED = 64 * 1024;

function copyIfMissing(source: string, target: string): void {
  if (lstatOf(target) || !lstatOf(source)?.isFile()) return;
  mkdirSync(dirname(target), { recursive: true });
  const temporary = `${target}.tmp`;
  rmSync(temporary, { force: true });
  copyFileSync(source, temporary, constants.COPYFILE_FICLONE);
  renameSync(temporary, target);
}

/** Undefined for one that is large, damaged or gone. */
function readIfSmall(file: string, id: string): NamedObject | undefined {
  try {
    const info = lstatOf(file);
    if (!info?.isFile() || info.size > LARGEST_REPACKED) return undefined;
    const object = named(decodeLoose(readFileSync(file), LARGEST_REPACKED));
    return object.id === id ? object : undefined;
  } catch {
    return undefined;
  }
}

/** Where there are many, the small ones go into one pack: making a file costs more than that. */
function copyLoose(from: string, store: Store): void {
  const present = idsIn(listObjectFiles(store));
  const ids = listLooseIds(from).filter((id) => !present.has(id));
  const small: NamedObject[] = [];
  let bytes = 0;
  for (const id of ids) {
    const file = loosePath(from, id);
    const fits = ids.length >= SMALLEST_KEPT_PACK && bytes < MOST_UNFOLDED_BYTES;
    const object = fits ? readIfSmall(file, id) : undefined;
    if (object) small.push(object);
    else copyIfMissing(file, loosePath(store.objectFolder, id));
    bytes += object?.content.length ?? 0;
  }
  addObjects(store, small);
}

/**
 * Loose objects go first: if `git gc` packs one meanwhile, the pack is there by the time that packs
 * are listed.
 */
function copyFolder(from: string, store: Store, depth: number): void {
  const copy = (name: string): void =>
    copyIfMissing(join(from, name), join(store.objectFolder, name));
  copyLoose(from, store);
  for (const index of listFolder(join(from, 'pack')).filter((name) =>
    /^\w+-[0-9a-f]+\.idx$/.test(name),
  )) {
    copy(join('pack', index.replace(/idx$/, 'pack')));
    copy(join('pack', index));
  }
  const alternates =
    depth < MOST_ALTERNATES ? (readText(join(from, 'info/alternates')) ?? '').split('\n') : [];
  for (const line of alternates)
    if (/^[^#]/.test(line)) copyFolder(resolve(from, line), store, depth + 1);
}

/** As `git clone PATH` does: copies every object that is new. */
export function copyAllObjects(repository: string, store: Store): void {
  const { common } = findGitFolders(repository);
  copyFolder(join(common, 'objects'), store, 0);
  const boundary = readShallow(common);
  writeShallow(
    store.folder,
    boundary.length > 0 ? [...readShallow(store.folder), ...boundary] : [],
  );
}

/** The commits that the store has with their files, as far back as it has them. */
async function wholeHistory(store: Store, have: string): Promise<Set<string>> {
  const boundary = new Set(readShallow(store.folder));
  const found = new Set([have]);
  for (const id of found) {
    if (!boundary.has(id)) for (const parent of (await store.commit(id)).parents) found.add(parent);
  }
  return found;
}

/**
 * As a server does: copies what a commit or a tag has that `have` has not. So what was pruned stays
 * away.
 */
export async function copyNewObjects(
  repository: string,
  store: Store,
  tip: string,
  have: string,
): Promise<void> {
  const source = new Store(findGitFolders(repository).common);
  const present = idsIn(listObjectFiles(store));
  const fresh: NamedObject[] = [];
  let whole: Set<string> | undefined;
  const queue = new Set([tip]);
  for (const id of queue) {
    const object = await (present.has(id) ? store : source).object(id);
    if (!present.has(id)) fresh.push({ ...object, id });
    const { type, content } = object;
    if (type === 'tag') queue.add(headerValues(content, 'object')[0] ?? '');
    for (const item of type === 'tree' ? parseTree(content) : []) {
      if (item.mode === MODE.tree || (item.mode !== MODE.submodule && !present.has(item.id)))
        queue.add(item.id);
    }
    if (type !== 'commit') continue;
    queue.add(headerValues(content, 'tree')[0] ?? '');
    for (const parent of headerValues(content, 'parent').filter((each) => each !== have)) {
      whole ??= await wholeHistory(store, have);
      if (!whole.has(parent)) queue.add(parent);
    }
  }
  // The tip comes last, so that a store which has it has all the rest.
  addObjects(store, fresh.reverse());
}
