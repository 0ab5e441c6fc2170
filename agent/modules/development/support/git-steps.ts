// What changes a checkout.
import { dirname, join, resolve } from 'node:path';
import { listFolder, statOf } from '../../../host/files.ts';
import { maskUrl } from '../../../host/http/credentials.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { flags } from '../../packages/support/arguments.ts';
import type { ActingGit, Git, Target } from './git-program.ts';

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
  const result = await git.attempt(isAnnotated ? ['verify-tag', '--raw', tag] : ['verify-commit', '--raw', commit]);
  if (result.rc !== 0) {
    throw new ModuleFailure(`Failed to verify GPG signature of commit/tag "${git.options.version}"`, { ...result });
  }
  const allowed = git.options.gpg_allowlist.map((text) => text.replace(/\s/g, '').toUpperCase());
  const signer = /^\[GNUPG:\] VALIDSIG .* (\w+)$/m.exec(result.stderr)?.[1] ?? '';
  if (allowed.length > 0 && !allowed.includes(signer)) {
    throw new ModuleFailure(`The gpg_allowlist does not include the public key "${signer}" for this commit`, {
      ...result,
    });
  }
}

export async function fetch(git: ActingGit, target: Target): Promise<void> {
  const { remote, refspec, bare, single_branch: isSingle } = git.options;
  const depth = depthOf(git);
  const extra = refspec ? [refspec] : [];
  const command = ['fetch', '--force', '--update-head-ok', ...flags({ '--depth': depth })];
  const everything = bare ? ALL_REFS : [`+refs/heads/*:refs/remotes/${remote}/*`, '+refs/tags/*:refs/tags/*'];
  const what = 'download remote objects and refs';
  if (target.kind !== 'other') {
    const own = `+refs/${target.kind === 'tag' ? 'tags' : 'heads'}/${target.name}:${localRefOf(git, target)}`;
    await git.run(what, [...command, remote, ...extra, ...(depth || isSingle ? [own] : everything)]);
    return;
  }
  const isHere = async (): Promise<boolean> => (await git.commitOf(localRefOf(git, target))) !== undefined;
  const direct = [...command, remote, ...(refspec ? extra : [target.commit ?? target.name])];
  if (depth && (await git.attempt(direct)).rc === 0 && (await isHere())) return;
  // A commit that a server will not send by its id may be anywhere in the history.
  const deepen = flags({ '--unshallow': (await git.ask('rev-parse', '--is-shallow-repository')) === 'true' });
  await git.run(what, ['fetch', '--force', '--update-head-ok', ...deepen, remote, ...extra, ...everything]);
  if (target.commit !== undefined && !(await isHere())) await git.attempt(['fetch', remote, target.commit]);
}

/** Moves the working tree to what has been fetched, once its signature has passed. */
export async function checkOut(git: ActingGit, target: Target): Promise<void> {
  const { version, remote, bare } = git.options;
  const commit = await git.commitOf(localRefOf(git, target));
  if (commit === undefined) throw new ModuleFailure(`Failed to checkout ${version}`);
  await verifySignature(git, target, commit);
  if (bare) return;
  const place = target.kind === 'branch' ? ['-B', target.name] : ['--detach'];
  await git.run(`checkout ${version}`, ['checkout', '--force', ...place, commit, '--']);
  if (target.kind !== 'branch') return;
  await git.run('track the branch', ['config', `branch.${target.name}.remote`, remote]);
  await git.run('track the branch', ['config', `branch.${target.name}.merge`, `refs/heads/${target.name}`]);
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
      target.kind !== 'other' && options.version !== 'HEAD' && !(options.bare && target.kind === 'tag') && target.name,
    '--reference': options.reference && resolve(options.reference),
    '--separate-git-dir': options.separate_git_dir && resolve(options.separate_git_dir),
    '--no-checkout': options.verify_commit,
  });
  await git.run(`clone ${maskUrl(url)}`, ['clone', ...switches, '--', url, dest], '/');
  try {
    if (options.bare && options.remote !== 'origin')
      await git.run('name the remote', ['remote', 'rename', 'origin', options.remote]);
    if (options.version === 'HEAD' && target.commit === undefined) return;
    if (options.refspec || (await git.commitOf(localRefOf(git, target))) === undefined) await fetch(git, target);
    await checkOut(git, target);
  } catch (error) {
    // git clones only into what is empty, so all of this is the clone's. Left there, it would pass for a good one.
    const made = existed ? listFolder(dest).map((name) => join(dest, name)) : [dest];
    for (const path of [...made, options.separate_git_dir ?? []].flat()) git.actor.remove(path);
    throw error;
  }
}
