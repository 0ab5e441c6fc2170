import type { PluginFile } from '../../playbook/plugins/plugin-paths.ts';
import { findCandidates, type TemplatePluginKind } from '../../playbook/plugins/template-search.ts';
import { filters, lookups, tests, type Registry } from '../../template/registry.ts';
import { messageOf } from '../../values/errors.ts';
import { PluginAdapters } from './adapters.ts';
import type { PluginHost } from './python.ts';

/**
 * Lets templates use a repository's own filters, tests and lookups, and those of installed
 * collections.
 */
export function offerTemplatePlugins(site: PluginHost): void {
  const { pluginPaths: paths, files } = site;
  let loaded: PluginAdapters | undefined;
  const adapters = (): PluginAdapters => (loaded ??= new PluginAdapters(site));
  const offer = <Kind extends TemplatePluginKind>(
    kind: Kind,
    registry: Registry<ReturnType<PluginAdapters[Kind]>>,
  ): void =>
    registry.prefer((wanted) => {
      const { name, likely, possible } = findCandidates(
        paths,
        files,
        kind,
        wanted,
        registry.isBuiltIn(wanted),
      );
      // A file that does not load is no reason to fail for a plugin that it does not seem to have.
      const mayHave = (each: PluginFile): boolean => {
        try {
          return adapters().has(kind, each, name);
        } catch (error) {
          site.warn(
            `Skipping ${kind} plugin (${each.path}) as it seems to be invalid: ${messageOf(error)}`,
          );
          return false;
        }
      };
      const file =
        likely.find((each) => kind === 'lookup' || adapters().has(kind, each, name)) ??
        possible.find(mayHave);
      return file && (adapters()[kind](file, name) as ReturnType<PluginAdapters[Kind]>);
    });
  offer('filter', filters);
  offer('test', tests);
  offer('lookup', lookups);
  paths.onChange = () => [filters, tests, lookups].forEach((registry) => registry.forget());
}
