import { join } from 'node:path';
import { lstatOf } from '../../host/files.ts';
import { messageOf } from '../../values/errors.ts';
import { StoreError } from '../errors.ts';
import type { Remote, Tip } from '../remote.ts';
import { fetchTip, type Fetched } from './fetch.ts';
import { prepareGitFolder, refIn, writeRef } from './git-folder.ts';
import type { Commit, ObjectType } from './objects.ts';
import { FETCHED_REF } from './refs.ts';
import { Store } from './store.ts';

export interface RepositoryOptions {
  /** Keeps the whole history. */
  readonly full?: boolean;
  /** Reads what the store has, and neither fetches nor repairs. */
  readonly offline?: boolean;
  readonly warn: (message: string) => void;
}

/** A store that fills itself from a remote, and is built again if it turns out to be damaged. */
export class Repository {
  readonly store: Store;

  constructor(
    folder: string,
    readonly remote: Remote,
    readonly options: RepositoryOptions,
  ) {
    prepareGitFolder(folder, remote.address.kind === 'local' ? remote.address.path : remote.url);
    this.store = new Store(folder);
  }

  /** The commit of a tip, fetched unless the store has it. */
  async obtain(tip: Tip): Promise<Fetched> {
    const lacksHistory = this.options.full && lstatOf(join(this.store.folder, 'shallow'));
    try {
      const commit = await this.store.commit(tip.id);
      // Of a pruned commit, only its own object is left.
      if (this.options.offline || (!lacksHistory && (await this.store.has(commit.tree))))
        return { tip, commit };
    } catch (error) {
      if (!(error instanceof StoreError) || this.options.offline) throw error;
    }
    return this.fetch(tip).catch((error: unknown) => this.rebuild(tip, error));
  }

  async commit(id: string): Promise<Commit> {
    return (await this.obtain({ id })).commit;
  }

  /** One of the objects that a commit is made of. */
  async read(commit: string, id: string, type: ObjectType): Promise<Buffer> {
    const read = (): Promise<Buffer> => this.store.read(id, type);
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof StoreError) || this.options.offline) throw error;
    }
    // The fetch comes first: while the server is down, a store that is partly sound is worth more
    // than none.
    return this.fetch({ id: commit })
      .then(read)
      .catch((error: unknown) => this.rebuild({ id: commit }, error).then(read));
  }

  private async fetch(tip: Tip): Promise<Fetched> {
    const { store, remote, options } = this;
    const have = refIn(store.folder, FETCHED_REF) ?? refIn(store.folder, 'HEAD');
    const fetched = await fetchTip(store, remote, tip, { have, full: options.full });
    writeRef(store.folder, FETCHED_REF, fetched.commit.id);
    return fetched;
  }

  private rebuild(tip: Tip, cause: unknown): Promise<Fetched> {
    if (!(cause instanceof StoreError)) throw cause;
    const aside = this.store.setAside();
    this.options.warn(`${messageOf(cause)}. The store is built again; the old one is in ${aside}`);
    return this.fetch(tip);
  }
}
