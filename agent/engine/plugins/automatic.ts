import { readText } from '../../host/files.ts';
import type { PluginFile, PluginPaths } from '../../playbook/plugins/plugin-paths.ts';
import { findAnsible, missingRequirement } from '../../python/installation.ts';
import type { PluginHost } from './python.ts';

/** The Python plugins of a kind that Ansible loads without being asked to. */
export function automaticPlugins(paths: PluginPaths, kind: 'callback' | 'vars'): PluginFile[] {
  const waitsToBeEnabled = (path: string): boolean =>
    /(NEEDS|REQUIRES)_(ENABLED|WHITELIST)\s*=\s*True/.test(readText(path) ?? '');
  return paths.files(kind).filter(({ path }) => path.endsWith('.py') && !waitsToBeEnabled(path));
}

/**
 * Names those that cannot run. Without a vars plugin's variables, the host would get what nobody
 * wrote.
 */
export function checkAutomaticPlugins(site: PluginHost): void {
  for (const { path } of automaticPlugins(site.pluginPaths, 'callback')) {
    site.warn(
      `The callback plugin ${path} is not run: ` +
        'kedge prints as the default callback does, and reports to its sinks.',
    );
  }
  const [file] = automaticPlugins(site.pluginPaths, 'vars');
  if (file === undefined || findAnsible()) return;
  const error = missingRequirement(`The vars plugin '${file.name}'`, 'ansible-core', true);
  error.position = { file: file.path, line: 1 };
  throw error;
}
