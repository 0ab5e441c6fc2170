import type { Filter, PluginGroup, Test } from '../plugin.ts';

const COMMUNITY = ['community.general'];

function group<Plugin>(names: string, load: () => Record<string, Plugin>, collections?: string[]): PluginGroup<Plugin> {
  return { names: names.split(/\s+/), collections, load };
}

export const ansibleFilters: PluginGroup<Filter>[] = [
  group(
    'bool ternary mandatory type_debug',
    () => (require('./filters/logic.ts') as typeof import('./filters/logic.ts')).filters,
  ),
  group(
    'comment quote split b64encode b64decode',
    () => (require('./filters/text.ts') as typeof import('./filters/text.ts')).filters,
  ),
  group(
    `basename dirname expanduser expandvars normpath realpath relpath splitext path_join commonpath fileglob
     win_basename win_dirname win_splitdrive`,
    () => (require('./filters/paths.ts') as typeof import('./filters/paths.ts')).filters,
  ),
  group(
    'regex_replace regex_search regex_findall regex_escape',
    () => (require('./filters/regex.ts') as typeof import('./filters/regex.ts')).filters,
  ),
  group(
    'to_json to_nice_json to_yaml to_nice_yaml from_json from_yaml from_yaml_all',
    () => (require('./filters/formats.ts') as typeof import('./filters/formats.ts')).filters,
  ),
  group(
    'combine dict2items items2dict extract subelements rekey_on_member',
    () => (require('./filters/dicts.ts') as typeof import('./filters/dicts.ts')).filters,
  ),
  group(
    `flatten unique union intersect difference symmetric_difference zip zip_longest product permutations
     combinations`,
    () => (require('./filters/lists.ts') as typeof import('./filters/lists.ts')).filters,
  ),
  group(
    'log pow root human_readable human_to_bytes',
    () => (require('./filters/numbers.ts') as typeof import('./filters/numbers.ts')).filters,
  ),
  group(
    'random shuffle random_mac',
    () => (require('./filters/random.ts') as typeof import('./filters/random.ts')).filters,
    COMMUNITY,
  ),
  group(
    'hash md5 sha1 checksum to_uuid password_hash vault unvault',
    () => (require('./filters/hashes.ts') as typeof import('./filters/hashes.ts')).filters,
  ),
  group('strftime to_datetime', () => (require('./filters/time.ts') as typeof import('./filters/time.ts')).filters),
  group('urlsplit urldecode', () => (require('./filters/urls.ts') as typeof import('./filters/urls.ts')).filters),
];

export const ansibleTests: PluginGroup<Test>[] = [
  group(
    `failed failure succeeded success successful changed change skipped skip unreachable reachable timedout
     started finished`,
    () => (require('./tests/results.ts') as typeof import('./tests/results.ts')).tests,
  ),
  group(
    'truthy falsy all any contains subset issubset superset issuperset nan isnan',
    () => (require('./tests/values.ts') as typeof import('./tests/values.ts')).tests,
  ),
  group(
    'match search regex uri url urn vault_encrypted',
    () => (require('./tests/text.ts') as typeof import('./tests/text.ts')).tests,
  ),
  group('version version_compare', () => (require('./tests/version.ts') as typeof import('./tests/version.ts')).tests),
  group(
    `abs is_abs directory is_dir file is_file link is_link mount is_mount same_file is_same_file exists
     link_exists vaulted_file`,
    () => (require('./tests/files.ts') as typeof import('./tests/files.ts')).tests,
  ),
];
