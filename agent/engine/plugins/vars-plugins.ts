import type { PythonVarsPlugins } from '../../playbook/inventory/variable-files.ts';
import type { VarsPlugin } from '../../playbook/inventory/vars-plugin.ts';
import type { PluginFile, PluginPaths } from '../../playbook/plugins/plugin-paths.ts';
import { splitQualified } from '../../playbook/plugins/routing.ts';
import { compareText } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { once, oncePer } from '../../values/once.ts';
import { typeName } from '../../values/repr.ts';
import type { Site } from '../site.ts';
import { automaticPlugins } from './automatic.ts';
import { pluginName, pythonOf, servicesOf } from './python.ts';

/** The file of a vars plugin that `vars_plugins_enabled` names. */
export function findVarsPlugin(paths: PluginPaths, name: string): PluginFile | undefined {
  const { collection = 'ansible.legacy', rest = name } = splitQualified(name) ?? {};
  const files =
    collection === 'ansible.legacy'
      ? paths.files('vars')
      : paths.collectionFiles(collection, 'vars');
  return files.find((file) => file.name === rest && file.path.endsWith('.py'));
}

function runVarsPlugin(
  site: Site,
  file: PluginFile,
  folder: string,
  entities: [string, string[] | null][],
): Dict {
  const request = { ...file, action: 'vars', name: pluginName(file), folder, entities } as const;
  const variables = pythonOf(site).call(request, servicesOf(site)) ?? new Dict();
  if (variables instanceof Dict) return variables;
  throw new KedgeError(
    `The vars plugin '${file.name}' gave a ${typeName(variables)}, not a mapping`,
    { position: { file: file.path } },
  );
}

function pythonPlugin(site: Site, fileOf: () => PluginFile): VarsPlugin {
  const known = new Map<string, Dict>();
  return {
    levels(base, kind, names) {
      if (names.length === 0) return [];
      // An inventory source may ask for variables while the inventory is still being read.
      const groupsOf = (host: string): string[] =>
        (site.inventory as Site['inventory'] | undefined)?.groupNamesOf(host) ?? [];
      const entities = names.map((name): [string, string[] | null] => [
        name,
        kind === 'host_vars' ? groupsOf(name) : null,
      ]);
      const key = JSON.stringify([base, entities]);
      const variables = known.get(key) ?? runVarsPlugin(site, fileOf(), base, entities);
      known.set(key, variables);
      return [variables];
    },
  };
}

function requireVarsPlugin({ pluginPaths, config }: Site, name: string): PluginFile {
  const file = findVarsPlugin(pluginPaths, name);
  if (file) return file;
  throw new KedgeError(
    `The vars plugin '${name}' was not found, so its variables would be missing`,
    {
      position: config.given('VARIABLE_PLUGINS_ENABLED')?.position,
      hint: 'Add its collection to requirements.yml, or take it out of vars_plugins_enabled.',
    },
  );
}

/** The vars plugins of a repository and of installed collections. They run in the Python helper. */
export function varsPluginsOf(site: Site): PythonVarsPlugins {
  const { pluginPaths } = site;
  const enabled = site.config.list('VARIABLE_PLUGINS_ENABLED');
  const byPath = new Map<string, VarsPlugin>();
  const pluginOf = (file: PluginFile): VarsPlugin => {
    const plugin = byPath.get(file.path) ?? pythonPlugin(site, () => file);
    byPath.set(file.path, plugin);
    return plugin;
  };
  const automaticAmong = oncePer((_files: PluginFile[]): VarsPlugin[] => {
    const files = automaticPlugins(pluginPaths, 'vars').filter(
      ({ name }) => !enabled.includes(name),
    );
    return files.sort((a, b) => compareText(a.name, b.name)).map(pluginOf);
  });
  return {
    // The list of files stays the same object until a folder of plugins is added.
    automatic: () => automaticAmong(pluginPaths.files('vars')),
    named: (name) =>
      pythonPlugin(
        site,
        once(() => requireVarsPlugin(site, name)),
      ),
  };
}
