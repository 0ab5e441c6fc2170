import { dirname, join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import type { AnsibleConfig } from '../config/config.ts';
import type { DataFiles } from '../data-files.ts';
import { mergeInto } from '../../values/merge.ts';

type Kind = 'group_vars' | 'host_vars';

/** The folder that is a source, or holds it. Undefined for a list of hosts. */
export function folderOfSource(source: string): string | undefined {
  const info = statOf(source);
  if (info?.isDirectory()) return source;
  return info || !source.includes(',') ? dirname(source) : undefined;
}

/** The variables in `group_vars` and `host_vars` folders. */
export class VariableFiles {
  private readonly folders = new Map<string, Map<string, Dict[]> | undefined>();
  private readonly enabled: boolean;

  constructor(
    config: AnsibleConfig,
    private readonly files: DataFiles,
    private readonly warn: (message: string) => void,
  ) {
    const plugins = config.list('VARIABLE_PLUGINS_ENABLED');
    const foreign = plugins.find((name) => !/(^|\.)host_group_vars$/.test(name));
    if (foreign !== undefined) {
      throw new KedgeError(`kedge cannot run the vars plugin '${foreign}', so its variables would be missing`, {
        position: config.given('VARIABLE_PLUGINS_ENABLED')?.position,
        hint: 'Keep them in group_vars or host_vars, in a vault if they are secret.',
      });
    }
    this.enabled = plugins.length > 0;
  }

  /** What each file for these names holds, from the lowest precedence. */
  levels(bases: readonly string[], kind: Kind, names: readonly string[]): Dict[] {
    if (!this.enabled) return [];
    return bases.flatMap((base) => {
      const folder = join(base, kind);
      const known = this.open(folder);
      return known ? names.flatMap((name) => this.read(folder, name, known)) : [];
    });
  }

  private open(folder: string): Map<string, Dict[]> | undefined {
    if (!this.folders.has(folder)) {
      const info = statOf(folder);
      const plugins = join(dirname(folder), 'vars_plugins');
      if (statOf(plugins))
        this.warn(`kedge does not run the vars plugins in ${plugins}, so their variables are missing`);
      if (info?.isFile()) this.warn(`Found ${folder} that is not a directory, skipping`);
      this.folders.set(folder, info?.isDirectory() ? new Map() : undefined);
    }
    return this.folders.get(folder);
  }

  private read(folder: string, name: string, known: Map<string, Dict[]>): Dict[] {
    // A host may be named by a path, as a chroot is.
    if (name.startsWith('/')) return [];
    const levels = known.get(name) ?? this.files.varsFilesOf(folder, name).map((path) => this.files.loadVars(path));
    known.set(name, levels);
    return levels;
  }
}

export function mergeLevels(levels: readonly Dict[], deep: boolean): Dict {
  return levels.reduce((merged, level) => mergeInto(merged, level, deep), new Dict());
}
