import type { Fields } from '../../values/convert.ts';
import type { Facts, Query } from '../collector.ts';
import { exists, linkName, namesIn, parseLabelled, peek, words } from '../read.ts';

export const INTERFACES = '/sys/class/net';

/** The kernel's ARPHRD_* numbers. */
const TYPES: Record<string, string> = {
  1: 'ether',
  32: 'infiniband',
  512: 'ppp',
  772: 'loopback',
  65534: 'tunnel',
};
const PROMISCUOUS = 0x100;

export type Link = Fields & {
  device: string;
  macaddress: string | undefined;
  mtu: number;
  type: string;
};

function describeBond(read: (file: string) => string | undefined): Fields {
  const setting = (name: string): string | undefined => words(read(`bonding/${name}`) ?? '')[0];
  return {
    slaves: words(read('bonding/slaves') ?? ''),
    mode: setting('mode'),
    miimon: setting('miimon'),
    lacp_rate: setting('lacp_rate'),
    primary: setting('primary'),
    all_slaves_active: setting('all_slaves_active') === '1',
  };
}

/** An interface without its addresses. */
export function readLink(device: string): Link {
  const folder = `${INTERFACES}/${device}`;
  const read = (file: string): string | undefined => peek(`${folder}/${file}`);
  const entries = new Set(namesIn(folder));
  const address = read('address');
  const active = read('operstate') !== 'down';
  const type = TYPES[read('type') ?? ''] ?? 'unknown';
  const flags = Number(read('flags'));
  // The kernel refuses to give the speed of an interface that is switched off.
  const speed = flags & 1 && type !== 'loopback' ? read('speed') : undefined;
  return {
    device,
    macaddress: address && address !== '00:00:00:00:00:00' ? address : undefined,
    mtu: Number(read('mtu')),
    active,
    module: entries.has('device') ? linkName(`${folder}/device/driver/module`) : undefined,
    type: ['bridge', 'bonding'].find((kind) => entries.has(kind)) ?? type,
    ...(entries.has('bridge') && {
      interfaces: namesIn(`${folder}/brif`),
      id: read('bridge/bridge_id'),
      stp: read('bridge/stp_state') === '1',
    }),
    ...(entries.has('bonding') && describeBond(read)),
    perm_macaddress: entries.has('bonding_slave') ? read('bonding_slave/perm_hwaddr') : undefined,
    pciid: entries.has('device') ? linkName(`${folder}/device`) : undefined,
    speed: speed === undefined ? undefined : Number(speed),
    promisc: (flags & PROMISCUOUS) !== 0,
  };
}

export function linkNames(): string[] {
  return namesIn(INTERFACES).filter((name) => exists(`${INTERFACES}/${name}/mtu`));
}

/** What the driver can do, where ethtool is there to ask it. */
export function driverFacts(device: string, ethtool: Query): Facts {
  const marked = (pattern: RegExp): string[] =>
    Array.from((ethtool('-T', device) ?? '').matchAll(pattern), ([, name = '']) =>
      name.toLowerCase(),
    );
  return {
    features() {
      const features = parseLabelled(ethtool('-k', device) ?? '').filter(
        ([, state]) => state !== '',
      );
      return Object.fromEntries(
        features.map(([name, state]) => [name.replaceAll('-', '_'), state]),
      );
    },
    timestamping: () => marked(/SOF_TIMESTAMPING_(\w+)/g),
    hw_timestamp_filters: () => marked(/HWTSTAMP_FILTER_(\w+)/g),
  };
}
