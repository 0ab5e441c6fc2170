// Builds packages with makepkg, from the AUR or from a folder.
import { join } from 'node:path';
import type { Actor } from '../../../host/actor.ts';
import { statOf } from '../../../host/files.ts';
import type { ProgramResult } from '../../../host/programs.ts';
import { diskScratchFolder, removeScratch } from '../../../host/temporary.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { downloadFile } from '../../network/support/download.ts';
import { getJson } from '../../network/support/json-api.ts';
import { commit, query, type PackageChange } from './transaction.ts';

const AUR = 'https://aur.archlinux.org';

export interface AurPackage {
  Version: string;
  URLPath: string;
}

export async function findInAur(task: Task, name: string): Promise<AurPackage> {
  const url = `${AUR}/rpc/?v=5&type=info&arg=${encodeURIComponent(name)}`;
  const { status, body } = await getJson<{ results?: AurPackage[]; error?: string }>(task, url);
  if (status !== 200 || !body?.results || body.error) {
    throw new ModuleFailure(
      `The AUR did not answer for ${name}: ${body?.error ?? `status ${status}`}`,
    );
  }
  const [found] = body.results;
  if (!found) throw new ModuleFailure(`package ${name} not found`, { rc: 1 });
  return found;
}

/** A recipe that follows a repository learns its version only when it is built. */
export async function mayBeNewer(
  task: Task,
  name: string,
  offered: string,
  held: string,
): Promise<boolean> {
  if (/-(git|hg|svn|bzr|cvs|darcs)$/.test(name)) return true;
  return offered !== held && Number(await query(task, { argv: ['vercmp', offered, held] })) > 0;
}

/** Puts a recipe's files in a folder. */
export type Recipe = (actor: Actor, folder: string) => Promise<ProgramResult>;

export function recipeInAur(task: Task, { URLPath: path }: AurPackage): Recipe {
  return async (actor, folder) => {
    const archive = await downloadFile(task, `${AUR}/${path.replace(/^\/+/, '')}`);
    return actor.run(['tar', '--extract', '--strip-components=1', '--file', archive, '-C', folder]);
  };
}

export function recipeInFolder(source: string): Recipe {
  if (!statOf(join(source, 'PKGBUILD')))
    throw new MissingFailure(`There is no PKGBUILD in ${source}`);
  return (actor, folder) =>
    actor.run(['cp', '-RL', '--no-preserve=ownership', '--', `${source}/.`, folder]);
}

/** Runs a command in a scratch copy of a recipe. */
export function* build(
  task: Task,
  recipe: Recipe,
  argv: string[],
  change: PackageChange,
): SyncPlan {
  const folder = diskScratchFolder();
  const around = async (
    actor: Actor,
    run: () => Promise<ProgramResult>,
  ): Promise<ProgramResult> => {
    const copied = await recipe(actor, folder);
    return copied.rc === 0 ? run() : copied;
  };
  try {
    yield* commit(task, { argv, cwd: folder, changes: [change], around });
  } finally {
    removeScratch(folder);
  }
}
