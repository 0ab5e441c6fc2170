import { Network, widthOf, type Family } from '../../values/address.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { isInt, type Value } from '../../values/value.ts';

/** An address as the ipaddr filters were given it. */
export interface Written {
  readonly network: Network;
  /** Whether it came without a prefix. */
  readonly bare: boolean;
  /** What a query that only selects gives back. */
  readonly text: string;
}

function fromNumber(
  digits: string,
  prefix: string | undefined,
  families: readonly Family[],
): Network | undefined {
  const value = BigInt(digits);
  const family = families.find(
    (one) => value < 1n << BigInt(widthOf(one)) && Number(prefix ?? 0) <= widthOf(one),
  );
  return family && new Network(family, value, prefix === undefined ? undefined : Number(prefix));
}

/** netaddr also takes 10.1/16, and zeros before an octet. */
function completed(text: string): string {
  return text
    .trim()
    .replace(/^\d+(?:\.\d+){0,3}(?=\/|$)/, (octets) =>
      [...octets.split('.').map(Number), 0, 0, 0].slice(0, 4).join('.'),
    );
}

export function readAddress(value: Value, family?: Family): Written | undefined {
  if (typeof value !== 'string' && !isInt(value)) return undefined;
  const text = str(value);
  const bare = !text.includes('/');
  const [, digits, prefix] = /^(\d+)(?:\/(\d+))?$/.exec(text) ?? [];
  const spelled = digits !== undefined && bare ? undefined : Network.parse(completed(text));
  const network =
    spelled ??
    (digits === undefined ? undefined : fromNumber(digits, prefix, family ? [family] : [4, 6]));
  if (!network || value === 0 || (family && network.family !== family)) return undefined;
  return { network, bare, text: spelled ? text : network.toString() };
}

export function requireNetwork(
  value: Value,
  problem = `You must pass a valid IP address; ${str(value)} is invalid`,
): Network {
  const network = readAddress(value)?.network;
  if (!network) throw new KedgeError(problem);
  return network;
}

/** A whole number, which may be written as text. */
export function wholeNumber(value: Value): bigint | undefined {
  return /^[-+]?\d+$/.test(str(value).trim())
    ? BigInt(str(value).trim().replace('+', ''))
    : undefined;
}

/** The index into so many things, which counts from the end if it is negative. */
export function indexInto(count: bigint, index: bigint): bigint | undefined {
  const place = index < 0n ? count + index : index;
  return place >= 0n && place < count ? place : undefined;
}
