// Fetching from a repository on this machine.
import { constants, copyFileSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { listFolder, lstatOf, readText } from '../../host/files.ts';
import { readShallow, writeShallow } from './git-folder.ts';
import { addObjects, idsIn, listObjectFiles, type RawObject } from './object-files.ts';
import { headerValues, MODE, parseTree } from './objects.ts';
import { findGitFolders } from './refs.ts';
import { Store } from './store.ts';

const MOST_ALTERNATES = 5;

function copyIfMissing(source: string, target: string): void {
  if (lstatOf(target) || !lstatOf(source)?.isFile()) return;
  mkdirSync(dirname(target), { recursive: true });
  const temporary = `${target}.tmp`;
  rmSync(temporary, { force: true });
  copyFileSync(source, temporary, constants.COPYFILE_FICLONE);
  renameSync(temporary, target);
}

/**
 * Loose objects go first: if `git gc` packs one meanwhile, the pack is there by the time that packs
 * are listed.
 */
function copyFolder(from: string, to: string, depth: number): void {
  const copy = (name: string): void => copyIfMissing(join(from, name), join(to, name));
  for (const prefix of listFolder(from).filter((name) => /^[0-9a-f]{2}$/.test(name))) {
    for (const name of listFolder(join(from, prefix)))
      if (/^[0-9a-f]{38}$/.test(name)) copy(join(prefix, name));
  }
  for (const index of listFolder(join(from, 'pack')).filter((name) =>
    /^\w+-[0-9a-f]+\.idx$/.test(name),
  )) {
    copy(join('pack', index.replace(/idx$/, 'pack')));
    copy(join('pack', index));
  }
  const alternates =
    depth < MOST_ALTERNATES ? (readText(join(from, 'info/alternates')) ?? '').split('\n') : [];
  for (const line of alternates)
    if (/^[^#]/.test(line)) copyFolder(resolve(from, line), to, depth + 1);
}

/** As `git clone PATH` does: copies every object file that is new. */
export function copyAllObjects(repository: string, gitFolder: string): void {
  const { common } = findGitFolders(repository);
  copyFolder(join(common, 'objects'), join(gitFolder, 'objects'), 0);
  const boundary = readShallow(common);
  writeShallow(gitFolder, boundary.length > 0 ? [...readShallow(gitFolder), ...boundary] : []);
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
  const fresh: RawObject[] = [];
  let whole: Set<string> | undefined;
  const queue = new Set([tip]);
  for (const id of queue) {
    const object = await (present.has(id) ? store : source).object(id);
    if (!present.has(id)) fresh.push(object);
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
  await addObjects(store, fresh.reverse());
}
