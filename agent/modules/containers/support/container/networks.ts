// The networks of a container, which it can join and leave without being made again.
import { MissingFailure } from '../../../kit/missing.ts';
import type { SyncPlan } from '../../../kit/module.ts';
import type { Engine } from '../docker/engine.ts';
import { canonicalAddress, connect, disconnect } from '../docker/membership.ts';
import { findNetwork, type Container, type Endpoint, type Network } from '../docker/objects.ts';
import type { ContainerOptions } from './options.ts';

/** By the network's name. */
export type Endpoints = Record<string, Endpoint>;

export async function requireNetwork(engine: Engine, name: string): Promise<Network> {
  const network = await findNetwork(engine, name);
  if (network) return network;
  throw new MissingFailure(
    `Parameter error: network named ${name} could not be found. Does it exist?`,
  );
}

export async function wantedNetworks(
  engine: Engine,
  options: ContainerOptions,
): Promise<{ endpoints: Endpoints; defaultHostAddress: string }> {
  const endpoints: Endpoints = {};
  let address = options.default_host_ip;
  for (const entry of options.networks ?? []) {
    const network = await requireNetwork(engine, entry.name);
    address ??= network.Options?.['com.docker.network.bridge.host_binding_ipv4'];
    if (entry.mac_address) engine.require(44, 'mac_address in networks');
    const addresses = {
      IPv4Address: entry.ipv4_address || undefined,
      IPv6Address: entry.ipv6_address || undefined,
    };
    endpoints[network.Name] = {
      Aliases: entry.aliases,
      Links: entry.links?.map((link) => (link.includes(':') ? link : `${link}:${link}`)),
      MacAddress: entry.mac_address?.replaceAll('-', ':').toLowerCase(),
      IPAMConfig: (addresses.IPv4Address ?? addresses.IPv6Address) ? addresses : undefined,
    };
  }
  return { endpoints, defaultHostAddress: address ?? '0.0.0.0' };
}

function fits(held: Endpoint, wanted: Endpoint): boolean {
  const hasAll = (field: 'Aliases' | 'Links'): boolean =>
    (wanted[field] ?? []).every((each) => held[field]?.includes(each));
  const hasAddress = (field: 'IPv4Address' | 'IPv6Address'): boolean => {
    const address = wanted.IPAMConfig?.[field];
    return (
      address === undefined ||
      canonicalAddress(address) === canonicalAddress(held.IPAMConfig?.[field] ?? '')
    );
  };
  // A container that is stopped may show none.
  const hasHardwareAddress =
    !wanted.MacAddress || !held.MacAddress || wanted.MacAddress === held.MacAddress;
  return (
    hasAll('Aliases') &&
    hasAll('Links') &&
    hasAddress('IPv4Address') &&
    hasAddress('IPv6Address') &&
    hasHardwareAddress
  );
}

/** Tells whether that took anything. */
export function* joinNetworks(
  engine: Engine,
  container: Container,
  wanted: Endpoints,
  isStrict: boolean,
): SyncPlan<boolean> {
  const name = container.Name.slice(1);
  const held = container.NetworkSettings.Networks ?? {};
  const lacking = Object.entries(wanted).filter(
    ([network, endpoint]) => !held[network] || !fits(held[network], endpoint),
  );
  const surplus = isStrict ? Object.keys(held).filter((network) => !wanted[network]) : [];
  for (const [network, endpoint] of lacking) {
    if (held[network]) yield* disconnect(engine, network, name);
    yield* connect(engine, network, name, endpoint);
  }
  for (const network of surplus) yield* disconnect(engine, network, name);
  return lacking.length + surplus.length > 0;
}
