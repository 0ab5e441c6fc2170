// What changes a checkout.
import { dirname, join, resolve } from 'node:path';
import { listFolder, statOf } from '../../../host/files.ts';
import { maskUrl } from '../../../host/http/credentials.ts';
import { messageOf } from '../../../values/errors.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { flags } from '../../packages/support/arguments.ts';
import { parseRefs, type ActingGit, type Git, type Target } from './git-program.ts';
import { deleteRefs, findLocalCommits, heldRefs, keepCommits, refsInTheWay } from './git-refs.ts';

const ALL_REFS = ['+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*'];

function depthOf({ options: { depth } }: Git): number | undefined {
  return depth !== undefined && depth > 0 ? depth : undefined;
}

function localRefOf({ options }: Git, { kind, name, commit }: Target): string {
  if (kind === 'other') return commit ?? name;
  if (kind === 'tag') return `refs/tags/${name}`;
  return options.bare ? `refs/heads/${name}` : `refs/remotes/${options.remote}/${name}`;
}

export async function verifySignature(git: Git, target: Target, commit: string): Promise<void> {
  if (!git.options.verify_commit) return;
  const tag = `refs/tags/${target.name}`;
  const isAnnotated = target.kind === 'tag' && (await git.ask('cat-file', '-t', tag)) === 'tag';
  const result = await git.attempt(
    isAnnotated ? ['verify-tag', '--raw', tag] : ['verify-commit', '--raw', commit],
  );
  if (result.rc !== 0) {
    throw new ModuleFailure(
      `Failed to verify GPG signature of commit/tag "${git.options.version}"`,
      { ...result },
    );
  }
  const allowed = git.options.gpg_allowlist.map((text) => text.replace(/\s/g, '').toUpperCase());
  const signer = /^\[GNUPG:\] VALIDSIG .* (\w+)$/m.exec(result.stderr)?.[1] ?? '';
  if (allowed.length > 0 && !allowed.includes(signer)) {
    throw new ModuleFailure(
      `The gpg_allowlist does not include the public key "${signer}" for this commit`,
      { ...result },
    );
  }
}

async function download(git: ActingGit, target: Target): Promise<void> {
  const { remote, refspec, bare, single_branch: isSingle } = git.options;
  const depth = depthOf(git);
  const extra = refspec ? [refspec] : [];
  const command = ['fetch', '--force', '--update-head-ok', ...flags({ '--depth': depth })];
  const everything = bare
    ? ALL_REFS
    : [`+refs/heads/*:refs/remotes/${remote}/*`, '+refs/tags/*:refs/tags/*'];
  const what = 'download remote objects and refs';
  if (target.kind !== 'other') {
    const own = `+refs/${target.kind === 'tag' ? 'tags' : 'heads'}/${target.name}:${localRefOf(git, target)}`;
    await git.run(what, [
      ...command,
      remote,
      ...extra,
      ...(depth || isSingle ? [own] : everything),
    ]);
    return;
  }
  const isHere = async (): Promise<boolean> =>
    (await git.commitOf(localRefOf(git, target))) !== undefined;
  const direct = [...command, remote, ...(refspec ? extra : [target.commit ?? target.name])];
  if (depth && (await git.attempt(direct)).rc === 0 && (await isHere())) return;
  // A commit that a server will not send by its id may be anywhere in the history.
  const deepen = flags({
    '--unshallow': (await git.ask('rev-parse', '--is-shallow-repository')) === 'true',
  });
  await git.run(what, [
    'fetch',
    '--force',
    '--update-head-ok',
    ...deepen,
    remote,
    ...extra,
    ...everything,
  ]);
  if (target.commit !== undefined && !(await isHere()))
    await git.attempt(['fetch', remote, target.commit]);
}

/**
 * Removes the refs that the remote has given up for others in their place. Says whether there were
 * any.
 */
async function removeSupplantedRefs(git: ActingGit): Promise<boolean> {
  const { bare, remote } = git.options;
  const offered = [...parseRefs(await git.listRemote(['--heads', '--tags', '--refs'], [])).keys()];
  const wanted = offered.map((ref) =>
    bare ? ref : ref.replace(/^refs\/heads\//, `refs/remotes/${remote}/`),
  );
  const supplanted = refsInTheWay(await heldRefs(git), wanted);
  // Only a remote-tracking branch is sure to hold nothing that was made here.
  for (const ref of supplanted.filter((name) => !name.startsWith('refs/remotes/'))) {
    const commit = await git.commitOf(ref);
    if (commit !== undefined) await keepCommits(git, [commit], supplanted);
  }
  await deleteRefs(git, supplanted);
  return supplanted.length > 0;
}

async function fetch(git: ActingGit, target: Target): Promise<void> {
  try {
    await download(git, target);
  } catch (error) {
    const isAboutRefs =
      /cannot lock ref|could not be updated|refname conflict|exists; cannot create/;
    if (!isAboutRefs.test(messageOf(error)) || !(await removeSupplantedRefs(git))) throw error;
    await download(git, target);
  }
}

/** What was fetched for the target, once its signature has passed. */
async function verifiedCommit(git: ActingGit, target: Target): Promise<string> {
  const commit = await git.commitOf(localRefOf(git, target));
  if (commit === undefined) throw new ModuleFailure(`Failed to checkout ${git.options.version}`);
  await verifySignature(git, target, commit);
  return commit;
}

/** Without `force`, git refuses to overwrite a file that it does not track. */
async function checkOut(
  git: ActingGit,
  commit: string,
  branch: string | undefined,
  force: boolean,
): Promise<void> {
  const place = branch === undefined ? ['--detach'] : ['-B', branch];
  const result = await git.attempt([
    'checkout',
    ...flags({ '--force': force }),
    ...place,
    commit,
    '--',
  ]);
  if (result.rc === 0) return branch === undefined ? undefined : track(git, branch);
  const mend = /untracked/.test(result.stderr) ? ' (force=no)' : '';
  throw new ModuleFailure(
    `Failed to checkout ${git.options.version}${mend}: ${result.stderr.trim()}`,
    { ...result },
  );
}

async function track(git: ActingGit, branch: string): Promise<void> {
  await git.run('track the branch', ['config', `branch.${branch}.remote`, git.options.remote]);
  await git.run('track the branch', ['config', `branch.${branch}.merge`, `refs/heads/${branch}`]);
}

function branchOf({ kind, name }: Target): string | undefined {
  return kind === 'branch' ? name : undefined;
}

/**
 * Brings a checkout that exists to the target. Unless it is forced, whatever was made there can
 * still be found.
 */
export async function moveTo(git: ActingGit, target: Target): Promise<void> {
  const { bare, force } = git.options;
  const branch = target.kind === 'branch' && !bare ? [`refs/heads/${target.name}`] : [];
  const inTheWay = branch.length > 0 ? refsInTheWay(await heldRefs(git), branch) : [];
  const going = [...branch, ...inTheWay];
  const local = bare || force ? [] : await findLocalCommits(git, ['HEAD', ...going]);
  await fetch(git, target);
  const commit = await verifiedCommit(git, target);
  if (bare) return;
  if (target.kind === 'other' && (await git.commitOf(`refs/heads/${target.name}`))) {
    git.task.warn(
      `The remote has no branch ${target.name}. The local one of that name is checked out.`,
    );
  }
  await keepCommits(
    git,
    local.filter((one) => one !== commit),
    going,
  );
  // One of those may be the branch that is checked out.
  if (inTheWay.length > 0) await checkOut(git, commit, undefined, force);
  await deleteRefs(git, inTheWay);
  await checkOut(git, commit, branchOf(target), force);
}

export async function clone(git: ActingGit, target: Target): Promise<void> {
  const { dest, url, options } = git;
  const existed = statOf(dest) !== undefined;
  git.actor.makeFolder(dirname(dest));
  const switches = flags({
    '--bare': options.bare,
    '--origin': !options.bare && options.remote,
    '--depth': depthOf(git),
    '--single-branch': options.single_branch,
    '--branch':
      target.kind !== 'other' &&
      options.version !== 'HEAD' &&
      !(options.bare && target.kind === 'tag') &&
      target.name,
    '--reference': options.reference && resolve(options.reference),
    '--separate-git-dir': options.separate_git_dir && resolve(options.separate_git_dir),
    '--no-checkout': options.verify_commit,
  });
  await git.run(`clone ${maskUrl(url)}`, ['clone', ...switches, '--', url, dest], '/');
  try {
    if (options.bare && options.remote !== 'origin')
      await git.run('name the remote', ['remote', 'rename', 'origin', options.remote]);
    if (options.version === 'HEAD' && target.commit === undefined) return;
    if (options.refspec || (await git.commitOf(localRefOf(git, target))) === undefined)
      await fetch(git, target);
    const commit = await verifiedCommit(git, target);
    if (!options.bare) await checkOut(git, commit, branchOf(target), true);
  } catch (error) {
    // git clones only into what is empty, so all of this is the clone's. Left there, it would pass
    // for a good one.
    const made = existed ? listFolder(dest).map((name) => join(dest, name)) : [dest];
    for (const path of [...made, options.separate_git_dir ?? []].flat()) git.actor.remove(path);
    throw error;
  }
}
