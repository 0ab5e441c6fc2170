// From a commit to the files that its checkout has, with those of its submodules.
import { join, relative } from 'node:path';
import type { Content } from '../../host/changes.ts';
import { Refusal } from '../errors.ts';
import { MODE, objectId, parseTree, type TreeItem } from '../git/objects.ts';
import type { Repository } from '../git/repository.ts';
import { obtainLargeFiles, type LargeFile } from '../lfs/obtain.ts';
import { looksLikePointer, parsePointer } from './lfs-pointer.ts';
import {
  attributesOf,
  changesContent,
  convert,
  parseAttributes,
  type AttributeRule,
} from './attributes.ts';
import { openSubmodule, parseSubmodules, type Submodule } from './submodules.ts';

export interface PlannedFile {
  readonly mode: number;
  /** The id of its content as it is written out. */
  readonly id: string;
  read(): Promise<Content>;
}

/** One repository's part of a checkout. */
export interface WorkTree {
  /** Its folder in the checkout, ending in a slash unless it is the top. */
  readonly prefix: string;
  readonly repository: Repository;
  readonly commit: string;
  /** Its files and submodules, named by their paths from its own top. */
  readonly items: TreeItem[];
}

export interface Layout {
  readonly files: Map<string, PlannedFile>;
  readonly workTrees: WorkTree[];
}

export interface LayoutOptions {
  /** Where the checkout is. */
  readonly root: string;
  /**
   * `tracked` takes each submodule's branch as it is now, and not the commit that is recorded for
   * it.
   */
  readonly submodules: 'recorded' | 'tracked' | 'none';
}

/** A few objects that refer to each other many times can stand for endless files. */
const MOST_ENTRIES = 1_000_000;
const LONGEST_PATH = 3000;

/** Content that stands for a file which only a git filter could bring. */
function checkIsNoPointer(path: string, content: Buffer): Buffer {
  if (looksLikePointer(content)) {
    throw new Refusal(
      `${path} is a Git LFS pointer, but no .gitattributes gives it filter=lfs, ` +
        'or it has extensions',
      { hint: 'Run git lfs track for it, and commit .gitattributes.' },
    );
  }
  if (content.toString('latin1', 0, 10) === '\0GITCRYPT\0') {
    throw new Refusal(`${path} is encrypted with git-crypt, which kedge cannot open`, {
      hint: 'Use a vault for it.',
    });
  }
  return content;
}

function checkNames(items: readonly TreeItem[], folder: string): void {
  const seen = new Set<string>();
  for (const { name, mode } of items) {
    const isUnsafe = /^(\.{0,2}|\.git)$|\//i.test(name) || folder.length > LONGEST_PATH;
    if (isUnsafe || seen.has(name) || !Object.values(MODE).includes(mode)) {
      throw new Refusal(
        `The commit has a path that is not safe to write: ${JSON.stringify(folder + name)}`,
      );
    }
    seen.add(name);
  }
}

async function textAtTop({ repository, commit, items }: WorkTree, name: string): Promise<string> {
  const item = items.find((each) => each.name === name && each.mode !== MODE.submodule);
  return item ? (await repository.read(commit, item.id, 'blob')).toString() : '';
}

class LayoutReader {
  readonly layout: Layout = { files: new Map(), workTrees: [] };
  private entries = 0;
  /** Those of the work tree that is being read. */
  private readonly largeFiles: (LargeFile & { mode: number })[] = [];

  constructor(private readonly options: LayoutOptions) {}

  async addRepository(repository: Repository, id: string, prefix: string): Promise<void> {
    const commit = await repository.commit(id);
    const workTree: WorkTree = { prefix, repository, commit: commit.id, items: [] };
    this.layout.workTrees.push(workTree);
    await this.addTree(workTree, commit.tree, '', []);
    await this.addLargeFiles(workTree);
    const links = workTree.items.filter(({ mode }) => mode === MODE.submodule);
    if (links.length === 0 || this.options.submodules === 'none') return;
    const submodules = parseSubmodules(await textAtTop(workTree, '.gitmodules'));
    for (const link of links) {
      const submodule = submodules.get(link.name);
      if (submodule)
        await this.addSubmodule(repository, submodule, link.id, `${prefix}${link.name}/`);
    }
  }

  private async addLargeFiles(workTree: WorkTree): Promise<void> {
    const files = this.largeFiles.splice(0);
    if (files.length === 0) return;
    const cached = await obtainLargeFiles(
      workTree.repository,
      files,
      await textAtTop(workTree, '.lfsconfig'),
    );
    for (const { name, mode, pointer } of files) {
      const found = cached.get(pointer.oid);
      if (found)
        this.layout.files.set(name, {
          mode,
          id: found.id,
          read: () => Promise.resolve({ from: found.path }),
        });
    }
  }

  private async addSubmodule(
    parent: Repository,
    submodule: Submodule,
    recorded: string,
    prefix: string,
  ): Promise<void> {
    const repository = openSubmodule(parent, submodule);
    const branch = submodule.branch === '.' ? undefined : submodule.branch;
    const tip =
      this.options.submodules === 'tracked'
        ? await repository.remote.tip(branch)
        : { id: recorded };
    await this.addRepository(repository, (await repository.obtain(tip)).commit.id, prefix);
    const link = `gitdir: ${relative(join(this.options.root, prefix), repository.store.folder)}\n`;
    this.addContent(`${prefix}.git`, MODE.file, Buffer.from(link));
  }

  private async addTree(
    workTree: WorkTree,
    id: string,
    folder: string,
    inherited: AttributeRule[],
  ): Promise<void> {
    const { repository, commit, prefix } = workTree;
    const items = parseTree(await repository.read(commit, id, 'tree'));
    checkNames(items, prefix + folder);
    if ((this.entries += items.length) > MOST_ENTRIES)
      throw new Refusal(`The commit has over ${MOST_ENTRIES} files`);
    const own = items.find(({ name, mode }) => name === '.gitattributes' && mode === MODE.file);
    const text = own ? (await repository.read(commit, own.id, 'blob')).toString() : '';
    const rules = [...inherited, ...parseAttributes(text, folder)];
    const mayConvert = rules.some(
      ({ values }) => changesContent(values) || values.filter === 'lfs',
    );
    for (const item of items) {
      const name = folder + item.name;
      if (item.mode === MODE.tree) await this.addTree(workTree, item.id, `${name}/`, rules);
      else
        await this.addItem(
          workTree,
          { ...item, name },
          mayConvert && item.mode !== MODE.link ? rules : [],
        );
    }
  }

  private async addItem(workTree: WorkTree, item: TreeItem, rules: AttributeRule[]): Promise<void> {
    const { repository, commit, prefix } = workTree;
    const { name, mode, id } = item;
    workTree.items.push(item);
    if (mode === MODE.submodule) return;
    const read = async (): Promise<Buffer> =>
      checkIsNoPointer(prefix + name, await repository.read(commit, id, 'blob'));
    const attributes = attributesOf(name, rules);
    const pointer =
      attributes.filter === 'lfs'
        ? parsePointer(await repository.read(commit, id, 'blob'))
        : undefined;
    if (pointer) this.largeFiles.push({ name: prefix + name, mode, pointer });
    if (pointer || !changesContent(attributes)) {
      this.layout.files.set(prefix + name, { mode, id, read });
      return;
    }
    const content = convert(await read(), id, attributes);
    if (!content)
      throw new Refusal(`${prefix + name} has a working-tree-encoding other than UTF-8 or UTF-16`);
    this.addContent(prefix + name, mode, content);
  }

  private addContent(path: string, mode: number, content: Buffer): void {
    this.layout.files.set(path, {
      mode,
      id: objectId('blob', content),
      read: () => Promise.resolve(content),
    });
  }
}

/** No path in the result leads outside the checkout, into a git folder or through a link. */
export async function layoutOf(
  repository: Repository,
  commit: string,
  options: LayoutOptions,
): Promise<Layout> {
  const reader = new LayoutReader(options);
  await reader.addRepository(repository, commit, '');
  return reader.layout;
}
