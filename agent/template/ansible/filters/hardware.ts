import { groupsOf } from '../../../values/address.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { int, type Value } from '../../../values/value.ts';
import { withParameters, type Filter } from '../../plugin.ts';
import { readAddress } from '../addresses.ts';

const MAC =
  /^(?:[\da-f]{1,2}(?:[:-][\da-f]{1,2}){5}|[\da-f]{1,4}(?:[:.-][\da-f]{1,4}){2}|[\da-f]{5,6}[:-][\da-f]{5,6}|[\da-f]{11,12})$/i;

function readMac(value: Value): bigint | undefined {
  const groups = MAC.exec(str(value))?.[0].split(/[:.-]/);
  return (
    groups && BigInt(`0x${groups.map((group) => group.padStart(12 / groups.length, '0')).join('')}`)
  );
}

function written(mac: bigint, count: number, separator: string, padded = true): string {
  return groupsOf(mac, count, 48 / count)
    .map((group) => group.toString(16).padStart(padded ? 12 / count : 0, '0'))
    .join(separator);
}

const windows = (mac: bigint): string => written(mac, 6, '-').toUpperCase();
const postgres = (mac: bigint): string => written(mac, 2, ':');
const FORMS = new Map<string, (mac: bigint) => Value>([
  ['bare', (mac) => written(mac, 6, '').toUpperCase()],
  ['bool', () => true],
  ['int', int],
  ['cisco', (mac) => written(mac, 3, '.')],
  ['eui48', windows],
  ['win', windows],
  ['linux', (mac) => written(mac, 6, ':')],
  ['unix', (mac) => written(mac, 6, ':', false)],
  ['pgsql', postgres],
  ['postgresql', postgres],
  ['psql', postgres],
]);

const hwaddr = withParameters({ query: '', alias: 'hwaddr' }, (value, { query }, { name }) => {
  const mac = readMac(value);
  if (mac === undefined) {
    if (query === '' || query === 'bool') return query === '' ? '' : false;
    throw new KedgeError(`${name}: not a hardware address: ${str(value)}`);
  }
  const form = query === '' ? () => value : FORMS.get(str(query));
  if (!form) throw new KedgeError(`${name}: unknown filter type: ${str(query)}`);
  return form(mac);
});

export const filters: Record<string, Filter> = {
  hwaddr,
  macaddr: hwaddr,
  slaac: withParameters({ query: '' }, (value, { query }) => {
    const network = readAddress(value, 6)?.network;
    const mac = readMac(query);
    if (!network || mac === undefined) return false;
    const identifier = (((mac >> 24n) << 40n) | (0xfffen << 24n) | (mac & 0xffffffn)) ^ (1n << 57n);
    return network.format(network.first + identifier);
  }),
};
