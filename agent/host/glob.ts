import { matchesGlob } from '../values/glob.ts';
import { listFolder, lstatOf, statOf } from './files.ts';

const WILDCARD = /[*?[]/;

/** As in a shell, what cannot be read matches nothing. */
function quietly<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function namesIn(folder: string, hidden: boolean): string[] {
  const names = quietly(() => listFolder(folder || '.')) ?? [];
  return names.filter((name) => hidden || !name.startsWith('.')).sort();
}

/** Everything below a folder. A link to a folder is followed, unless it leads back up. */
function descendants(prefix: string, above: readonly string[] = []): string[] {
  const info = quietly(() => statOf(prefix || '.'));
  const identity = `${info?.dev} ${info?.ino}`;
  if (!info?.isDirectory() || above.includes(identity)) return [];
  return namesIn(prefix, false).flatMap((name) => [
    prefix + name,
    ...descendants(`${prefix}${name}/`, [...above, identity]),
  ]);
}

/** `prefix` is empty, or ends with a slash. */
function expand(prefix: string, parts: readonly string[], recursive: boolean): string[] {
  const [part = '', ...rest] = parts;
  const deeper = (path: string): string[] =>
    rest.length > 0 ? expand(`${path}/`, rest, recursive) : [path];
  if (recursive && part === '**') {
    const here = expand(prefix, rest.length > 0 ? rest : [''], recursive);
    return [...here, ...descendants(prefix).flatMap(deeper)];
  }
  if (!WILDCARD.test(part))
    return rest.length > 0 || quietly(() => lstatOf(prefix + part)) ? deeper(prefix + part) : [];
  const names = namesIn(prefix, part.startsWith('.')).filter((name) => matchesGlob(name, part));
  return names.flatMap((name) => deeper(prefix + name));
}

/**
 * Python's `glob.glob`, but each folder's names are in order. With `recursive`, ** spans any number
 * of folders.
 */
export function expandGlob(
  pattern: string,
  { recursive = false }: { recursive?: boolean } = {},
): string[] {
  return expand('', pattern.split('/'), recursive);
}
