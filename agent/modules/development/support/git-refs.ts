// Keeps an update from losing local commits, and from stopping at a ref that is in the way of
// another.
import { parseRefs, type ActingGit } from './git-program.ts';

/** Where the commits go that an update would leave on no ref. */
const KEPT = 'refs/kedge/kept';

/** For `git submodule foreach`. It prints the submodules in which it kept a commit. */
export const KEEP_IN_SUBMODULE =
  'id=$(git rev-list -1 HEAD --not --glob="refs/*"); ' +
  `[ -z "$id" ] || { git update-ref "${KEPT}/$id" "$id" && echo "${KEPT}/$id in $displaypath"; }`;

export async function heldRefs(git: ActingGit): Promise<string[]> {
  return [...parseRefs((await git.ask('show-ref')) ?? '').keys()];
}

/** git keeps refs as files, so that `release` and `release/1` cannot both exist. */
export function refsInTheWay(held: readonly string[], wanted: readonly string[]): string[] {
  const clashes = (one: string, other: string): boolean =>
    one.startsWith(`${other}/`) || other.startsWith(`${one}/`);
  return held.filter((ref) => wanted.some((other) => clashes(ref, other)));
}

/**
 * The commits at these revisions that did not come from a remote. It must be asked before the
 * fetch, after which a branch that was rewritten there would look like local work.
 */
export async function findLocalCommits(
  git: ActingGit,
  revisions: readonly string[],
): Promise<string[]> {
  // A commit that was fetched by its id is on no ref.
  const fetched = await git.commitOf('FETCH_HEAD');
  const known = ['--remotes', '--tags', ...(fetched ? [fetched] : [])];
  const commits = new Set<string>();
  for (const revision of revisions) {
    const commit = await git.ask('rev-list', '-1', revision, '--not', ...known, '--');
    if (commit) commits.add(commit);
  }
  return [...commits];
}

/** Puts each commit on a ref of its own, unless one of the refs that stay leads to it. */
export async function keepCommits(
  git: ActingGit,
  commits: readonly string[],
  going: readonly string[],
): Promise<void> {
  for (const commit of commits) {
    const holders = await git.run('list the refs', [
      'for-each-ref',
      '--format=%(refname)',
      '--contains',
      commit,
    ]);
    if (holders.split('\n').some((ref) => ref !== '' && !going.includes(ref))) continue;
    await git.run('keep a local commit', ['update-ref', `${KEPT}/${commit}`, commit]);
    git.task.warn(
      `${git.dest} had a commit that the remote lacks. It is kept as ${KEPT}/${commit}.`,
    );
  }
}

export async function deleteRefs(git: ActingGit, refs: readonly string[]): Promise<void> {
  for (const ref of refs) await git.run(`delete ${ref}`, ['update-ref', '--no-deref', '-d', ref]);
}
