// The slow way to a checkout: for a new commit, or where something was edited.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { lstatOf } from '../../host/files.ts';
import { pointHead, refIn, writeRef } from '../git/git-folder.ts';
import { writeIndex } from '../git/index-file.ts';
import { Repository } from '../git/repository.ts';
import type { Tip } from '../remote.ts';
import type { Checkout } from './checkout.ts';
import { layoutOf } from './layout.ts';
import { writeManifest, type Manifest, type Row } from './manifest.ts';
import { saveAside } from './save-aside.ts';
import { writeFiles, type Move } from './write-files.ts';

/**
 * The files that git wrote, in a clone that ansible-pull left or that a person moved to another
 * commit.
 */
async function rowsOfHead({ path, gitFolder, options }: Checkout, head: string): Promise<Row[]> {
  try {
    const repository = new Repository(gitFolder, options.remote, {
      offline: true,
      warn: options.warn,
    });
    const layout = await layoutOf(repository, head, { root: path, submodules: 'recorded' }).catch(
      () => layoutOf(repository, head, { root: path, submodules: 'none' }),
    );
    return [...layout.files].map(([name, { mode, id }]) => [name, mode, id, '']);
  } catch {
    // With nothing known of them, those that differ are saved aside.
    return [];
  }
}

function rescuer({ path: root, options }: Checkout): Move['rescue'] {
  return (path, { id, isTracked }) => {
    if (isTracked && options.clean) return;
    const label = id?.slice(0, 8) ?? String(Date.now());
    const copy = saveAside(root, path, join(options.records, 'saved'), label);
    const what = isTracked ? 'was edited in the checkout' : 'is in the way of a file from git';
    options.warn(`${join(root, path)} ${what}. It is saved as ${copy}`);
  };
}

/**
 * Keeps a name for commits that were made in the checkout, before the refs that lead to them are
 * moved.
 */
async function rescueCommits(
  checkout: Checkout,
  commit: string,
  branch?: string,
  last?: string,
): Promise<void> {
  const { gitFolder, options } = checkout;
  const { store } = checkout.repository();
  const fetched = [last, branch && refIn(gitFolder, `refs/remotes/origin/${branch}`)];
  for (const id of new Set([
    refIn(gitFolder, 'HEAD'),
    branch && refIn(gitFolder, `refs/heads/${branch}`),
  ])) {
    if (
      !id ||
      fetched.includes(id) ||
      !(await store.has(id)) ||
      (await store.descendsFrom(commit, id))
    )
      continue;
    const name = `refs/kedge/saved/${id.slice(0, 8)}`;
    writeRef(gitFolder, name, id);
    options.warn(
      `${checkout.path} had a commit that is not in the history being applied. ` +
        `It is kept as ${name}`,
    );
  }
}

/** Returns whether any file changed. `tip` names the branch or tag that git shows there. */
export async function updateCheckout(
  checkout: Checkout,
  commit: string,
  tip: Tip | undefined,
  manifest: Manifest | undefined,
): Promise<boolean> {
  const { path: root, gitFolder, options } = checkout;
  const repository = checkout.repository();
  const head = checkout.head();
  const known =
    head === undefined || head === manifest?.commit ? [] : await rowsOfHead(checkout, head);
  const layout = await layoutOf(repository, commit, {
    root,
    submodules: options.trackSubs ? 'tracked' : 'recorded',
  });
  const branch = /^refs\/heads\/(.+)/.exec(tip?.name ?? '')?.[1];
  await rescueCommits(checkout, commit, branch, manifest?.commit ?? manifest?.leaving);
  const { rows, changed } = await writeFiles({
    root,
    staging: join(gitFolder, 'kedge-staging'),
    wanted: layout.files,
    known: [...known, ...(manifest?.rows ?? [])],
    rescue: rescuer(checkout),
    begin: (all) => writeManifest(checkout, { rows: all, leaving: head }),
  });
  for (const { prefix, repository: part, commit: id, items } of layout.workTrees) {
    writeIndex(part.store.folder, join(root, prefix), items);
    pointHead(part.store.folder, id, prefix === '' ? branch : undefined);
  }
  // A tag that the host no longer follows would keep its commit from being pruned.
  if (manifest?.ref?.startsWith('refs/tags/'))
    rmSync(join(gitFolder, manifest.ref), { force: true });
  if (tip?.name?.startsWith('refs/tags/') && (await repository.store.has(tip.id)))
    writeRef(gitFolder, tip.name, tip.id);
  const { file } = await repository.store.object(commit);
  // The tasks have no use for the objects in memory.
  repository.store.forget();
  writeManifest(checkout, {
    commit,
    ref: tip?.name,
    rows,
    witness: [file, lstatOf(file)?.size ?? 0],
  });
  return changed;
}
