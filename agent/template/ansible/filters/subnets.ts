import { groupsOf, type Network } from '../../../values/address.ts';
import { toDict } from '../../../values/convert.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import { plain, REQUIRED, withParameters, type Filter } from '../../plugin.ts';
import { indexInto, readAddress, requireNetwork, wholeNumber } from '../addresses.ts';
import { asList, defined, oneOf } from '../arguments.ts';

const LONGEST_LIST = 1n << 20n;

function requireWhole(value: Value): bigint {
  const number = wholeNumber(value);
  if (number === undefined)
    throw new KedgeError(`You must pass an integer; ${str(value)} is not a valid integer`);
  return number;
}

/** A filter that gives False for what is no address. */
function onNetwork(run: (network: Network) => Value, value: Value): Value {
  const network = readAddress(defined(value))?.network;
  return network ? run(network) : false;
}

/** A network's parts of one size: how many, or one of them. */
function subnet(network: Network, prefix: number, index: bigint | undefined): Value {
  if (index === undefined && prefix < network.prefix)
    throw new KedgeError(`Requested subnet size of ${prefix} is invalid`);
  if (prefix < network.prefix) return index === 0n && network.at(network.first, prefix).toString();
  const count = 1n << BigInt(prefix - network.prefix);
  if (index === undefined) return String(count);
  const place = indexInto(count, index);
  return (
    place !== undefined &&
    network.at(network.first + place * (network.size / count), prefix).toString()
  );
}

/** One of the networks around an address, from the widest on. */
function supernet(address: Network, widest: number, index = 0n): Value {
  const place = indexInto(BigInt(address.width - widest), index);
  if (widest === address.width && index === 0n) return address.toString();
  return place !== undefined && address.base(widest + Number(place)).toString();
}

function ipsubnet(network: Network, query: Value, index: Value): Value {
  if (query === '') return network.base().toString();
  if (/^\d+$/.test(str(query))) {
    const prefix = Number(str(query));
    return (
      prefix <= network.width &&
      (network.size > 1n ? subnet : supernet)(network, prefix, wholeNumber(index))
    );
  }
  const outer = requireNetwork(
    query,
    `You must pass a valid subnet or IP address; ${str(query)} is invalid`,
  );
  if (!outer.contains(network))
    throw new KedgeError(
      `${network.base().toString()} is not in the subnet ${outer.base().toString()}`,
    );
  return String((network.first - outer.first) / network.size + 1n);
}

function nthUsable(direction: bigint): Filter {
  return withParameters({ offset: REQUIRED }, (value, { offset }) =>
    onNetwork((network) => {
      const [first, last] = network.usable;
      const wanted = network.value + direction * requireWhole(offset);
      return network.size > 1n && wanted >= first && wanted <= last ? network.format(wanted) : null;
    }, value),
  );
}

function holds(range: (network: Network) => readonly [bigint, bigint]): Filter {
  return withParameters({ test: REQUIRED }, (value, { test }) =>
    onNetwork((outer) => {
      const [first, last] = range(outer);
      return onNetwork(
        (inner) => outer.contains(inner) && inner.first >= first && inner.last <= last,
        test,
      );
    }, value),
  );
}

function merge(networks: Network[]): Network[] {
  const merged: Network[] = [];
  for (let next of networks.toSorted(
    (a, b) => a.family - b.family || Number(a.first - b.first) || a.prefix - b.prefix,
  )) {
    const last = merged.at(-1);
    // Host bits stay only on a network that touches no other.
    if (last?.family === next.family && next.first <= last.last + 1n) {
      merged[merged.length - 1] = last.base();
      next = next.base();
    }
    if (last?.contains(next)) continue;
    for (
      let top = last;
      top?.prefix === next.prefix && top.base(top.prefix - 1).contains(next);
      top = merged.at(-1)
    ) {
      next = top.base(top.prefix - 1);
      merged.pop();
    }
    merged.push(next);
  }
  return merged;
}

function span([first, ...others]: Network[]): Network | undefined {
  if (others.some(({ family }) => family !== first?.family))
    throw new KedgeError('cidr_merge: IPv4 and IPv6 cannot be spanned together');
  let wide = others.length > 0 ? first?.base() : first;
  for (const other of others)
    while (wide && !wide.contains(other)) wide = wide.base(wide.prefix - 1);
  return wide;
}

const hexGroups = ({ value }: Network): string[] =>
  groupsOf(value, 8, 16).map((group) => group.toString(16).padStart(4, '0'));

export const filters: Record<string, Filter> = {
  ipmath: withParameters({ amount: REQUIRED }, (value, { amount }) => {
    const network = requireNetwork(value);
    const sum = network.value + requireWhole(amount);
    if (sum < 0n || sum >> BigInt(network.width))
      throw new KedgeError('result outside valid IP address boundary!');
    return network.format(sum);
  }),

  ipsubnet: withParameters({ query: '', index: 'x' }, (value, { query, index }) =>
    onNetwork((network) => ipsubnet(network, query, index), value),
  ),

  nthhost: withParameters({ query: '' }, (value, { query }) =>
    onNetwork((network) => {
      const place = indexInto(network.size, wholeNumber(query) ?? network.size);
      return place !== undefined && network.format(network.first + place);
    }, value),
  ),

  next_nth_usable: nthUsable(1n),
  previous_nth_usable: nthUsable(-1n),
  network_in_network: holds(({ first, last }) => [first, last]),
  network_in_usable: holds(({ usable }) => usable),

  reduce_on_network: withParameters({ network: REQUIRED }, (value, { network }) => {
    const outer = requireNetwork(network);
    return asList(value, 'reduce_on_network').filter((item) =>
      onNetwork((inner) => outer.contains(inner), item),
    );
  }),

  cidr_merge: withParameters({ action: 'merge' }, (value, { action }) => {
    const networks = asList(value, 'cidr_merge').map((item) => requireNetwork(item));
    if (oneOf(action, ['merge', 'span'], 'the action') === 'merge')
      return merge(networks).map(String);
    return span(networks)?.toString() ?? null;
  }),

  usable_range: plain((value) => {
    const network = requireNetwork(value);
    if (network.value !== network.first) throw new KedgeError(`${str(value)} has host bits set`);
    if (network.size > LONGEST_LIST)
      throw new KedgeError(`${str(value)} has more than ${LONGEST_LIST} addresses to list`);
    const addresses = Array.from({ length: Number(network.size) }, (_, at) =>
      network.format(network.first + BigInt(at)),
    );
    return toDict({ usable_ips: addresses, number_of_ips: addresses.length });
  }),

  ip4_hex: withParameters({ delimiter: '' }, (value, { delimiter }) =>
    groupsOf(requireNetwork(value).value, 4, 8)
      .map((octet) => octet.toString(16).padStart(2, '0'))
      .join(str(delimiter)),
  ),

  ipcut: withParameters({ amount: REQUIRED }, (value, given) => {
    const network = requireNetwork(value);
    const amount = Number(requireWhole(given.amount));
    const bits = network.value.toString(2).padStart(network.width, '0');
    const groups =
      (amount < 0 ? bits.slice(amount) : bits.slice(0, amount)).match(
        network.family === 4 ? /.{1,8}/g : /.{1,16}/g,
      ) ?? [];
    return groups
      .map((group) => parseInt(group, 2).toString(network.family === 4 ? 10 : 16))
      .join(network.family === 4 ? '.' : ':');
  }),

  ipv6form: withParameters({ amount: REQUIRED }, (value, { amount }) => {
    const network = requireNetwork(value);
    const form = oneOf(amount, ['expand', 'compress', 'x509'], 'the form');
    if (form === 'compress' || network.family === 4) return network.address;
    return hexGroups(network)
      .map((group) => (form === 'x509' ? group.replace(/^0{1,3}/, '') : group))
      .join(':');
  }),
};
