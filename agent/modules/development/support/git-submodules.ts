import { join } from 'node:path';
import { statOf } from '../../../host/files.ts';
import type { Plan } from '../../kit/module.ts';
import { flags } from '../../packages/support/arguments.ts';
import { gitStep, type ActingGit, type Git } from './git-program.ts';
import { KEEP_IN_SUBMODULE } from './git-refs.ts';

const STATUS = ['status', '--porcelain', '--untracked-files=no', '--ignore-submodules=all'];
const PRINT_IF_BEHIND =
  'branch=$(git config -f "$toplevel/.gitmodules" "submodule.$name.branch"); ' +
  'git ls-remote origin "${branch:+refs/heads/}${branch:-HEAD}" | grep -q "^$(git rev-parse HEAD)" || echo "$name"';

function hasSubmodules({ dest, options }: Git): boolean {
  return !options.bare && statOf(join(dest, '.gitmodules')) !== undefined;
}

function forEach(git: Git, command: string): Promise<string> {
  return git.run('read the submodules', [
    'submodule',
    'foreach',
    '--quiet',
    '--recursive',
    command,
  ]);
}

/** Edits to tracked files. A submodule that is only at another commit is not one. */
export async function hasLocalChanges(git: Git): Promise<boolean> {
  if (git.options.bare) return false;
  if ((await git.run('read the status', STATUS)) !== '') return true;
  return hasSubmodules(git) && (await forEach(git, `git ${STATUS.join(' ')}`)) !== '';
}

export async function discardLocalChanges(git: ActingGit): Promise<void> {
  await git.run('reset', ['reset', '--hard', 'HEAD']);
  if (hasSubmodules(git)) await forEach(git, 'git reset --hard HEAD');
}

/** Says whether any submodule moved. */
export async function* updateSubmodules(git: Git): Plan<boolean> {
  const { recursive, track_submodules: tracks, force } = git.options;
  if (!recursive || !hasSubmodules(git)) return false;
  const list = (): Promise<string> =>
    git.run('read the submodules', ['submodule', 'status', '--recursive']);
  const before = await list();
  const isBehind = tracks
    ? /^-/m.test(before) || (await forEach(git, PRINT_IF_BEHIND)) !== ''
    : /^[-+U]/m.test(before);
  if (!isBehind) return false;
  yield gitStep(git, `update the submodules of ${git.dest}`, async (acting) => {
    const kept = force ? '' : await forEach(acting, KEEP_IN_SUBMODULE);
    if (kept)
      git.task.warn(
        `A submodule of ${git.dest} had a commit that is on no ref. It is kept as ${kept}.`,
      );
    await acting.run('update the submodules', ['submodule', 'sync', '--recursive']);
    const switches = flags({ '--remote': tracks, '--force': force });
    await acting.run('init/update submodules', [
      'submodule',
      'update',
      '--init',
      '--recursive',
      ...switches,
    ]);
  });
  return git.task.checkMode || (await list()) !== before;
}
