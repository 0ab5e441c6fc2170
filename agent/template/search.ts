import { statOf } from '../host/files.ts';
import { expandPath, resolvePath } from '../host/paths.ts';

function* candidates(
  searchPath: readonly string[],
  folder: string,
  name: string,
): Generator<string, void, void> {
  if (name.startsWith('/') || name.startsWith('~')) return yield resolvePath(expandPath(name));
  for (const base of searchPath) {
    if (name.split('/', 1)[0] !== folder) yield resolvePath(base, folder, name);
    yield resolvePath(base, name);
  }
}

/**
 * Seeks a file or folder in each base of the search path: first under `folder`, such as "files",
 * then in the base.
 */
export function findInSearchPath(
  searchPath: readonly string[],
  folder: string,
  name: string,
): { found: string | undefined; tried: string[] } {
  const tried: string[] = [];
  for (const path of candidates(searchPath, folder, name)) {
    if (tried.includes(path)) continue;
    tried.push(path);
    if (statOf(path)) return { found: path, tried };
  }
  return { found: undefined, tried };
}
