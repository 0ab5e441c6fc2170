import { readText } from '../../host/files.ts';
import type { PluginPaths } from '../../playbook/plugins/plugin-paths.ts';
import { KedgeError } from '../../values/errors.ts';
import type { Site } from '../site.ts';

/** The Python plugins of a kind that Ansible loads without being asked to. */
export function automaticPlugins(paths: PluginPaths, kind: 'callback' | 'vars'): string[] {
  const waitsToBeEnabled = (path: string): boolean =>
    /(NEEDS|REQUIRES)_(ENABLED|WHITELIST)\s*=\s*True/.test(readText(path) ?? '');
  return paths.files(kind).flatMap(({ path }) => (path.endsWith('.py') && !waitsToBeEnabled(path) ? [path] : []));
}

/** Names those that kedge cannot run. */
export function checkAutomaticPlugins(site: Site): void {
  for (const path of automaticPlugins(site.pluginPaths, 'callback')) {
    site.warn(
      `The callback plugin ${path} is not run: kedge prints as the default callback does, and reports to its sinks.`,
    );
  }
  const [file] = automaticPlugins(site.pluginPaths, 'vars');
  if (file === undefined) return;
  throw new KedgeError('kedge cannot run a vars plugin, and the variables that this one sets would be missing', {
    position: { file, line: 1 },
    hint: 'Put those variables in group_vars, host_vars or an inventory script.',
  });
}
