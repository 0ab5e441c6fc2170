import { childPath } from '../../host/files.ts';
import { parseBoolean, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import { Undefined, type Value } from '../../values/value.ts';
import type { KeywordArguments, Lookup } from '../plugin.ts';
import { requireDefined } from '../runtime/undefined.ts';
import { findInSearchPath } from '../search.ts';

/**
 * The keyword by which a loop names the folder that its module reads from. No template can spell
 * it.
 */
export const FOLDER_KEYWORD = 'search folder';

interface Search {
  names: string[];
  skip: boolean | undefined;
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
  return folders.flatMap((folder) =>
    names.map((name) => (name.startsWith('/') ? name : childPath(folder, name))),
  );
}

/** Each term is one search. A dict's own options come before the keywords. */
function searchesIn(terms: readonly Value[], keywords: KeywordArguments): Search[] {
  return terms.flatMap((term) => {
    if (Array.isArray(term)) return searchesIn(term, keywords);
    if (!(typeof term === 'string' || term instanceof Dict || term instanceof Undefined)) {
      throw new KedgeError(
        'Invalid term supplied, can handle string, mapping or list of strings but got: ' +
          `${typeName(term)}`,
      );
    }
    const options = new Dict(keywords).update(
      term instanceof Dict ? term : new Dict().set('files', term),
    );
    const names = candidates(options.get('files'), options.get('paths'));
    return { names, skip: parseBoolean(options.get('skip')) };
  });
}

export const first_found: Lookup = (terms, keywords, { scope }) => {
  // Only a loop passes over names that are undefined.
  if (!keywords.has(FOLDER_KEYWORD)) requireDefined([...terms, ...keywords.values()]);
  const searches = searchesIn(terms.length > 0 ? terms : [new Dict()], keywords);
  const names = searches.flatMap((search) => search.names);
  const folder = str(keywords.get(FOLDER_KEYWORD) ?? 'files');
  for (const name of names) {
    const { found } = findInSearchPath(scope.searchPath, folder, name);
    if (found !== undefined) return [found];
  }
  if (searches.at(-1)?.skip ?? parseBoolean(keywords.get('skip'))) return [];
  throw new KedgeError('No file was found when using first_found.', {
    hint: `Looked for ${names.join(', ') || 'nothing'}. With skip: true, finding none is no error.`,
  });
};
