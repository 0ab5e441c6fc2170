import { runProgramSync } from '../../../host/programs.ts';
import { LOOPBACK, MULTICAST, Network } from '../../../values/address.ts';
import type { Value } from '../../../values/value.ts';
import { plain, REQUIRED, withParameters, type Test } from '../../plugin.ts';
import { asList, defined, toText } from '../arguments.ts';

/**
 * IANA's registries of addresses for special purposes, and the few in them that are reachable from
 * everywhere.
 */
const SPECIAL = [
  '0.0.0.0/8 10.0.0.0/8 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 ' +
    '192.168.0.0/16',
  '198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 240.0.0.0/4',
  '::/127 64:ff9b:1::/48 100::/64 2001::/23 2001:db8::/32 2002::/16 fc00::/7 fe80::/10',
].join(' ');
const GLOBAL =
  '192.0.0.9 192.0.0.10 2001:1::1 2001:1::2 2001:3::/32 2001:4:112::/48 2001:20::/28 2001:30::/28';
const RESERVED = '240.0.0.0/4 ::/3 4000::/2 8000::/2 c000::/3 e000::/4 f000::/5 f800::/6 fe00::/9';
const MAPPED = '::ffff:0:0/96';
const MAC =
  /^(?:[\da-f]{2}([:-])(?:[\da-f]{2}\1){4}[\da-f]{2}|[\da-f]{4}(?:\.[\da-f]{4}){2}|[\da-f]{12})$/i;

/**
 * These tests are stricter than the ipaddr filters: no shorthand, and no host bits in a network.
 */
function networkOf(value: Value): Network | undefined {
  if (typeof defined(value) !== 'string') return undefined;
  const network = Network.parse(toText(value).replace(/(?<=:[\da-f.]*)%[^%/]+/i, ''));
  return network?.value === network?.first ? network : undefined;
}

function addressOf(value: Value): Network | undefined {
  return toText(value).includes('/') ? undefined : networkOf(value);
}

function onAddress(test: (address: Network) => boolean): Test {
  return plain((value) => {
    const address = addressOf(value);
    return address !== undefined && test(address);
  });
}

function isPrivate(address: Network): boolean {
  const unmapped = address.isIn(MAPPED) ? new Network(4, address.value & 0xffffffffn) : address;
  return unmapped.isIn(SPECIAL) && !unmapped.isIn(GLOBAL);
}

function isWithin(inner: Value, outer: Value): boolean {
  const network = networkOf(inner);
  return network !== undefined && networkOf(outer)?.contains(network) === true;
}

const countWithin = (value: Value, networks: Value): number =>
  asList(networks, 'this test').filter((one) => isWithin(value, one)).length;
const inRanges = (ranges: string): Test => onAddress((address) => address.isIn(ranges));
const isProperMask = ({ family, value }: Network): boolean => family === 4 && value !== 0n;

export const tests: Record<string, Test> = {
  ip: plain((value) => networkOf(value) !== undefined),
  ipv4: plain((value) => networkOf(value)?.family === 4),
  ipv6: plain((value) => networkOf(value)?.family === 6),
  ip_address: onAddress(() => true),
  ipv4_address: onAddress(({ family }) => family === 4),
  ipv6_address: onAddress(({ family }) => family === 6),
  ipv4_hostmask: onAddress((mask) => isProperMask(mask) && mask.isHostmask() && !mask.isNetmask()),
  ipv4_netmask: onAddress((mask) => isProperMask(mask) && mask.isNetmask()),
  ipv6_ipv4_mapped: inRanges(MAPPED),
  ipv6_sixtofour: inRanges('2002::/16'),
  ipv6_teredo: inRanges('2001::/32'),
  loopback: inRanges(LOOPBACK),
  multicast: inRanges(MULTICAST),
  reserved: inRanges(RESERVED),
  unspecified: onAddress(({ value }) => value === 0n),
  private: onAddress(isPrivate),
  public: onAddress((address) => !isPrivate(address) && !address.isIn('100.64.0.0/10')),
  mac: plain((value) => MAC.test(toText(value))),
  in_network: withParameters({ network: REQUIRED }, (value, { network }) =>
    isWithin(value, network),
  ),
  in_any_network: withParameters(
    { networks: REQUIRED },
    (value, { networks }) => countWithin(value, networks) > 0,
  ),
  in_one_network: withParameters(
    { networks: REQUIRED },
    (value, { networks }) => countWithin(value, networks) === 1,
  ),
  subnet_of: withParameters({ network_b: REQUIRED }, (value, { network_b }) =>
    isWithin(value, network_b),
  ),
  supernet_of: withParameters({ network_b: REQUIRED }, (value, { network_b }) =>
    isWithin(network_b, value),
  ),
  resolvable: plain((value) => runProgramSync(['getent', 'hosts', '--', toText(value)]).rc === 0),
};
