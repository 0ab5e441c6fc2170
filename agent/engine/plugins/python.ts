import type { DataFiles } from '../../playbook/data-files.ts';
import type { PluginFile, PluginPaths } from '../../playbook/plugins/plugin-paths.ts';
import { PythonHelper } from '../../python/helper.ts';
import type { PluginServices } from '../../python/questions.ts';
import type { TemplateContext } from '../../template/plugin.ts';
import { oncePer } from '../../values/once.ts';

/** What plugins need of the site that they run for. */
export interface PluginHost {
  readonly pluginPaths: PluginPaths;
  readonly files: DataFiles;
  decrypt(vaultText: string): Buffer;
  warn(message: string): void;
  deprecate(message: string): void;
  say(message: string): void;
}

export function newHelper({ pluginPaths: paths }: PluginHost): PythonHelper {
  return new PythonHelper(() => ({
    collections: paths.collectionRoots(),
    moduleUtils: paths.folders('module_utils'),
  }));
}

/** The one helper for a site's filters, tests, lookups and vars plugins. */
export const pythonOf = oncePer(newHelper);

export function servicesOf(
  site: PluginHost,
  context?: Pick<TemplateContext, 'variable' | 'scope'>,
): PluginServices {
  return {
    variable: (name) => context?.variable(name),
    variableNames: () => context?.scope.variableNames() ?? [],
    decrypt: (text) => site.decrypt(text),
    notice(level, message) {
      if (level === 'warning') site.warn(message);
      else if (level === 'deprecation') site.deprecate(message);
      else site.say(message);
    },
  };
}

/** The name by which Ansible's loaders know a plugin. */
export function pluginName({ name, qualified }: PluginFile): string {
  return qualified?.replace(/^ansible_collections\.(\w+\.\w+)\.plugins\.\w+/, '$1') ?? name;
}
