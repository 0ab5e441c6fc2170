import { groupsOf, LOOPBACK, MULTICAST, Network, type Family } from '../../../values/address.ts';
import { truthy } from '../../../values/compare.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str, typeName } from '../../../values/repr.ts';
import { suggest } from '../../../values/suggest.ts';
import { int, isInt, type Value } from '../../../values/value.ts';
import { withParameters, type Filter } from '../../plugin.ts';
import { refuse } from '../../runtime/arguments.ts';
import { indexInto, readAddress, wholeNumber, type Written } from '../addresses.ts';

type Query = (network: Network, written: Written) => Value;

const LINK_LOCAL = '169.254.0.0/16 fe80::/10';
const PRIVATE =
  '10.0.0.0/8 100.64.0.0/10 172.16.0.0/12 192.0.0.0/24 192.168.0.0/16 198.18.0.0/15 239.0.0.0/8 ' +
  `fc00::/7 fec0::/10 ${LINK_LOCAL}`;
const MAPPED = 0xffffn << 32n;

const isBase = (network: Network): boolean => network.value === network.first;
/** Both addresses of a link between two points are hosts. */
const isHost = (network: Network): boolean => network.size <= 2n || !isBase(network);
const selecting =
  (test: (network: Network) => boolean): Query =>
  (network, { text }) =>
    test(network) ? text : null;

function onUsable(pick: (first: bigint, last: bigint, network: Network) => bigint[]): Query {
  return (network, { bare }) => {
    if (bare) throw new KedgeError('Not a network address');
    const [first, last] = network.usable;
    const picked = pick(first, last, network);
    const fits = network.size > 1n && picked.every((value) => value >= first && value <= last);
    return fits ? picked.map((value) => network.format(value)).join('-') : null;
  };
}

const peer = onUsable((first, last, { value, size }) => {
  if (size !== 2n && size !== 4n) throw new KedgeError('Not a point-to-point network');
  if (value < first || value > last)
    throw new KedgeError(`${value < first ? 'Network' : 'Broadcast'} address of /30 has no peer`);
  return [value === first ? last : first];
});

const sixToFour: Query = (network, { text }) => {
  if (network.family === 6)
    return network.isIn('2002::/16') && (network.size === 1n || !isBase(network)) && text;
  if ((network.size > 1n && isBase(network)) || network.isIn(`${LOOPBACK} ${MULTICAST}`))
    return false;
  return `2002:${network.value.toString(16).padStart(8, '0').replace(/^.{4}/, '$&:')}::1/48`;
};

const toIpv4: Query = (network, { text }) => {
  if (network.family === 4) return text;
  const embeds = network.isIn('::/96 ::ffff:0:0/96') && network.prefix >= 96;
  return embeds && new Network(4, network.value & 0xffffffffn, network.prefix - 96).toString();
};

const reverseName: Query = ({ family, value }) => {
  const labels =
    family === 4
      ? groupsOf(value, 4, 8)
      : groupsOf(value, 32, 4).map((digit) => digit.toString(16));
  return `${labels.toReversed().join('.')}.${family === 4 ? 'in-addr' : 'ip6'}.arpa.`;
};

const withMask = (network: Network, value: bigint, mask: bigint): string =>
  `${network.format(value)} ${network.format(mask)}`;
const isInterface = (network: Network): boolean => network.size > 1n && isHost(network);

/** Each under its names. */
const QUERIES: Readonly<Record<string, Query>> = {
  '': (network, { bare }) => (bare ? network.address : network.toString()),
  '6to4': sixToFour,
  'address ip': (network) => (isHost(network) || network.family === 6 ? network.address : null),
  'address/prefix host/prefix gateway gw hostnet router': (network) =>
    (network.size <= 2n || (!isBase(network) && network.value !== network.last)) &&
    network.toString(),
  bool: () => true,
  broadcast: (network) => (network.size > 2n ? network.format(network.last) : null),
  cidr: (network) => network.toString(),
  first_usable: onUsable((first) => [first]),
  host: (network) =>
    isHost(network) && !(network.prefix === 127 && isBase(network)) ? network.toString() : null,
  'hostmask wildcard': (network) => network.format(network.hostmask),
  int: ({ value, prefix }, { bare }) => (bare ? int(value) : `${value}/${prefix}`),
  'ip/prefix': (network) => (isInterface(network) ? network.toString() : null),
  ip_netmask: (network) =>
    isInterface(network) ? withMask(network, network.value, network.netmask) : null,
  ip_wildcard: (network) =>
    isInterface(network) ? withMask(network, network.value, network.hostmask) : null,
  'ipv4 v4': toIpv4,
  'ipv6 v6': ({ family, value, prefix }, { text }) =>
    family === 6 ? text : new Network(6, MAPPED + value, prefix + 96).toString(),
  last_usable: onUsable((_first, last) => [last]),
  'link-local': selecting((network) => network.isIn(LINK_LOCAL)),
  'lo loopback': selecting((network) => network.isIn(LOOPBACK)),
  multicast: selecting((network) => network.isIn(MULTICAST)),
  net: (network) => (network.size > 1n && isBase(network) ? network.toString() : null),
  netmask: (network) => network.format(network.netmask),
  'network network_id': (network) => network.format(network.first),
  'network/prefix subnet': (network) => network.base().toString(),
  network_netmask: (network) => withMask(network, network.first, network.netmask),
  network_wildcard: (network) => withMask(network, network.first, network.hostmask),
  next_usable: onUsable((_first, _last, { value }) => [value + 1n]),
  peer,
  prefix: ({ prefix }) => prefix,
  previous_usable: onUsable((_first, _last, { value }) => [value - 1n]),
  private: selecting((network) => network.isIn(PRIVATE)),
  public: selecting(
    (network) =>
      !network.isIn(`${PRIVATE} ${LOOPBACK} ${MULTICAST}`) &&
      !network.isNetmask() &&
      !network.isHostmask(),
  ),
  range_usable: onUsable((first, last) => [first, last]),
  revdns: reverseName,
  size: ({ size }) => int(size),
  size_usable: ({ size, usable: [first, last] }) => (size === 1n ? 0 : int(last - first + 1n)),
  type: (network) => (network.size > 1n && isBase(network) ? 'network' : 'address'),
  unicast: selecting((network) => !network.isIn(MULTICAST)),
  version: ({ family }) => family,
  wrap: ({ family, address, prefix }, { bare, text }) =>
    family === 4 ? text : `[${address}]${bare ? '' : `/${prefix}`}`,
};
const NAMED = new Map(
  Object.entries(QUERIES).flatMap(([names, query]) =>
    names.split(' ').map((name) => [name, query] as const),
  ),
);

/** A query is a name, the index of an address in the network, or a network to be in. */
function queryOf(query: Value): Query {
  const named = NAMED.get(query === null ? '' : str(query));
  if (named) return named;
  const index = wholeNumber(query);
  if (index !== undefined) {
    return (network, { bare }) => {
      if (network.size === 1n) return bare ? network.address : network.toString();
      const place = indexInto(network.size, index);
      return place !== undefined && network.at(network.first + place).toString();
    };
  }
  const range = readAddress(query)?.network;
  if (range) return selecting((network) => range.contains(network));
  throw new KedgeError(`unknown filter type: ${str(query)}`, {
    hint: suggest(str(query), NAMED.keys()),
  });
}

function ipaddr(value: Value, query: Value, family?: Family): Value {
  if (Array.isArray(value)) return value.map((item) => ipaddr(item, query, family)).filter(truthy);
  const written = readAddress(value, family);
  return written ? queryOf(query)(written.network, written) : false;
}

function checked(value: Value, filter: string): Value {
  if (
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    isInt(value) ||
    Array.isArray(value)
  )
    return value;
  return refuse(value, `Unrecognized type <${typeName(value)}> for ${filter} filter`);
}

function wrap(value: Value, query: Value): Value {
  if (Array.isArray(value)) return value.map((item) => wrap(item, query));
  const selected = ipaddr(value, query);
  return truthy(selected) && typeof value === 'string' ? ipaddr(selected, 'wrap') : value;
}

export const filters: Record<string, Filter> = {
  ipaddr: withParameters(
    { query: '', version: false, alias: 'ipaddr' },
    (value, { query, version }) =>
      ipaddr(checked(value, 'ipaddr'), query, version === 4 || version === 6 ? version : undefined),
  ),
  ipv4: withParameters({ query: '' }, (value, { query }) =>
    ipaddr(checked(value, 'ipv4'), query, 4),
  ),
  ipv6: withParameters({ query: '' }, (value, { query }) =>
    ipaddr(checked(value, 'ipv6'), query, 6),
  ),
  ipwrap: withParameters({ query: '' }, (value, { query }) =>
    wrap(checked(value, 'ipwrap'), query),
  ),
};
