import { basename, dirname, join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { expandGlob } from '../../host/glob.ts';
import { str } from '../../values/repr.ts';
import { decodeBytes } from '../../values/text.ts';
import type { Lookup } from '../plugin.ts';
import type { Scope } from '../scope.ts';
import { findInSearchPath } from '../search.ts';
import { LookupOptions } from './options.ts';
import { findOrFail, readPlain } from './repository-files.ts';

function contentOf(scope: Scope, name: string, complaint: string): string {
  return decodeBytes(readPlain(scope, findOrFail(scope, 'files', name, complaint)));
}

export const file: Lookup = (terms, keywords, { scope }) => {
  const options = LookupOptions.read('file', { lstrip: false, rstrip: true }, keywords, scope);
  return terms.map(str).map((name) => {
    const text = contentOf(scope, name, `could not locate file in lookup: ${name}`);
    // To JavaScript a byte order mark is white space; to Python it is not.
    const rest = options.bool('lstrip') ? text.replace(/^[^\S\ufeff]+/, '') : text;
    return options.bool('rstrip') ? rest.trimEnd() : rest;
  });
};

export const unvault: Lookup = (terms, _keywords, { scope }) =>
  terms.map(str).map((name) => contentOf(scope, name, `Unable to find file matching "${name}"`));

function foldersFor(pattern: string, { searchPath, site }: Scope): string[] {
  if (!pattern.includes('/')) return searchPath.flatMap((base) => [join(base, 'files'), base]);
  const { found } = findInSearchPath(searchPath, 'files', dirname(pattern));
  if (found === undefined) site.warn(`Unable to find '${dirname(pattern)}' in expected paths`);
  return found === undefined ? [] : [found];
}

/**
 * Only a pattern's last part may have wildcards. The first folder with any match gives all of them.
 */
export const fileglob: Lookup = (terms, _keywords, { scope }) =>
  terms.map(str).flatMap((pattern) => {
    for (const folder of pattern.endsWith('/') ? [] : foldersFor(pattern, scope)) {
      const matches = expandGlob(join(folder.replace(/[*?[]/g, '[$&]'), basename(pattern)));
      const files = matches.filter((path) => statOf(path)?.isFile());
      if (files.length > 0) return files;
    }
    return [];
  });
