// A repository that is used as a set of small records: each branch has one commit, which holds one
// file.
import { MODE, objectId, parseCommit, parseTree, type RawObject } from '../git/objects.ts';
import type { Remote } from '../remote.ts';
import { LARGEST_OBJECT, Oversized, type BranchStore } from './branch-store.ts';
import { LocalBranches } from './local.ts';
import { ServedBranches } from './served.ts';

export interface Entry {
  readonly message: string;
  readonly content: Buffer;
}

export class Branches {
  private readonly store: BranchStore;

  constructor(
    remote: Remote,
    private readonly file: string,
  ) {
    const { address } = remote;
    this.store =
      address.kind === 'local'
        ? new LocalBranches(address.path)
        : new ServedBranches(remote.transport(address));
  }

  list(prefix: string, only?: readonly string[]): Promise<Map<string, string>> {
    return this.store.list(prefix, only);
  }

  /**
   * Gives each commit's entry. One that holds none is left out, and does not keep the others from
   * being read.
   */
  async read(commits: readonly string[]): Promise<Map<string, Entry>> {
    if (commits.length === 0) return new Map();
    try {
      const find = await this.store.open(commits);
      const entries = new Map<string, Entry>();
      for (const commit of commits) {
        const entry = await this.entryOf(commit, find).catch(() => undefined);
        if (entry) entries.set(commit, entry);
      }
      return entries;
    } catch (error) {
      if (!(error instanceof Oversized)) throw error;
      if (commits.length === 1) return new Map();
      const middle = commits.length >> 1;
      return new Map([
        ...(await this.read(commits.slice(0, middle))),
        ...(await this.read(commits.slice(middle))),
      ]);
    }
  }

  /** The new commit has no parent, so the branch does not grow. Returns its id. */
  async write(ref: string, { message, content }: Entry, expected?: string): Promise<string> {
    const blob = { type: 'blob', content } as const;
    const blobId = Buffer.from(objectId('blob', content), 'hex');
    const tree = {
      type: 'tree',
      content: Buffer.concat([Buffer.from(`100644 ${this.file}\0`), blobId]),
    } as const;
    const who = `kedge <kedge@localhost> ${Math.floor(Date.now() / 1000)} +0000`;
    const text = `tree ${objectId('tree', tree.content)}\nauthor ${who}\ncommitter ${who}\n\n${message}`;
    const commit = { type: 'commit', content: Buffer.from(text) } as const;
    const id = objectId('commit', commit.content);
    await this.store.update(ref, { id, objects: [commit, tree, blob], expected });
    return id;
  }

  delete(ref: string): Promise<void> {
    return this.store.update(ref, {});
  }

  private async entryOf(
    id: string,
    find: (id: string) => Promise<RawObject | undefined>,
  ): Promise<Entry | undefined> {
    const contentOf = async (
      wanted: string | undefined,
      type: RawObject['type'],
    ): Promise<Buffer> => {
      const object = await find(wanted ?? '');
      if (object?.type !== type || object.content.length > LARGEST_OBJECT)
        throw new Error(`there is no ${type}`);
      return object.content;
    };
    const { tree, message } = parseCommit(id, await contentOf(id, 'commit'));
    const item = parseTree(await contentOf(tree, 'tree')).find(
      ({ name, mode }) => name === this.file && mode === MODE.file,
    );
    return { message, content: await contentOf(item?.id, 'blob') };
  }
}
