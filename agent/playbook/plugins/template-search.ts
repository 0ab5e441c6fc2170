import { readText } from '../../host/files.ts';
import type { DataFiles } from '../data-files.ts';
import type { PluginFile, PluginPaths } from './plugin-paths.ts';
import { redirectOf, splitQualified } from './routing.ts';

export type TemplatePluginKind = 'filter' | 'test' | 'lookup';

/** The files that may hold a filter, test or lookup, and its name in them. */
export interface Candidates {
  name: string;
  /** Those whose text or name says that they have it. */
  likely: PluginFile[];
  /** The other files of filters or tests: one may make its names as it runs. */
  possible: PluginFile[];
}

const NONE: Candidates = { name: '', likely: [], possible: [] };

const declared = new WeakMap<PluginFile, Set<string>>();

/**
 * The names in a Python file's `filters()` or `tests()` table, or that a script exports, as far as
 * its text shows.
 */
function namesIn(path: string): string[] {
  const text = readText(path) ?? '';
  const table = /def (?:filters|tests)\b[^]*?(?=\n {0,4}(?:def|class) |$)/.exec(text)?.[0] ?? '';
  const matches = path.endsWith('.py')
    ? table.matchAll(/['"](\w+)['"]\s*(?::|\]\s*=)|[(,]\s*(\w+)\s*=[^=]/g)
    : text.matchAll(/export (?:const|function) (\w+)|exports\.(\w+)/g);
  return [...matches].map(([, one, other]) => one ?? other ?? '');
}

function declares(file: PluginFile, name: string): boolean {
  const names = declared.get(file) ?? new Set(namesIn(file.path));
  declared.set(file, names);
  return names.has(name);
}

function among(files: PluginFile[], kind: TemplatePluginKind, name: string): Candidates {
  const sources = files.filter(({ path }) => /\.(py|[cm]?[jt]s)$/.test(path));
  const likely = sources.filter((file) =>
    kind === 'lookup' ? file.name === name : declares(file, name),
  );
  return {
    name,
    likely,
    possible: kind === 'lookup' ? [] : sources.filter((file) => !likely.includes(file)),
  };
}

/**
 * Where a repository or an installed collection may have a plugin. This runs none of their code.
 */
export function findCandidates(
  paths: PluginPaths,
  files: DataFiles,
  kind: TemplatePluginKind,
  name: string,
  isBuiltIn: boolean,
): Candidates {
  const { collection, rest } = splitQualified(name) ?? { collection: 'ansible.legacy', rest: name };
  const short = rest.split('.').at(-1) ?? rest;
  const own = collection === 'ansible.legacy' ? among(paths.files(kind), kind, short) : NONE;
  // Only a repository's own plugin takes the place of one of kedge's.
  if (isBuiltIn) return { ...own, possible: [] };
  const found =
    collection === 'ansible.legacy'
      ? own
      : among(paths.collectionFiles(collection, kind), kind, short);
  const moved = found.likely.length > 0 ? undefined : redirectOf(paths, files, kind, name);
  return moved === undefined || moved === name
    ? found
    : findCandidates(paths, files, kind, moved, false);
}
