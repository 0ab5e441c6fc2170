import type { Lookup, PluginGroup } from '../plugin.ts';

const COMMUNITY = ['community.general'];

function group<Name extends string>(
  names: readonly Name[],
  load: () => Record<NoInfer<Name>, Lookup>,
  collections?: readonly string[],
): PluginGroup<Lookup> {
  return { names, load, collections };
}

const lists = (): typeof import('./lists.ts') =>
  require('./lists.ts') as typeof import('./lists.ts');

export const lookups: PluginGroup<Lookup>[] = [
  group(
    [
      'items',
      'list',
      'indexed_items',
      'dict',
      'nested',
      'together',
      'subelements',
      'random_choice',
    ],
    lists,
  ),
  group(['cartesian', 'flattened'], lists, COMMUNITY),
  group(['sequence'], () => require('./sequence.ts') as typeof import('./sequence.ts')),
  group(
    ['file', 'fileglob', 'unvault'],
    () => require('./files.ts') as typeof import('./files.ts'),
  ),
  group(['first_found'], () => require('./first-found.ts') as typeof import('./first-found.ts')),
  group(['template'], () => require('./template.ts') as typeof import('./template.ts')),
  group(['csvfile', 'ini'], () => require('./tables.ts') as typeof import('./tables.ts')),
  group(['pipe', 'lines'], () => require('./commands.ts') as typeof import('./commands.ts')),
  group(
    ['env', 'vars', 'varnames', 'inventory_hostnames'],
    () => require('./variables.ts') as typeof import('./variables.ts'),
  ),
  group(['password'], () => require('./password.ts') as typeof import('./password.ts')),
  group(['url'], () => require('./url.ts') as typeof import('./url.ts')),
  group(['config'], () => require('./config.ts') as typeof import('./config.ts')),
  group(
    ['random_string'],
    () => require('./random-text.ts') as typeof import('./random-text.ts'),
    COMMUNITY,
  ),
  group(['filetree'], () => require('./filetree.ts') as typeof import('./filetree.ts'), COMMUNITY),
  group(
    ['merge_variables'],
    () => require('./merge-variables.ts') as typeof import('./merge-variables.ts'),
    COMMUNITY,
  ),
  group(
    ['dependent'],
    () => require('./dependent.ts') as typeof import('./dependent.ts'),
    COMMUNITY,
  ),
  group(
    ['collection_version'],
    () => require('./collection-version.ts') as typeof import('./collection-version.ts'),
    COMMUNITY,
  ),
  group(
    ['passwordstore'],
    () => require('./passwordstore.ts') as typeof import('./passwordstore.ts'),
    COMMUNITY,
  ),
  group(['sops'], () => ({ sops: (require('./sops.ts') as typeof import('./sops.ts')).sops }), [
    'community.sops',
  ]),
  group(['dig'], () => require('./dig.ts') as typeof import('./dig.ts'), COMMUNITY),
];
