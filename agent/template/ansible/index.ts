import type { Filter, PluginGroup, Test } from '../plugin.ts';

const COMMUNITY = ['community.general'];
const NETWORK = ['ansible.utils', 'ansible.netcommon'];

function group<Plugin>(
  names: string,
  load: () => Record<string, Plugin>,
  collections?: string[],
): PluginGroup<Plugin> {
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
  group(
    'strftime to_datetime',
    () => (require('./filters/time.ts') as typeof import('./filters/time.ts')).filters,
  ),
  group(
    'decrypt',
    () => ({
      decrypt: (require('../lookups/sops.ts') as typeof import('../lookups/sops.ts')).decrypt,
    }),
    ['community.sops'],
  ),
  group(
    'urlsplit urldecode',
    () => (require('./filters/urls.ts') as typeof import('./filters/urls.ts')).filters,
  ),
  group(
    'ipaddr ipv4 ipv6 ipwrap',
    () => (require('./filters/ipaddr.ts') as typeof import('./filters/ipaddr.ts')).filters,
    NETWORK,
  ),
  group(
    `ipmath ipsubnet nthhost next_nth_usable previous_nth_usable network_in_network network_in_usable
     reduce_on_network cidr_merge usable_range ipcut ipv6form ip4_hex`,
    () => (require('./filters/subnets.ts') as typeof import('./filters/subnets.ts')).filters,
    NETWORK,
  ),
  group(
    'hwaddr macaddr slaac',
    () => (require('./filters/hardware.ts') as typeof import('./filters/hardware.ts')).filters,
    NETWORK,
  ),
  group(
    'from_xml to_xml parse_xml',
    () => (require('./filters/xml.ts') as typeof import('./filters/xml.ts')).filters,
    NETWORK,
  ),
  group(
    'get_path to_paths index_of keep_keys remove_keys replace_keys',
    () => (require('./filters/structure.ts') as typeof import('./filters/structure.ts')).filters,
    NETWORK,
  ),
  group(
    'json_query',
    () => (require('./filters/json-query.ts') as typeof import('./filters/json-query.ts')).filters,
    COMMUNITY,
  ),
  group(
    `dict dict_kv groupby_as_dict counter lists_mergeby lists_union lists_intersect lists_difference
     lists_symmetric_difference version_sort unicode_normalize crc32`,
    () => (require('./filters/community.ts') as typeof import('./filters/community.ts')).filters,
    COMMUNITY,
  ),
  group(
    'from_csv from_ini to_ini',
    () => (require('./filters/tables.ts') as typeof import('./filters/tables.ts')).filters,
    COMMUNITY,
  ),
  group(
    'to_time_unit to_milliseconds to_seconds to_minutes to_hours to_days to_weeks ' +
      'to_months to_years',
    () => (require('./filters/durations.ts') as typeof import('./filters/durations.ts')).filters,
    COMMUNITY,
  ),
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
  group(
    'version version_compare',
    () => (require('./tests/version.ts') as typeof import('./tests/version.ts')).tests,
  ),
  group(
    `abs is_abs directory is_dir file is_file link is_link mount is_mount same_file is_same_file exists
     link_exists vaulted_file`,
    () => (require('./tests/files.ts') as typeof import('./tests/files.ts')).tests,
  ),
  group(
    `ip ip_address ipv4 ipv4_address ipv4_hostmask ipv4_netmask ipv6 ipv6_address ipv6_ipv4_mapped
     ipv6_sixtofour ipv6_teredo loopback multicast private public reserved unspecified mac in_network
     in_any_network in_one_network subnet_of supernet_of resolvable`,
    () => (require('./tests/addresses.ts') as typeof import('./tests/addresses.ts')).tests,
    NETWORK,
  ),
];
