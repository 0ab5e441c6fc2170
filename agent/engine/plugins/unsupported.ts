import { readText } from '../../host/files.ts';
import { KedgeError } from '../../values/errors.ts';
import type { Site } from '../site.ts';

/** Names the repository's Python plugins that Ansible would load by itself and kedge cannot. */
export function checkAutomaticPlugins(site: Site): void {
  const python = (kind: 'callback' | 'vars'): string[] =>
    site.pluginPaths.files(kind).flatMap(({ path }) => (path.endsWith('.py') ? [path] : []));
  const waitsToBeEnabled = (path: string): boolean =>
    /(NEEDS|REQUIRES)_(ENABLED|WHITELIST)\s*=\s*True/.test(readText(path) ?? '');
  for (const path of python('callback').filter((each) => !waitsToBeEnabled(each))) {
    site.warn(
      `The callback plugin ${path} is not run: kedge prints as the default callback does, and reports to its sinks.`,
    );
  }
  const file = python('vars').find((path) => !waitsToBeEnabled(path));
  if (file === undefined) return;
  throw new KedgeError('kedge cannot run a vars plugin, and the variables that this one sets would be missing', {
    position: { file, line: 1 },
    hint: 'Put those variables in group_vars, host_vars or an inventory script.',
  });
}
