import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  isSameFile,
  listFolder,
  lstatOf,
  permissionsOf,
  realPath,
  statOf,
} from '../../host/files.ts';
import { expandHome } from '../../host/paths.ts';
import { EXIT, KedgeError, messageOf } from '../../values/errors.ts';
import { Refusal } from '../errors.ts';
import { readRef } from '../git/refs.ts';
import { Repository, type RepositoryOptions } from '../git/repository.ts';
import type { Remote, Tip } from '../remote.ts';
import { isIntact, readManifest, type Manifest } from './manifest.ts';
import { updateCheckout } from './update.ts';
import { pruneIfGrown } from './upkeep.ts';

export interface CheckoutOptions extends RepositoryOptions {
  readonly remote: Remote;
  /** A private folder outside the checkout, for its manifest and for edits that are saved aside. */
  readonly records: string;
  /** Discards edits to tracked files. */
  readonly clean?: boolean;
  readonly trackSubs?: boolean;
}

/**
 * The folder that playbooks run from. While nothing has changed, it reads no git object.
 */
export class Checkout {
  readonly gitFolder: string;
  readonly manifestFile: string;
  private opened: Repository | undefined;

  constructor(
    readonly path: string,
    readonly options: CheckoutOptions,
  ) {
    this.gitFolder = join(path, '.git');
    this.manifestFile = join(options.records, 'manifest.json');
  }

  /** The commit that git would say is checked out. */
  head(): string | undefined {
    return readRef({ own: this.gitFolder, common: this.gitFolder }, 'HEAD').id;
  }

  repository(): Repository {
    if (this.opened) return this.opened;
    this.claim();
    return (this.opened = new Repository(this.gitFolder, this.options.remote, this.options));
  }

  /**
   * Makes the tracked files those of a commit, and gives whether any had to change. Other files
   * stay.
   */
  async restore(commit: string, tip?: Tip): Promise<boolean> {
    const manifest = readManifest(this);
    const hasFiles = manifest?.commit === commit && isIntact(this, manifest);
    const hasRef = tip === undefined || tip.name === manifest?.ref;
    if (hasFiles && hasRef && !this.options.trackSubs && this.hasStore(manifest)) return false;
    try {
      return await updateCheckout(this, commit, tip, manifest);
    } catch (error) {
      if (!hasFiles || error instanceof Refusal) throw error;
      this.options.warn(`The files in ${this.path} are used as they are: ${messageOf(error)}`);
      return false;
    }
  }

  /**
   * Bounds the store: of all commits, only these and the last few are sure to stay. It is quick
   * while they are the same.
   */
  async prune(keep: readonly string[]): Promise<void> {
    try {
      await pruneIfGrown(this, keep);
    } catch (error) {
      this.options.warn(`Old commits were not removed from ${this.gitFolder}: ${messageOf(error)}`);
    }
  }

  /** Removes the checkout, if it is one that kedge has written. */
  purge(): void {
    if (!readManifest(this)) return;
    const inside = `${realPath(this.path)}/`.replace('//', '/');
    const precious = [expandHome('~'), this.options.records].find((path) =>
      `${realPath(path)}/`.startsWith(inside),
    );
    if (precious !== undefined)
      throw new KedgeError(`${this.path} is not purged, because it holds ${precious}`);
    rmSync(this.path, { recursive: true, force: true });
    rmSync(this.manifestFile);
  }

  private hasStore({ commit, witness }: Manifest): boolean {
    if (this.options.full && lstatOf(join(this.gitFolder, 'shallow'))) return false;
    return (
      witness !== undefined && lstatOf(witness[0])?.size === witness[1] && this.head() === commit
    );
  }

  /** Makes the folder, or takes over one that is empty or a clone. */
  private claim(): void {
    const { path, options } = this;
    const refuse = (reason: string): never => {
      const hint = 'Name another folder with -d, or with checkout in the settings.';
      throw new KedgeError(`Cannot use ${path} as the checkout: ${reason}`, {
        hint,
        exitCode: EXIT.failed,
      });
    };
    const info = statOf(path);
    if (!info) {
      mkdirSync(dirname(path), { recursive: true });
      mkdirSync(path, { mode: 0o700 });
      return;
    }
    const { address } = options.remote;
    if (address.kind === 'local' && isSameFile(info, statOf(address.path)))
      refuse('it is the repository itself');
    if (readManifest(this)) return;
    const isClone = statOf(this.gitFolder)?.isDirectory() === true;
    if (!info.isDirectory()) refuse('it is not a folder');
    if (info.uid !== process.geteuid?.()) refuse('it belongs to another user');
    if (!isClone && listFolder(path).length > 0) refuse('it has files, and is not a git clone');
    if ((permissionsOf(info) & 0o077) === 0) return;
    chmodSync(path, 0o700);
    if (isClone) options.warn(`${path} is now kedge's checkout, and only its owner can read it`);
  }
}
