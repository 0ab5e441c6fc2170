// Which commit `kedge fleet --wait` means, and which others have it in their history.
import { dirname } from 'node:path';
import { askForTip } from '../../converge/tip.ts';
import type { Settings } from '../../settings/settings.ts';
import { findGitFolders, listLocalRefs } from '../../source/git/refs.ts';
import { Store } from '../../source/git/store.ts';
import { KedgeError } from '../../values/errors.ts';

/** The clone that a folder is in, if any. */
export function cloneAround(folder: string): string | undefined {
  try {
    findGitFolders(folder);
    return folder;
  } catch {
    return folder === dirname(folder) ? undefined : cloneAround(dirname(folder));
  }
}

async function inClone(clone: string, name: string): Promise<string | undefined> {
  const names =
    name === 'HEAD' ? [name] : ['heads', 'tags', 'remotes'].map((kind) => `refs/${kind}/${name}`);
  const [id] = listLocalRefs(clone, names).ids.values();
  return id && (await new Store(findGitFolders(clone).common).commit(id)).id;
}

/**
 * By default it is what was just pushed from the working folder, or on a host the repository's tip.
 */
export async function findCommit(
  named: string | undefined,
  clone: string | undefined,
  settings: Settings,
): Promise<string> {
  if (named !== undefined && /^[0-9a-f]{7,40}$/i.test(named)) return named.toLowerCase();
  const found = clone === undefined ? undefined : await inClone(clone, named ?? 'HEAD');
  if (found !== undefined) return found;
  if (settings.repo !== '') return askForTip({ ...settings, ref: named ?? settings.ref });
  const problem =
    named === undefined
      ? 'This folder is in no git clone'
      : `There is no commit, branch or tag '${named}' here`;
  throw new KedgeError(problem, { hint: "Give the commit's id, with at least 7 digits." });
}

export class Ancestry {
  private readonly store: Store | undefined;
  private readonly asked = new Set<string>();
  private readonly descendants = new Set<string>();

  constructor(
    clone: string | undefined,
    private readonly commit: string,
  ) {
    this.store = clone === undefined ? undefined : new Store(findGitFolders(clone).common);
  }

  /** As far as the clone knows: a commit that it lacks counts as unrelated. */
  async descendantsAmong(commits: readonly string[]): Promise<ReadonlySet<string>> {
    const own = await this.store?.commit(this.commit).catch(() => undefined);
    for (const other of new Set(commits)) {
      if (!own || this.asked.has(other)) continue;
      this.asked.add(other);
      // Walking the history of an ancestor would go on to the first commit, in vain.
      const time = (await this.store?.commit(other).catch(() => undefined))?.time ?? 0;
      if (time >= own.time && (await this.store?.descendsFrom(other, own.id)))
        this.descendants.add(other);
    }
    return this.descendants;
  }
}
