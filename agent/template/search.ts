import { resolve } from 'node:path';
import { statOf } from '../host/files.ts';
import { expandPath } from '../host/paths.ts';

function candidates(searchPath: readonly string[], folder: string, name: string): string[] {
  if (name.startsWith('/') || name.startsWith('~')) return [resolve(expandPath(name))];
  const folders = name.split('/')[0] === folder ? [''] : [folder, ''];
  return [...new Set(searchPath.flatMap((base) => folders.map((inner) => resolve(base, inner, name))))];
}

/** Seeks a file or folder in each base of the search path: first under `folder`, such as "files", then in the base. */
export function findInSearchPath(
  searchPath: readonly string[],
  folder: string,
  name: string,
): { found: string | undefined; tried: string[] } {
  const tried = candidates(searchPath, folder, name);
  return { found: tried.find((path) => statOf(path) !== undefined), tried };
}
