import { dirname } from 'node:path';
import { statOf } from '../../host/files.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import type { AnsibleConfig } from '../config/config.ts';
import type { DataFiles } from '../data-files.ts';
import { mergeInto } from '../../values/merge.ts';
import { sopsVars } from './sops-vars.ts';
import { folderPlugin, type VarsKind, type VarsPlugin } from './vars-plugin.ts';

/** The folder that is a source, or holds it. Undefined for a list of hosts. */
export function folderOfSource(source: string): string | undefined {
  const info = statOf(source);
  if (info?.isDirectory()) return source;
  return info || !source.includes(',') ? dirname(source) : undefined;
}

/** Finds the vars plugins that are written in Python. */
export interface PythonVarsPlugins {
  /** Those that run without being enabled. Loading a playbook or a role may bring more. */
  automatic(): VarsPlugin[];
  /** One that `vars_plugins_enabled` names. It is sought when it is first asked. */
  named(name: string): VarsPlugin;
}

const SOPS_PLUGIN = 'community.sops.sops';

/** The vars plugins that kedge has itself, by their names in `vars_plugins_enabled`. */
export function isOwnVarsPlugin(name: string): boolean {
  return name === SOPS_PLUGIN || /(^|\.)host_group_vars$/.test(name);
}

/**
 * The variables that the vars plugins give: above all, those in `group_vars` and `host_vars`
 * folders.
 */
export class VariableFiles {
  private readonly enabled: VarsPlugin[];

  constructor(
    config: AnsibleConfig,
    files: DataFiles,
    warn: (message: string) => void,
    private readonly python?: PythonVarsPlugins,
  ) {
    this.enabled = config.list('VARIABLE_PLUGINS_ENABLED').map((name) => {
      if (name === SOPS_PLUGIN) return sopsVars(files, warn);
      if (isOwnVarsPlugin(name)) return hostGroupVars(files, warn);
      if (python) return python.named(name);
      throw new KedgeError(
        `kedge cannot run the vars plugin '${name}' here, so its variables would be missing`,
        { position: config.given('VARIABLE_PLUGINS_ENABLED')?.position },
      );
    });
  }

  /** From the lowest precedence. */
  plugins(): VarsPlugin[] {
    return [...(this.python?.automatic() ?? []), ...this.enabled];
  }

  /** What each plugin has for these names, from the lowest precedence. */
  levels(bases: readonly string[], kind: VarsKind, names: readonly string[]): Dict[] {
    return bases.flatMap((base) =>
      this.plugins().flatMap((plugin) => plugin.levels(base, kind, names)),
    );
  }
}

function hostGroupVars(files: DataFiles, warn: (message: string) => void): VarsPlugin {
  return folderPlugin(
    (folder, name) => files.varsFilesOf(folder, name).map((path) => files.loadVars(path)),
    warn,
  );
}

export function mergeLevels(levels: readonly Dict[], deep: boolean): Dict {
  return levels.reduce((merged, level) => mergeInto(merged, level, deep), new Dict());
}
