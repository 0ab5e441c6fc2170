import { postpone } from '../../host/postponed.ts';
import type { Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { factDict, queryWith, type Collector, type Gathering, type Query } from '../collector.ts';
import { peekLines } from '../read.ts';
import { formatIpv4, parseAddresses6, parseIpv4, parseRoutes4, parseRoutes6 } from './addresses.ts';
import {
  idleAddresses,
  runningAddresses,
  routeCovers,
  type Address,
  type Address6,
  type Route,
} from './addresses.ts';
import { driverFacts, linkNames, readLink, type Link } from './links.ts';

/**
 * The default route is the one to a public address, so that a VPN's two half routes count. Nothing
 * is sent.
 */
const PUBLIC_IPV4 = 0x08080808n;
const PUBLIC_IPV6 = 0x2404_6800_400a_0800_0000_0000_0000_1012n;
const TEMPORARY = 0x01;
const DEPRECATED_OR_TENTATIVE = 0x60;

function deviceOf({ label }: Address): string {
  return label.split(':')[0] ?? '';
}

function describeIpv4({ address, prefix }: Address, link: Link | undefined): Fields {
  const hostBits = (1n << BigInt(32 - prefix)) - 1n;
  const broadcasts = prefix < 31 && !['loopback', 'tunnel', 'ppp'].includes(link?.type ?? '');
  return {
    address,
    broadcast: broadcasts ? formatIpv4(parseIpv4(address) | hostBits) : '',
    netmask: formatIpv4(0xffffffffn ^ hostBits),
    network: formatIpv4(parseIpv4(address) & ~hostBits),
    prefix: String(prefix),
  };
}

function describeIpv6({ address, prefix, scope }: Address6): Fields {
  return { address, prefix: String(prefix), scope };
}

function routeTo(address: bigint, bits: 32 | 128, routes: readonly Route[]): Route | undefined {
  const fitting = routes.filter((route) => routeCovers(route, address, bits));
  return fitting.sort((one, other) => other.prefix - one.prefix || one.metric - other.metric)[0];
}

function describeDefault(
  route: Route,
  link: Link | undefined,
  address: Fields | undefined,
): Fields {
  const { macaddress, mtu, type } = link ?? {};
  return {
    gateway: route.gateway,
    interface: route.device,
    ...(address && { ...address, macaddress, mtu, type }),
  };
}

function defaultIpv4({ routes4, ipv4, links }: Snapshot): Fields {
  const route = routeTo(PUBLIC_IPV4, 32, parseRoutes4(routes4));
  if (!route) return {};
  const own = ipv4.filter((entry) => deviceOf(entry) === route.device);
  const reachesGateway = ({ address, prefix }: Address): boolean =>
    routeCovers(
      { ...route, destination: parseIpv4(address), prefix },
      parseIpv4(route.gateway ?? address),
      32,
    );
  const source = own.find(reachesGateway) ?? own[0];
  const link = links.get(route.device);
  return describeDefault(
    route,
    link,
    source && { ...describeIpv4(source, link), alias: source.label },
  );
}

function defaultIpv6({ routes6, ipv6, links }: Snapshot): Fields {
  const route = routeTo(PUBLIC_IPV6, 128, parseRoutes6(routes6));
  if (!route) return {};
  // The kernel's order of preference for a source address.
  const rank = ({ scope, flags, address }: Address6): number =>
    (scope === 'global' ? 8 : 0) +
    (flags & DEPRECATED_OR_TENTATIVE ? 0 : 4) +
    (/^f[cd]..:/.test(address) ? 0 : 2) +
    (flags & TEMPORARY);
  const [source] = ipv6
    .filter(({ label }) => label === route.device)
    .sort((one, other) => rank(other) - rank(one));
  return describeDefault(route, links.get(route.device), source && describeIpv6(source));
}

/** All that the kernel says of the network, at one moment. */
interface Snapshot {
  links: Map<string, Link>;
  ipv4: Address[];
  ipv6: Address6[];
  routes4: string[];
  routes6: string[];
  ethtool: Query | undefined;
}

function takeSnapshot(
  devices: readonly string[],
  running: readonly Address[],
  gathering: Gathering,
): Snapshot {
  return {
    links: new Map(devices.map((name) => [name, readLink(name)])),
    ipv4: [...running, ...idleAddresses(running, devices, gathering)],
    ipv6: parseAddresses6(peekLines('/proc/net/if_inet6')),
    routes4: peekLines('/proc/net/route'),
    routes6: peekLines('/proc/net/ipv6_route'),
    ethtool: queryWith('ethtool', gathering),
  };
}

function describeInterface(label: string, { links, ipv4, ipv6, ethtool }: Snapshot): Dict {
  const own4 = ipv4.filter((entry) => entry.label === label);
  const [primary, ...others] = own4.map((entry) => describeIpv4(entry, links.get(deviceOf(entry))));
  const own6 = ipv6.filter((entry) => entry.label === label);
  return factDict({
    ...links.get(label),
    ipv4: primary,
    ipv4_secondaries: others.length > 0 ? others : undefined,
    ipv6: own6.length > 0 ? own6.map(describeIpv6) : undefined,
    ...(ethtool && links.has(label) && driverFacts(label, ethtool)),
  });
}

function plain(entries: readonly Address[]): string[] {
  return entries.map(({ address }) => address);
}

export const networkFacts: Collector = {
  name: 'network',
  aliases: 'all_ipv4_addresses all_ipv6_addresses default_ipv4 default_ipv6 interfaces',
  extra: true,
  requires: ['platform', 'distribution'],
  collect(gathering) {
    const devices = linkNames();
    const running = runningAddresses();
    const network = postpone(() => takeSnapshot(devices, running, gathering));
    const labels = [...new Set([...devices, ...running.map(({ label }) => label)])];
    return {
      interfaces: labels.map((label) => label.replaceAll(':', '_')),
      ...Object.fromEntries(
        labels.map((name) => [
          name.replace(/[-:]/g, '_'),
          () => describeInterface(name, network()),
        ]),
      ),
      default_ipv4: () => defaultIpv4(network()),
      default_ipv6: () => defaultIpv6(network()),
      all_ipv4_addresses: () =>
        plain(network().ipv4).filter((address) => !address.startsWith('127.')),
      all_ipv6_addresses: () => plain(network().ipv6).filter((address) => address !== '::1'),
      locally_reachable_ips: () => ({
        ipv4: ['127.0.0.0/8', ...plain(network().ipv4)],
        ipv6: plain(network().ipv6),
      }),
    };
  },
};
