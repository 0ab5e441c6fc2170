import { dirname } from 'node:path';
import { kedgeHardware } from '../../facts/hardware/kedge-hardware.ts';
import type { Context } from '../../playbook/plays/model.ts';
import type { Dict } from '../../values/dict.ts';
import { oncePer } from '../../values/once.ts';
import type { Value } from '../../values/value.ts';
import type { HostState } from '../host-state.ts';
import type { Site } from '../site.ts';
import { connectionDefaults } from './connection-defaults.ts';
import { HostVariables, ScopeVariables } from './hostvars.ts';
import { PLAY_VARIABLES, RUN_VARIABLES, TASK_VARIABLES, type PlayView } from './magic.ts';
import { ownRoleLayers, playRoleLayers } from './role-variables.ts';
import { computedLayer, LayeredScope, type Layer } from './scope.ts';
import { loadVarsFiles } from './vars-files.ts';

interface Viewpoint {
  site: Site;
  host: HostState | undefined;
  scope: () => LayeredScope;
}

const SCOPE_VARIABLES = new Map<string, (viewpoint: Viewpoint) => Value | undefined>([
  ['ansible_facts', ({ host }) => host?.facts.asNamespace()],
  ['kedge_hardware', () => kedgeHardware()],
  [
    'hostvars',
    ({ site }) => new HostVariables(site.inventory, (name) => hostScope(site, site.host(name))),
  ],
]);

/** The variables that describe the scope itself. */
function reflection(viewpoint: Viewpoint): Layer {
  return {
    get: (name) => {
      if (name === 'vars') return new ScopeVariables(viewpoint.scope());
      return name === 'ansible_search_path'
        ? [...viewpoint.scope().searchPath]
        : SCOPE_VARIABLES.get(name)?.(viewpoint);
    },
    keys: () => (viewpoint.host ? ['ansible_facts', 'hostvars'] : ['hostvars']),
  };
}

function inventoryAndFacts(site: Site, host: HostState | undefined): Layer[] {
  if (!host) return [];
  const inventory = site.inventory.variablesOf(host.name, [site.playbookFolder]);
  return site.injectsFacts ? [inventory, host.facts] : [inventory];
}

function scopeOf(
  site: Site,
  host: HostState | undefined,
  layers: Layer[],
  searchPath: string[],
): LayeredScope {
  const top = [
    site.extraVars,
    computedLayer(RUN_VARIABLES, site),
    reflection({ site, host, scope: () => scope }),
  ];
  const scope: LayeredScope = new LayeredScope([...layers, ...top], searchPath, site);
  return scope;
}

/** A host's variables outside any play, as `hostvars` shows them. */
export function hostScope(site: Site, host: HostState): LayeredScope {
  const layers = [...inventoryAndFacts(site, host), host.includedVariables, host.setVariables];
  return scopeOf(site, host, layers, [site.playbookFolder]);
}

const foldersOf = oncePer(({ roles, files }: Context): string[] => [
  ...new Set([
    ...roles.map((role) => role.path).reverse(),
    ...files.slice(0, 1).map((file) => dirname(file)),
  ]),
]);

/** The task's role, the roles that led to it, the folder of its file, then the playbook's. */
function searchPathOf({ play }: PlayView, context: Context): string[] {
  return [...foldersOf(context).filter((folder) => folder !== play.folder), play.folder];
}

/**
 * Every level of Ansible's variable precedence, lowest first. With no host, those known when the
 * play is loaded.
 */
export function taskScope(
  site: Site,
  view: PlayView,
  context: Context,
  host?: HostState,
  isEarly = !host,
): LayeredScope {
  const { play, contents } = view;
  const own = ownRoleLayers(context.roles);
  const shared = playRoleLayers(contents, site);
  const searchPath = searchPathOf(view, context);
  const scopeWith = (varsFiles: readonly Dict[]): LayeredScope => {
    const layers = [
      ...shared.defaults,
      ...own.defaults,
      ...(host ? [connectionDefaults(site, context)] : []),
      ...inventoryAndFacts(site, host),
      play.vars,
      ...varsFiles,
      ...shared.vars,
      ...own.vars,
      ...context.vars,
      ...(host ? [host.includedVariables, host.setVariables] : []),
      ...context.roles.map((role) => role.params),
      ...context.includeParams,
      computedLayer(PLAY_VARIABLES, view),
      computedLayer(TASK_VARIABLES, context),
    ];
    return scopeOf(site, host, layers, searchPath);
  };
  return scopeWith(loadVarsFiles({ play, files: site.files, scopeWith, isEarly }));
}
