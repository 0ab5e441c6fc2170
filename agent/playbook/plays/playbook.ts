import { dirname, join, resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, ParseError, type Position } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import { EMPTY_CONTEXT, inheritKeywords, renderStatic, varsOf } from './context.ts';
import { checkKeywords, PLAYBOOK_IMPORT_KEYWORDS } from './keywords.ts';
import type { Library, Loader } from './loader.ts';
import type { Play, Playbook } from './model.ts';
import { loadPlay, type Imports } from './play.ts';
import { builtinName } from './task.ts';

/** A playbook by its path, or by its name in a collection. */
export function findPlaybook(
  library: Library,
  name: string,
  folder: string,
  position?: Position,
): string {
  const path = resolve(folder, name);
  const info = statOf(path);
  if (info && !info.isDirectory()) return path;
  const [, collection, rest = ''] = /^(\w+\.\w+)\.([\w.]+?)(?:\.ya?ml)?$/.exec(name) ?? [];
  const root = collection && library.pluginPaths.findCollection(collection);
  const files = root
    ? ['.yml', '.yaml'].map((ending) => join(root, 'playbooks', ...rest.split('.')) + ending)
    : [];
  const found = files.find((file) => statOf(file));
  if (found !== undefined) return found;
  const fault = info ? 'does not appear to be a file' : 'could not be found';
  throw new KedgeError(`the playbook: ${name} ${fault}`, { position, hint: `Looked for ${path}.` });
}

function loadImport(
  library: Library,
  source: Dict,
  key: Value,
  outer: Imports,
  files: readonly string[],
): Play[] {
  const folder = dirname(files[0] ?? '');
  const position = positionOf(source) ?? { file: files[0] ?? '' };
  checkKeywords(source, new Set([...PLAYBOOK_IMPORT_KEYWORDS, str(key)]), 'PlaybookInclude');
  const written = source.get(key);
  if (typeof written !== 'string' || written.trim() === '') {
    throw new ParseError('playbook import parameter must be a string indicating a file path', {
      position,
    });
  }
  const { pairs, rest } = parseKeyValues(written);
  const vars = outer.vars.copy().update(varsOf(source) ?? pairs);
  const play = { position, source, folder, vars, varsFiles: [] };
  const loader: Loader = { library, play, contents: { roles: [], handlers: [] } };
  const path = findPlaybook(
    library,
    str(renderStatic(loader, rest.trim(), outer.context, position)),
    folder,
    position,
  );
  if (files.includes(path))
    throw new ParseError(`The playbook ${path} imports itself`, { position });
  return loadPlays(library, { context: inheritKeywords(loader, outer.context, source), vars }, [
    path,
    ...files,
  ]);
}

/** The key that makes an entry of a playbook an import, not a play. */
export function importKeyOf(entry: Dict): Value | undefined {
  return entry.keys().find((name) => builtinName(str(name)) === 'import_playbook');
}

/** @param files the playbook, then those that import it */
function loadPlays(library: Library, imports: Imports, files: readonly string[]): Play[] {
  const [file = ''] = files;
  library.pluginPaths.addPlaybookFolder(dirname(file));
  const entries = library.files.load(file);
  const position = positionOf(entries) ?? { file };
  if (entries === null)
    throw new ParseError(`Empty playbook, nothing to do: ${file}`, { position });
  if (!Array.isArray(entries)) {
    throw new ParseError(
      `A playbook must be a list of plays, got a <class '${typeName(entries)}'> instead: ${file}`,
      { position, hint: 'Each play starts with "- ".' },
    );
  }
  if (entries.length === 0)
    throw new ParseError(`A playbook must contain at least one play: ${file}`, { position });
  return entries.flatMap((entry, index) => {
    const at = positionOf(entries, index) ?? position;
    if (!(entry instanceof Dict)) {
      throw new ParseError(
        "playbook entries must be either valid plays or 'import_playbook' statements",
        { position: at },
      );
    }
    const key = importKeyOf(entry);
    if (key !== undefined) return loadImport(library, entry, key, imports, files);
    return [loadPlay(library, entry, at, dirname(file), imports)];
  });
}

export const NO_IMPORTS: Imports = { context: EMPTY_CONTEXT, vars: new Dict() };

export function loadPlaybook(library: Library, name: string): Playbook {
  const path = findPlaybook(library, name, process.cwd());
  return { name, path, plays: loadPlays(library, NO_IMPORTS, [path]) };
}
