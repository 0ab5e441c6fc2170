import { constants, copyFileSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { writeAtomically } from '../../host/durable.ts';
import { listFolder, lstatOf, readText } from '../../host/files.ts';
import { findGitFolders } from './refs.ts';

const MOST_ALTERNATES = 5;

function linesOf(path: string): string[] {
  return (readText(path) ?? '').split('\n').filter((line) => /^[^#]/.test(line));
}

function copyIfMissing(source: string, target: string): void {
  if (lstatOf(target) || !lstatOf(source)?.isFile()) return;
  mkdirSync(dirname(target), { recursive: true });
  const temporary = `${target}.tmp`;
  rmSync(temporary, { force: true });
  copyFileSync(source, temporary, constants.COPYFILE_FICLONE);
  renameSync(temporary, target);
}

/** Loose objects go first: if `git gc` packs one meanwhile, the pack is there by the time that packs are listed. */
function copyFolder(from: string, to: string, depth: number): void {
  const copy = (name: string): void => copyIfMissing(join(from, name), join(to, name));
  for (const prefix of listFolder(from).filter((name) => /^[0-9a-f]{2}$/.test(name))) {
    for (const name of listFolder(join(from, prefix))) if (/^[0-9a-f]{38}$/.test(name)) copy(join(prefix, name));
  }
  for (const index of listFolder(join(from, 'pack')).filter((name) => /^\w+-[0-9a-f]+\.idx$/.test(name))) {
    copy(join('pack', index.replace(/idx$/, 'pack')));
    copy(join('pack', index));
  }
  const alternates = depth < MOST_ALTERNATES ? linesOf(join(from, 'info/alternates')) : [];
  for (const alternate of alternates) copyFolder(resolve(from, alternate), to, depth + 1);
}

/** Fetches from a repository on this machine as `git clone PATH` does: by copying the object files that are new. */
export function copyObjects(repository: string, gitFolder: string): void {
  const { common } = findGitFolders(repository);
  copyFolder(join(common, 'objects'), join(gitFolder, 'objects'), 0);
  const shallow = join(gitFolder, 'shallow');
  const boundary = linesOf(join(common, 'shallow'));
  if (boundary.length > 0) writeAtomically(shallow, `${[...new Set([...linesOf(shallow), ...boundary])].join('\n')}\n`);
  else rmSync(shallow, { force: true });
}
