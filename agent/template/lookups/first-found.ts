import { childPath } from '../../host/files.ts';
import { parseBoolean, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import { Undefined, type Value } from '../../values/value.ts';
import type { Lookup } from '../plugin.ts';
import { findInSearchPath } from '../search.ts';

/** The keyword by which a loop names the folder that its module reads from. No template can spell it. */
export const FOLDER_KEYWORD = 'search folder';

interface Search {
  names: string[];
  skip: boolean;
}

function namesIn(value: Value | undefined, separators: RegExp): string[] {
  return toList(value).flatMap((item) => {
    if (Array.isArray(item)) return namesIn(item, separators);
    return item instanceof Undefined
      ? []
      : str(item)
          .split(separators)
          .map((name) => name.trim())
          .filter(Boolean);
  });
}

function candidates(files: Value | undefined, paths: Value | undefined): string[] {
  const names = namesIn(files, /[,;]/);
  if (toList(paths).length === 0) return names;
  const folders = namesIn(paths, /[,:;]/);
  return folders.flatMap((folder) => names.map((name) => (name.startsWith('/') ? name : childPath(folder, name))));
}

/** A dict's options hold for the terms after it too. */
function collect(terms: readonly Value[], options: Dict, search: Search): void {
  for (const term of terms) {
    if (Array.isArray(term)) collect(term, options, search);
    else if (term instanceof Dict) {
      for (const name of ['files', 'paths', 'skip']) options.set(name, term.get(name) ?? null);
      search.names.push(...candidates(options.get('files'), options.get('paths')));
    } else if (typeof term === 'string') search.names.push(...candidates(term, options.get('paths')));
    else if (!(term instanceof Undefined)) {
      throw new KedgeError(
        `Invalid term supplied, can handle string, mapping or list of strings but got: ${typeName(term)}`,
      );
    }
  }
  search.skip = parseBoolean(options.get('skip')) ?? false;
}

export const first_found: Lookup = (terms, keywords, { scope }) => {
  const search: Search = { names: [], skip: false };
  collect(terms.length > 0 ? terms : toList(keywords.get('files')), new Dict(keywords), search);
  const folder = str(keywords.get(FOLDER_KEYWORD) ?? 'files');
  for (const name of search.names) {
    const { found } = findInSearchPath(scope.searchPath, folder, name);
    if (found !== undefined) return [found];
  }
  if (search.skip) return [];
  throw new KedgeError('No file was found when using first_found.', {
    hint: `Looked for ${search.names.join(', ') || 'nothing'}. With skip: true, finding none is no error.`,
  });
};
