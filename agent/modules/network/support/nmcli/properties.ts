// From a task's options to the properties of a NetworkManager profile.
import type { Dict } from '../../../../values/dict.ts';
import { str } from '../../../../values/repr.ts';
import type { Value } from '../../../../values/value.ts';
import type { Options } from '../../../kit/options.ts';
import { NMCLI_OPTIONS, type NmcliOptions, type Route } from './options.ts';

/** By their full names, such as "ipv4.dns", each as nmcli takes it. */
export type Properties = Map<string, string>;

/** What is undefined is left as it is. */
type Table = Record<string, Value | undefined>;

export const WIRED = '802-3-ethernet';
export const WIFI = '802-11-wireless';
export const WIFI_SECURITY = '802-11-wireless-security';

const TUNNELS = ['gre', 'ipip', 'sit'];
const WITHOUT_IP = ['ovs-bridge', 'ovs-port'];
/** These have no addresses unless they are given some. */
const UNADDRESSED = ['dummy', 'macvlan', 'wireguard'];
/** The setting that holds the MTU, for the types where that is not the wired one. */
const MTU_SETTINGS: Record<string, string> = {
  [WIFI]: WIFI,
  infiniband: 'infiniband',
  'ip-tunnel': 'ip-tunnel',
  wireguard: 'wireguard',
  gsm: 'gsm',
  loopback: 'loopback',
};
/** On these, an MTU that is left out is set back to automatic. */
const RESETS_MTU = ['bond', 'bond-slave', 'dummy', 'ethernet', 'infiniband', 'team-slave', 'vlan'];

/** NetworkManager's name for one of the module's types. */
export function profileType(type: string): string {
  if (type === 'ethernet' || type.endsWith('-slave')) return WIRED;
  if (type === 'wifi') return WIFI;
  return TUNNELS.includes(type) ? 'ip-tunnel' : type;
}

function textOf(value: Value): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return Array.isArray(value) ? value.map(textOf).join(',') : str(value);
}

function under(setting: string, table: Table): Table {
  return Object.fromEntries(
    Object.entries(table).map(([key, value]) => [`${setting}.${key}`, value]),
  );
}

function tableOf(dict: Dict | undefined): Table {
  return Object.fromEntries((dict?.entries() ?? []).map(([key, value]) => [str(key), value]));
}

/** As "key=value" each. */
function pairsOf(table: Table): string[] {
  return Object.entries(table).flatMap(([key, value]) =>
    value === undefined || value === null ? [] : [`${key}=${textOf(value)}`],
  );
}

function routeText({ ip, next_hop: hop, metric, onlink, ...numbers }: Route): string {
  const attributes = pairsOf({
    ...numbers,
    onlink: onlink === undefined ? undefined : String(onlink),
  });
  return [ip, hop, metric, ...attributes].filter((word) => word !== undefined).join(' ');
}

function ipTable(options: NmcliOptions, version: 4 | 6): Table {
  const addresses = options[`ip${version}`];
  const fallback = UNADDRESSED.includes(options.type ?? '') ? 'disabled' : undefined;
  return under(`ipv${version}`, {
    method: options[`method${version}`] ?? (addresses?.length ? 'manual' : fallback),
    addresses,
    gateway: options[`gw${version}`],
    dns: options[`dns${version}`],
    'dns-search': options[`dns${version}_search`],
    'dns-options': options[`dns${version}_options`],
    'ignore-auto-dns': options[`dns${version}_ignore_auto`],
    'ignore-auto-routes': options[`gw${version}_ignore_auto`],
    routes: options[`routes${version}`] ?? options[`routes${version}_extended`]?.map(routeText),
    'route-metric': options[`route_metric${version}`],
  });
}

function addressing(options: NmcliOptions): Table {
  return {
    ...ipTable(options, 4),
    'ipv4.dhcp-client-id': options.dhcp_client_id,
    'ipv4.routing-rules': options.routing_rules4,
    'ipv4.never-default': options.never_default4,
    // NetworkManager sets it by itself where IPv4 is off.
    'ipv4.may-fail': options.method4 === 'disabled' ? undefined : options.may_fail4,
    ...ipTable(options, 6),
    'ipv6.ip6-privacy': options.ip_privacy6,
    'ipv6.addr-gen-mode': options.addr_gen_mode6,
  };
}

function bond(options: NmcliOptions): Table {
  const { mode, miimon, downdelay, updelay, primary } = options;
  const { arp_interval, arp_ip_target, xmit_hash_policy, fail_over_mac } = options;
  const table = {
    mode,
    miimon,
    downdelay,
    updelay,
    primary,
    arp_interval,
    arp_ip_target,
    xmit_hash_policy,
    fail_over_mac,
  };
  const pairs = pairsOf(table);
  return { 'bond.options': pairs.length > 0 ? pairs : undefined };
}

function vpn(options: NmcliOptions): Table {
  const { 'service-type': service, permissions, ...data } = tableOf(options.vpn);
  const pairs = pairsOf(data).map((pair) => pair.replace(/[\\,]/g, '\\$&'));
  return {
    'vpn.service-type': service,
    'vpn.data': pairs.length > 0 ? pairs : undefined,
    'connection.permissions': permissions,
  };
}

function wireguard(options: NmcliOptions): Table {
  const { fwmark, ...rest } = tableOf(options.wireguard);
  // nmcli reads the mark as hexadecimal, with or without its 0x.
  const mark = typeof fwmark === 'number' ? `0x${fwmark.toString(16)}` : fwmark;
  return under('wireguard', { ...rest, fwmark: mark });
}

const OF_TYPE: Record<string, (options: NmcliOptions) => Table> = {
  bond,
  vpn,
  bridge: (options) =>
    under('bridge', {
      stp: options.stp,
      priority: options.priority,
      'forward-delay': options.forwarddelay,
      'hello-time': options.hellotime,
      'max-age': options.maxage,
      'ageing-time': options.ageingtime,
    }),
  team: (options) =>
    under('team', {
      runner: options.runner,
      'runner-hwaddr-policy': options.runner_hwaddr_policy,
      'runner-fast-rate': options.runner_fast_rate,
    }),
  vlan: (options) =>
    under('vlan', {
      id: options.vlanid,
      parent: options.vlandev,
      flags: options.flags,
      'ingress-priority-map': options.ingress,
      'egress-priority-map': options.egress,
    }),
  vxlan: (options) =>
    under('vxlan', {
      id: options.vxlan_id,
      local: options.vxlan_local,
      remote: options.vxlan_remote,
    }),
  'ip-tunnel': (options) =>
    under('ip-tunnel', {
      mode: options.type,
      parent: options.ip_tunnel_dev,
      local: options.ip_tunnel_local,
      remote: options.ip_tunnel_remote,
      'input-key': options.ip_tunnel_input_key,
      'output-key': options.ip_tunnel_output_key,
    }),
  infiniband: (options) =>
    under('infiniband', {
      'transport-mode': options.transport_mode,
      'mac-address': options.infiniband_mac,
    }),
  vrf: (options) => ({ 'vrf.table': options.table }),
  [WIFI]: (options) => ({
    ...under(WIFI, { ssid: options.ssid, ...tableOf(options.wifi) }),
    ...under(WIFI_SECURITY, tableOf(options.wifi_sec)),
  }),
  gsm: (options) => under('gsm', tableOf(options.gsm)),
  macvlan: (options) => under('macvlan', tableOf(options.macvlan)),
  wireguard,
};

function link({ type, mtu, mac }: NmcliOptions, profile: string): Table {
  const macSetting = profile === WIFI ? WIFI : WIRED;
  return {
    [`${MTU_SETTINGS[profile] ?? WIRED}.mtu`]:
      mtu ?? (RESETS_MTU.includes(type ?? '') ? 0 : undefined),
    [profile === 'bridge' ? 'bridge.mac-address' : `${macSetting}.cloned-mac-address`]: mac,
  };
}

function bridgePort(options: NmcliOptions): Table {
  return under('bridge-port', {
    priority: options.slavepriority,
    'path-cost': options.path_cost,
    'hairpin-mode': options.hairpin,
  });
}

/** Where a task names no type, the defaults for a bond or a bridge must not replace what it has. */
function withoutDefaults(options: NmcliOptions): NmcliOptions {
  const declared: Options = NMCLI_OPTIONS;
  const given = Object.entries(options).filter(
    ([name, value]) => value !== declared[name]?.default,
  );
  return Object.fromEntries(given) as NmcliOptions;
}

/** `held` is the profile as it is. A task need not repeat its type, or that it is a port. */
export function wantedProperties(
  options: NmcliOptions,
  profile: string,
  held: Properties,
): Properties {
  const portOf = /^(\w+)-slave$/.exec(options.type ?? '')?.[1] ?? options.slave_type;
  const controller = portOf ?? held.get('connection.slave-type') ?? '';
  const isPort = ['bond', 'bridge', 'team'].includes(controller) || (options.master && !controller);
  const hasIp = !isPort && !WITHOUT_IP.includes(profile);
  const table: Table = {
    ...under('connection', {
      'interface-name': options.ifname === '*' ? '' : options.ifname,
      autoconnect: options.autoconnect,
      'autoconnect-priority': options.autoconnect_priority,
      'autoconnect-retries': options.autoconnect_retries,
      zone: options.zone,
      master: options.master,
      'slave-type': portOf,
    }),
    ...(hasIp ? addressing(options) : {}),
    ...link(options, profile),
    ...(portOf === 'bridge' ? bridgePort(options) : {}),
    ...OF_TYPE[profile]?.(options.type ? options : withoutDefaults(options)),
    ...under('sriov', tableOf(options.sriov)),
  };
  const given = Object.entries(table).filter(([, value]) => value !== undefined && value !== null);
  return new Map(given.map(([name, value = '']) => [name, textOf(value)]));
}
