// Drops the objects that no commit in use needs. What is left is a shallow repository that git
// itself finds sound.
import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { syncPath } from '../../host/durable.ts';
import { listFolder, readText, statOf, walkTree } from '../../host/files.ts';
import { pruneLargeFiles } from '../lfs/cache.ts';
import { refIn, writeShallow } from './git-folder.ts';
import {
  idsIn,
  listObjectFiles,
  removeObjectFile,
  writePack,
  type ObjectFile,
} from './object-files.ts';
import { headerValues, MODE, parseTree, type Commit } from './objects.ts';
import { encodePack } from './pack-writer.ts';
import { FETCHED_REF } from './refs.ts';
import { Store } from './store.ts';

/** With its nearest ancestors whole, an amended or reset branch is fetched as a small change. */
const WHOLE_COMMITS = 4;
/** Of older ones only the commit's own object stays, which tells what descends from what. */
const REMEMBERED_COMMITS = 1000;
/** git's indexes of several packs, which it can do without. */
const DERIVED_FILES = [
  'info/commit-graph',
  'info/commit-graphs',
  'info/packs',
  'pack/multi-pack-index',
];

/** The objects that stay. */
class Marks {
  readonly live = new Set<string>();
  /** The commits that have all their files. */
  readonly whole = new Map<string, Commit>();
  /** The commits of submodules that these name. */
  readonly links = new Set<string>();
  readonly blobs = new Set<string>();
  private readonly trees = new Map<string, boolean>();

  constructor(
    private readonly store: Store,
    private readonly present: ReadonlySet<string>,
  ) {}

  /** Marks a commit or a tag, with the files of the first `wholeCount` commits of its history. */
  async add(id: string, wholeCount: number): Promise<void> {
    if (!this.present.has(id)) return;
    const { type, content } = await this.store.object(id);
    this.live.add(id);
    if (type === 'tag') return this.add(headerValues(content, 'object')[0] ?? '', wholeCount);
    if (type === 'tree') await this.addTree(id);
    if (type !== 'commit') return;
    let count = 0;
    for await (const commit of this.store.history(
      id,
      wholeCount === Infinity ? this.whole.keys() : [],
    )) {
      this.live.add(commit.id);
      if (count < wholeCount && (await this.addTree(commit.tree)))
        this.whole.set(commit.id, commit);
      if (++count >= Math.max(wholeCount, REMEMBERED_COMMITS)) break;
    }
  }

  /** Returns whether the store has all of it. */
  private async addTree(id: string): Promise<boolean> {
    const known = this.trees.get(id);
    if (known !== undefined) return known;
    if (!this.present.has(id) && !(await this.store.has(id))) return false;
    let isWhole = true;
    this.live.add(id);
    for (const item of parseTree(await this.store.read(id, 'tree'))) {
      if (item.mode === MODE.submodule) this.links.add(item.id);
      else if (item.mode === MODE.tree) isWhole = (await this.addTree(item.id)) && isWhole;
      else if (!this.present.has(item.id)) isWhole = false;
      else for (const set of [this.live, this.blobs]) set.add(item.id);
    }
    this.trees.set(id, isWhole);
    return isWhole;
  }
}

/** What refs and git's logs name. A person's commits may exist nowhere else. */
function namedIds(folder: string): string[] {
  const files = ['refs', 'logs'].flatMap((name) => [...walkTree(join(folder, name))]);
  const paths = files.filter(({ info }) => info.isFile()).map(({ path }) => path);
  const texts = [...paths, join(folder, 'HEAD'), join(folder, 'packed-refs')].map(
    (path) => readText(path) ?? '',
  );
  return texts.flatMap((text) => text.match(/\b[0-9a-f]{40}\b/g) ?? []);
}

/** A pack is written anew without its deltas, which pays only if much of it goes. */
function isWorthKeeping({ path, sizes }: ObjectFile, live: ReadonlySet<string>): boolean {
  if (!path.endsWith('.pack')) return false;
  if (statOf(path.replace(/pack$/, 'keep'))) return true;
  // A pack without an index is what a killed fetch left. One whose index cannot be read is not for
  // kedge to judge.
  if (sizes.size === 0) return statOf(path.replace(/pack$/, 'idx')) !== undefined;
  let balance = 0;
  for (const [id, size] of sizes) balance += live.has(id) ? size : -size;
  return balance > 0;
}

async function sweep(
  store: Store,
  files: readonly ObjectFile[],
  { live, whole }: Marks,
): Promise<void> {
  const staying = new Set(files.filter((file) => isWorthKeeping(file, live)));
  const going = files.filter((file) => !staying.has(file));
  const safe = idsIn([...staying]);
  const moving = [];
  for (const id of idsIn(going))
    if (live.has(id) && !safe.has(id)) moving.push({ ...(await store.object(id)), id });
  const pack = moving.length > 0 ? writePack(store, encodePack(moving)) : undefined;
  if (pack !== undefined)
    for (const path of [pack, pack.replace(/pack$/, 'idx'), dirname(pack)]) syncPath(path);
  const boundary = [...whole.values()].filter(
    ({ parents }) => !parents.every((parent) => whole.has(parent)),
  );
  writeShallow(
    store.folder,
    boundary.map(({ id }) => id),
  );
  for (const name of DERIVED_FILES)
    rmSync(join(store.folder, 'objects', name), { recursive: true, force: true });
  for (const { path } of going) if (path !== pack) removeObjectFile(path);
  removeEmptyFolders(join(store.folder, 'objects'));
  store.forget();
}

function removeEmptyFolders(objects: string): void {
  const folders = listFolder(objects).filter((name) => /^[0-9a-f]{2}$/.test(name));
  for (const path of folders.map((name) => join(objects, name))) {
    if (listFolder(path).length === 0) rmSync(path, { recursive: true });
  }
}

/** A submodule's name may have slashes. */
function storesUnder(folder: string): string[] {
  if (statOf(join(folder, 'HEAD'))?.isFile()) return [folder];
  const paths = listFolder(folder).map((name) => join(folder, name));
  return paths.filter((path) => statOf(path)?.isDirectory()).flatMap(storesUnder);
}

/**
 * Keeps these commits, the last one fetched and what refs lead to, also in the stores of
 * submodules.
 * @param full keeps their whole history
 */
export async function pruneStore(
  store: Store,
  keep: readonly string[],
  full: boolean,
): Promise<void> {
  const { folder } = store;
  const files = listObjectFiles(store);
  const marks = new Marks(store, idsIn(files));
  const own = new Set([...keep, refIn(folder, FETCHED_REF) ?? '']);
  for (const id of new Set(namedIds(folder))) if (!own.has(id)) await marks.add(id, Infinity);
  for (const id of own) await marks.add(id, full ? Infinity : WHOLE_COMMITS);
  await sweep(store, files, marks);
  if (statOf(join(folder, 'lfs'))) {
    await pruneLargeFiles(store, marks.blobs);
  }
  for (const path of storesUnder(join(folder, 'modules')))
    await pruneStore(new Store(path), [...marks.links], full);
}
