import { join, resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { expandHome } from '../../host/paths.ts';
import type { DataFiles } from '../../playbook/data-files.ts';
import type { PlayHead } from '../../playbook/plays/model.ts';
import { isTemplate, Templar } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { LayeredScope } from './scope.ts';

const located = new WeakMap<PlayHead, Map<string, string>>();

export function locateVarsFile(playbookFolder: string, name: string): string | undefined {
  const places = [join(playbookFolder, 'vars'), playbookFolder].map((folder) =>
    resolve(folder, expandHome(name)),
  );
  return places.find((place) => statOf(place)?.isFile());
}

function locate(play: PlayHead, name: string): string | undefined {
  const known = located.get(play) ?? new Map<string, string>();
  located.set(play, known);
  const path = known.get(name) ?? locateVarsFile(play.folder, name);
  if (path !== undefined) known.set(name, path);
  return path;
}

export interface VarsFilesRequest {
  play: PlayHead;
  files: DataFiles;
  /** The variables that a file's name may use, given the files before it. */
  scopeWith: (loaded: readonly Dict[]) => LayeredScope;
  /**
   * Before the facts are in, a name may be incomplete or lead nowhere yet: such a file is passed
   * over.
   */
  isEarly: boolean;
}

/** This is done for every task, and most names need no scope. */
function namesOf(entry: Value, scope: () => LayeredScope): string[] {
  if (typeof entry === 'string' && !isTemplate(entry)) return [entry];
  return toList(new Templar(scope()).render(entry)).map(str);
}

/** A play's `vars_files`. An entry that is a list stands for the first of its files that exists. */
export function loadVarsFiles({ play, files, scopeWith, isEarly }: VarsFilesRequest): Dict[] {
  const loaded: Dict[] = [];
  for (const entry of play.varsFiles) {
    const position = positionOf(play.source, 'vars_files');
    let names: string[];
    try {
      names = namesOf(entry, () => scopeWith(loaded).withFailureHandled(() => isEarly));
    } catch (error) {
      if (error instanceof UndefinedError && isEarly) continue;
      if (error instanceof KedgeError) error.position ??= position;
      throw error;
    }
    const path = names.map((name) => locate(play, name)).find((found) => found !== undefined);
    if (path !== undefined) loaded.push(...files.loadVarsLevels(path));
    else if (!isEarly || names.join() === toList(entry).map(str).join()) {
      throw new KedgeError(`vars file ${names.join(', ')} was not found`, { position });
    }
  }
  return loaded;
}
