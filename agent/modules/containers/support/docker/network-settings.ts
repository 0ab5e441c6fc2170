import { isIP } from 'node:net';
import { ModuleFailure } from '../../../kit/failure.ts';
import type { Options, OptionValues } from '../../../kit/options.ts';
import { exactTextsOf, includesAll, namesWhere, textsOf } from '../texts.ts';
import { API_OPTIONS } from './connection.ts';
import { canonicalAddress } from './membership.ts';
import type { Network, Subnet } from './objects.ts';

export const NETWORK_OPTIONS = {
  name: { type: 'str', required: true, aliases: ['network_name'], doc: 'The network.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it exists.',
  },
  connected: {
    type: 'list',
    default: [],
    aliases: ['containers'],
    doc: 'The containers in it. With none named, those that it has stay.',
  },
  appends: {
    type: 'bool',
    default: false,
    aliases: ['incremental'],
    doc: 'Keeps the containers that are not named.',
  },
  force: { type: 'bool', default: false, doc: 'Makes it again on every run.' },
  driver: { type: 'str', default: 'bridge', doc: 'Its driver.' },
  driver_options: { type: 'dict', doc: "The driver's settings. It may have more." },
  labels: { type: 'dict', doc: 'Its labels. It may have more.' },
  internal: { type: 'bool', doc: 'It has no way out.' },
  attachable: { type: 'bool', doc: "Containers that are no swarm's service may join it." },
  ingress: { type: 'bool', doc: "It is a swarm's routing mesh." },
  scope: { type: 'str', choices: ['local', 'global', 'swarm'], doc: 'Where it is known.' },
  enable_ipv4: { type: 'bool', doc: 'Whether it has IPv4.' },
  enable_ipv6: { type: 'bool', doc: 'Whether it has IPv6.' },
  config_only: { type: 'bool', doc: 'It only holds settings for other networks.' },
  config_from: { type: 'str', doc: 'Such a network, whose settings it takes.' },
  ipam_driver: { type: 'str', doc: 'What gives out its addresses.' },
  ipam_driver_options: { type: 'dict', doc: "That driver's settings." },
  ipam_config: {
    type: 'list',
    elements: 'dict',
    doc: 'Its subnets. It may have more.',
    options: {
      subnet: { type: 'str', doc: 'Such as `172.20.0.0/16`.' },
      iprange: { type: 'str', doc: 'The part of it that containers get addresses from.' },
      gateway: { type: 'str', doc: "The gateway's address." },
      aux_addresses: { type: 'dict', doc: 'Addresses that are kept back, by name.' },
    },
  },
  ...API_OPTIONS,
} as const satisfies Options;

export type NetworkOptions = OptionValues<typeof NETWORK_OPTIONS>;
export type NetworkSettings = Partial<Omit<Network, 'Id'>>;

const FLAGS = {
  internal: 'Internal',
  attachable: 'Attachable',
  ingress: 'Ingress',
  enable_ipv4: 'EnableIPv4',
  enable_ipv6: 'EnableIPv6',
  config_only: 'ConfigOnly',
} as const;

function range(text: string | undefined): string | undefined {
  if (!text) return undefined;
  if (isIP(/^(.*)\/\d{1,3}$/.exec(text)?.[1] ?? '')) return text;
  throw new ModuleFailure(`"${text}" is not a valid CIDR`);
}

export function settingsOf(options: NetworkOptions): NetworkSettings {
  const subnets = options.ipam_config?.map((entry) => ({
    Subnet: range(entry.subnet),
    IPRange: range(entry.iprange),
    Gateway: entry.gateway || undefined,
    AuxiliaryAddresses: textsOf(entry.aux_addresses),
  }));
  const { ipam_driver: ipamDriver, ipam_driver_options: ipamOptions } = options;
  const ipam = { Driver: ipamDriver ?? 'default', Options: textsOf(ipamOptions), Config: subnets };
  const settings: NetworkSettings = {
    Name: options.name,
    Driver: options.config_only ? 'null' : options.driver,
    Scope: options.scope,
    Options: textsOf(options.driver_options),
    Labels: exactTextsOf(options.labels, 'labels'),
    IPAM: ipamDriver || ipamOptions || subnets ? ipam : undefined,
    ConfigFrom: options.config_from ? { Network: options.config_from } : undefined,
  };
  for (const [option, field] of Object.entries(FLAGS))
    settings[field] = options[option as keyof typeof FLAGS];
  return settings;
}

function hasSubnet(held: readonly Subnet[], wanted: Subnet): boolean {
  const isSame = (one: string | undefined, other = ''): boolean =>
    one === undefined || canonicalAddress(one) === canonicalAddress(other);
  return held.some(
    (subnet) =>
      isSame(wanted.Subnet, subnet.Subnet) &&
      isSame(wanted.IPRange, subnet.IPRange) &&
      isSame(wanted.Gateway, subnet.Gateway?.replace(/\/.*/, '')) &&
      includesAll(subnet.AuxiliaryAddresses, wanted.AuxiliaryAddresses),
  );
}

/** The options in which a network is not as asked. */
export function differingOptions(held: Network, options: NetworkOptions): string[] {
  const wanted = settingsOf(options);
  const differs = (asked: string | undefined, found: string | undefined): boolean =>
    asked !== undefined && asked.replace(/:latest$/, '') !== found?.replace(/:latest$/, '');
  const flags = Object.entries(FLAGS).filter(
    ([, field]) => wanted[field] !== undefined && wanted[field] !== (held[field] ?? false),
  );
  return [
    ...flags.map(([option]) => option),
    ...namesWhere({
      driver: differs(wanted.Driver, held.Driver),
      scope: differs(wanted.Scope, held.Scope),
      config_from: differs(wanted.ConfigFrom?.Network, held.ConfigFrom?.Network),
      driver_options: !includesAll(held.Options, wanted.Options ?? {}),
      labels: !includesAll(held.Labels, wanted.Labels ?? {}),
      ipam_driver: differs(options.ipam_driver, held.IPAM?.Driver),
      ipam_driver_options: !includesAll(held.IPAM?.Options, wanted.IPAM?.Options ?? {}),
      ipam_config: !(wanted.IPAM?.Config ?? []).every((subnet) =>
        hasSubnet(held.IPAM?.Config ?? [], subnet),
      ),
    }),
  ];
}
