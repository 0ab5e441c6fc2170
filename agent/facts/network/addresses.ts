import { networkInterfaces } from 'node:os';
import { queryWith, type Gathering } from '../collector.ts';
import { attempt, peek, peekLines, words } from '../read.ts';

export interface Address {
  /** The interface, or for IPv4 an alias of it such as eth0:1. */
  label: string;
  address: string;
  prefix: number;
}

export interface Address6 extends Address {
  scope: string;
  /** The kernel's IFA_F_* bits. */
  flags: number;
}

export interface Route {
  device: string;
  destination: bigint;
  prefix: number;
  gateway: string | undefined;
  metric: number;
}

const SCOPES: Record<string, string> = { '00': 'global', '10': 'host', '20': 'link', '40': 'site' };
const ROUTE_REJECTS = 0x200;

export function parseIpv4(address: string): bigint {
  return address.split('.').reduce((number, part) => number * 256n + BigInt(part), 0n);
}

export function formatIpv4(number: bigint): string {
  return [24n, 16n, 8n, 0n].map((shift) => (number >> shift) & 255n).join('.');
}

/** 32 hexadecimal digits in the short form of RFC 5952. */
export function formatIpv6(digits: string): string {
  const full = `:${(digits.match(/.{4}/g) ?? []).map((group) => parseInt(group, 16).toString(16)).join(':')}:`;
  const longest = (full.match(/:(0:){2,}/g) ?? []).sort(
    (one, other) => other.length - one.length,
  )[0];
  return (longest === undefined ? full : full.replace(longest, '::')).replace(
    /^:(?!:)|(?<!:):$/g,
    '',
  );
}

export function routeCovers(
  { destination, prefix }: Route,
  address: bigint,
  bits: 32 | 128,
): boolean {
  return address >> BigInt(bits - prefix) === destination >> BigInt(bits - prefix);
}

/** The lines of /proc/net/route, whose numbers have the processor's byte order. */
export function parseRoutes4(lines: readonly string[]): Route[] {
  const number = (digits = ''): bigint =>
    BigInt(Buffer.from(Uint32Array.of(parseInt(digits, 16)).buffer).readUInt32BE());
  return lines.slice(1).flatMap((line) => {
    const [device = '', destination, gateway, flags = '', , , metric, mask] = words(line);
    if (parseInt(flags, 16) & ROUTE_REJECTS || device === '*') return [];
    return {
      device,
      destination: number(destination),
      prefix: number(mask).toString(2).replaceAll('0', '').length,
      gateway: number(gateway) === 0n ? undefined : formatIpv4(number(gateway)),
      metric: Number(metric),
    };
  });
}

/** The lines of /proc/net/ipv6_route. */
export function parseRoutes6(lines: readonly string[]): Route[] {
  return lines.flatMap((line) => {
    const [destination, prefix = '', , , gateway = '', metric = '', , , flags = '', device = ''] =
      words(line);
    if (parseInt(flags, 16) & ROUTE_REJECTS) return [];
    return {
      device,
      destination: BigInt(`0x${destination}`),
      prefix: parseInt(prefix, 16),
      gateway: /^0+$/.test(gateway) ? undefined : formatIpv6(gateway),
      metric: parseInt(metric, 16),
    };
  });
}

/** The lines of /proc/net/if_inet6, widest scope first as `ip` lists them. */
export function parseAddresses6(lines: readonly string[]): Address6[] {
  const rows = lines.map(words).sort((one, other) => Number(one[3]) - Number(other[3]));
  return rows.map(([digits = '', , prefix = '', scope = '', flags = '', label = '']) => ({
    label,
    address: formatIpv6(digits),
    prefix: parseInt(prefix, 16),
    scope: SCOPES[scope] ?? scope,
    flags: parseInt(flags, 16),
  }));
}

/**
 * The addresses of the other interfaces, such as an idle docker0. Node leaves them out, but the
 * routes have them.
 */
export function idleAddresses(
  known: readonly Address[],
  devices: readonly string[],
  gathering: Gathering,
): Address[] {
  const idle = devices.filter((name) => !known.some(({ label }) => label === name));
  if (idle.length === 0) return [];
  const local = (peek('/proc/net/fib_trie') ?? '').matchAll(
    /([\d.]+)\n(?: +\/.*\n)*? +\/32 host LOCAL/g,
  );
  const missing = [...new Set(Array.from(local, ([, address = '']) => address))].filter(
    (address) => !known.some((entry) => entry.address === address),
  );
  if (missing.length === 0) return [];
  const routes = parseRoutes4(peekLines('/proc/net/route')).filter(
    ({ device, gateway }) => idle.includes(device) && gateway === undefined,
  );
  const routed = missing.flatMap((address) => {
    const route = routes.findLast((candidate) => routeCovers(candidate, parseIpv4(address), 32));
    return route ? [{ label: route.device, address, prefix: route.prefix }] : [];
  });
  // An interface that is switched off has no routes either.
  const listing =
    routed.length < missing.length ? queryWith('ip', gathering)?.('-4', '-o', 'addr') : undefined;
  if (listing === undefined) return routed;
  return Array.from(listing.matchAll(/ inet ([\d.]+)(?: peer [\d.]+)?\/(\d+) .* (\S+?)\\/g))
    .map(([, address = '', prefix, label = '']) => ({ label, address, prefix: Number(prefix) }))
    .filter(({ address }) => missing.includes(address));
}

/** The IPv4 addresses of the interfaces that have a carrier. */
export function runningAddresses(): Address[] {
  return Object.entries(attempt(networkInterfaces) ?? {}).flatMap(([label, entries = []]) =>
    entries
      .filter(({ family }) => family === 'IPv4')
      .map(({ address, cidr }) => ({ label, address, prefix: Number(cidr?.split('/')[1] ?? 32) })),
  );
}
