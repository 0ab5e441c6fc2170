import { dirname, join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import type { AnsibleConfig } from '../config/config.ts';
import type { DataFiles } from '../data-files.ts';
import { mergeInto } from '../../values/merge.ts';
import { folderPlugin, type VarsKind, type VarsPlugin } from './vars-plugin.ts';

/** The folder that is a source, or holds it. Undefined for a list of hosts. */
export function folderOfSource(source: string): string | undefined {
  const info = statOf(source);
  if (info?.isDirectory()) return source;
  return info || !source.includes(',') ? dirname(source) : undefined;
}

/** The variables that the vars plugins give: above all, those in `group_vars` and `host_vars` folders. */
export class VariableFiles {
  private readonly plugins: VarsPlugin[];
  private readonly seen = new Set<string>();

  constructor(
    config: AnsibleConfig,
    files: DataFiles,
    private readonly warn: (message: string) => void,
  ) {
    this.plugins = config.list('VARIABLE_PLUGINS_ENABLED').map((name) => {
      if (/(^|\.)host_group_vars$/.test(name)) return hostGroupVars(files, warn);
      throw new KedgeError(`kedge cannot run the vars plugin '${name}', so its variables would be missing`, {
        position: config.given('VARIABLE_PLUGINS_ENABLED')?.position,
        hint: 'Keep them in group_vars or host_vars, in a vault if they are secret.',
      });
    });
  }

  /** What each plugin has for these names, from the lowest precedence. */
  levels(bases: readonly string[], kind: VarsKind, names: readonly string[]): Dict[] {
    return bases.flatMap((base) => this.pluginsFor(base).flatMap((plugin) => plugin.levels(base, kind, names)));
  }

  private pluginsFor(base: string): VarsPlugin[] {
    const folder = join(base, 'vars_plugins');
    if (!this.seen.has(base) && statOf(folder)) {
      this.warn(`kedge does not run the vars plugins in ${folder}, so their variables are missing`);
    }
    this.seen.add(base);
    return this.plugins;
  }
}

function hostGroupVars(files: DataFiles, warn: (message: string) => void): VarsPlugin {
  return folderPlugin((folder, name) => files.varsFilesOf(folder, name).map((path) => files.loadVars(path)), warn);
}

export function mergeLevels(levels: readonly Dict[], deep: boolean): Dict {
  return levels.reduce((merged, level) => mergeInto(merged, level, deep), new Dict());
}
