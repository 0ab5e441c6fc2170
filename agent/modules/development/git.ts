import { dirname, join, resolve } from 'node:path';
import type { Change } from '../../host/changes.ts';
import { realPath, statOf } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { currentOverlay } from '../../host/overlay/current.ts';
import { diskScratchFolder } from '../../host/temporary.ts';
import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureFile, ensureParent } from '../kit/files.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import { flags } from '../packages/support/arguments.ts';
import { GIT_OPTIONS } from './support/git-options.ts';
import { Git, gitStep, parseRefs, type ActingGit, type Target } from './support/git-program.ts';
import { clone, moveTo, verifySignature } from './support/git-steps.ts';
import {
  discardLocalChanges,
  hasLocalChanges,
  updateSubmodules,
} from './support/git-submodules.ts';

type Result = Fields & { changed: boolean };

function move(
  git: Git,
  verb: string,
  before: string | undefined,
  target: Target,
  work: (acting: ActingGit) => Promise<void>,
): Change {
  const difference = {
    before: before ? `${before}\n` : '',
    after: `${target.commit ?? target.name}\n`,
  };
  const description = `${verb} ${git.options.version} of ${maskUrl(git.url)} in ${git.dest}`;
  return { ...gitStep(git, description, work), difference };
}

async function* create(git: Git): Plan<Result> {
  const { task, options } = git;
  const unknown: Target = { kind: 'other', name: options.version, commit: undefined };
  const target = git.isYetToWork ? unknown : await git.findTarget('/');
  if (options.clone) yield move(git, 'clone', undefined, target, (acting) => clone(acting, target));
  if (options.clone && !statOf(git.dest))
    currentOverlay()?.record({ kind: 'directory', path: git.dest, attributes: {} });
  if (!options.clone || task.checkMode)
    return { changed: options.clone, before: null, after: target.commit ?? target.name };
  yield* updateSubmodules(git);
  return { changed: true, before: null, after: (await git.commitOf('HEAD')) ?? null };
}

async function* relocate(git: Git): Plan<Fields | undefined> {
  const wanted = git.options.separate_git_dir && realPath(git.options.separate_git_dir);
  const present =
    wanted &&
    realPath(await git.run('find the git directory', ['rev-parse', '--absolute-git-dir']));
  if (!wanted || present === wanted) return undefined;
  if (statOf(wanted)) throw new ModuleFailure(`Separate-git-dir path ${wanted} already exists.`);
  yield gitStep(git, `move ${present} to ${wanted}`, (acting) => {
    acting.actor.makeFolder(dirname(wanted));
    return acting.run('move the git directory', ['init', '--separate-git-dir', wanted]);
  });
  return { git_dir_before: present, git_dir_now: wanted };
}

async function* pointRemote(git: Git): Plan<boolean> {
  const { remote } = git.options;
  const present = await git.ask('config', '--get', `remote.${remote}.url`);
  const plain = (url: string): string => url.replace(/^file:\/\/|\/+$/g, '');
  if (present !== undefined && plain(present) === plain(git.url)) return false;
  const args = ['remote', present === undefined ? 'add' : 'set-url', remote, git.url];
  yield {
    ...gitStep(git, `point ${remote} at ${maskUrl(git.url)}`, (acting) =>
      acting.run('set the remote', args),
    ),
    difference: { before: `${maskUrl(present ?? '')}\n`, after: `${maskUrl(git.url)}\n` },
  };
  return true;
}

/**
 * A bare repository has no one commit to be at: it is current when it has each of the remote's
 * branches and tags.
 */
async function lacksRefs(git: Git, target: Target): Promise<boolean> {
  const { depth, single_branch: isSingle } = git.options;
  const held = parseRefs((await git.ask('show-ref')) ?? '');
  const offered = parseRefs(
    await git.listRemote(['--heads', '--tags', '--refs'], depth || isSingle ? [target.name] : []),
  );
  return [...offered].some(([ref, id]) => held.get(ref) !== id);
}

async function* advance(
  git: Git,
  before: string | undefined,
): Plan<{ moved: boolean; after: string | undefined }> {
  const { options, task } = git;
  const target = await git.findTarget();
  // An id may be short, or that of an annotated tag.
  const isId = target.kind === 'other' && /^[0-9a-f]{4,}$/i.test(target.name);
  const commit =
    (isId && target.name !== before ? await git.commitOf(target.name) : undefined) ?? target.commit;
  const isEmpty = options.version === 'HEAD' && commit === undefined;
  const isCurrent = options.bare
    ? !(await lacksRefs(git, target))
    : isEmpty || (commit !== undefined && commit === before);
  const branch = target.kind === 'branch' ? `refs/heads/${target.name}` : undefined;
  const isOnBranch =
    options.bare || !branch || (await git.ask('symbolic-ref', '--quiet', 'HEAD')) === branch;
  if (isCurrent && isOnBranch) {
    if (before !== undefined) await verifySignature(git, target, commit ?? before);
    return { moved: false, after: before };
  }
  yield move(git, 'check out', before, target, (acting) => moveTo(acting, target));
  const after = task.checkMode
    ? (commit ?? (await git.commitOf(target.name)) ?? target.name)
    : await git.commitOf('HEAD');
  return { moved: options.bare || after !== before, after };
}

async function* update(git: Git): Plan<Result> {
  const { options, dest } = git;
  // Fails where git distrusts the folder, which must not pass for a repository without commits.
  await git.run(`read ${dest}`, ['rev-parse', '--git-dir']);
  const relocated = yield* relocate(git);
  const before = (await git.commitOf('HEAD')) ?? null;
  if (!options.update)
    return { ...relocated, changed: relocated !== undefined, before, after: before };
  const isDirty = await hasLocalChanges(git);
  const msg = isDirty ? `Local modifications exist in the destination: ${dest}` : undefined;
  if (isDirty && !options.force) throw new ModuleFailure(`${msg} (force=no).`, { before });
  if (isDirty) yield gitStep(git, `discard the changes in ${dest}`, discardLocalChanges);
  const repointed = yield* pointRemote(git);
  const { moved, after = null } = yield* advance(git, before ?? undefined);
  const submodules = yield* updateSubmodules(git);
  const changed = relocated !== undefined || isDirty || repointed || moved || submodules;
  return {
    ...relocated,
    changed,
    before,
    after,
    msg,
    remote_url_changed: repointed,
    submodules_changed: submodules || undefined,
  };
}

async function* writeArchive(git: Git, path: string): Plan<boolean> {
  const { archive_prefix: prefix, bare, version } = git.options;
  const format = /\.(zip|tar|tar\.gz|tgz)$/.exec(path)?.[1];
  if (format === undefined)
    throw new ModuleFailure('The archive must end in .zip, .tar, .tar.gz or .tgz');
  const from = join(diskScratchFolder(), 'archive');
  const switches = flags({ '--format': format, '--output': from, '--prefix': prefix });
  await git.run('write the archive', ['archive', ...switches, bare ? version : 'HEAD']);
  yield* ensureParent(git.task, path);
  return yield* ensureFile(git.task, path, { from });
}

export default defineModule({
  name: 'git',
  summary: 'Checks out a git repository.',
  notes: [
    "It needs the host's git.",
    'A checkout that is at the wanted commit is not fetched into. ' +
      'With a full commit id, the remote is not even asked.',
    'Without `force`, a local commit that would be lost is kept under refs/kedge/kept/, with a warning, and an ' +
      'untracked file that would be overwritten fails the task. Check mode foresees neither.',
    'A ref that is in the way of a new one, as `release` is of `release/1`, is removed.',
    'A signature is verified before the working tree moves. A first clone that fails is removed.',
    'With `clone: false` and no checkout, it reports the commit and is not `changed`.',
  ],
  testedWith: 'git 2.39',
  options: GIT_OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['separate_git_dir', 'bare'],
      ['accept_hostkey', 'accept_newhostkey'],
    ],
    requiredBy: { archive_prefix: ['archive'] },
  },
  returns: {
    'before, after':
      'The commit that was checked out, null for a new checkout, and the one that is.',
    remote_url_changed: "Whether the remote's address was changed.",
    submodules_changed: 'True if a submodule moved.',
    'git_dir_before, git_dir_now': 'Where the git directory was and is, if it moved.',
  },
  traits: { changesUnprompted: () => true },
  async *plan(options, task) {
    const { dest, archive } = options;
    if (!dest && options.clone)
      throw new ModuleFailure('the destination directory must be specified unless clone=no');
    const git = new Git(task, options, resolve(dest ?? ''));
    const exists = Boolean(dest && statOf(join(dest, options.bare ? 'config' : '.git')));
    const result = yield* exists ? update(git) : create(git);
    const canArchive = (exists || options.clone) && !(task.checkMode && result.changed);
    const archived = archive && canArchive ? yield* writeArchive(git, archive) : false;
    return { ...result, changed: result.changed || archived };
  },
});
