export type Family = 4 | 6;

const OCTET = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IPV4 = new RegExp(`^(?:${OCTET}\\.){3}${OCTET}$`);

export const widthOf = (family: Family): number => (family === 4 ? 32 : 128);
const ones = (count: number): bigint => (1n << BigInt(count)) - 1n;

/** A number as so many groups of so many bits, the highest first. */
export function groupsOf(value: bigint, count: number, bits: number): number[] {
  return Array.from({ length: count }, (_, at) =>
    Number((value >> BigInt((count - 1 - at) * bits)) & ones(bits)),
  );
}

function parseIpv4(text: string): bigint | undefined {
  return IPV4.test(text)
    ? text.split('.').reduce((sum, octet) => (sum << 8n) + BigInt(octet), 0n)
    : undefined;
}

function parseIpv6(text: string): bigint | undefined {
  const hex = text.replace(/(?<=:)[\d.]+$/, (tail) => {
    const embedded = parseIpv4(tail);
    return embedded === undefined
      ? tail
      : groupsOf(embedded, 2, 16)
          .map((group) => group.toString(16))
          .join(':');
  });
  const [head = [], tail, extra] = hex
    .split('::')
    .map((half) => (half === '' ? [] : half.split(':')));
  const gap = 8 - head.length - (tail?.length ?? 0);
  if (extra || (tail ? gap < 1 : gap !== 0)) return undefined;
  const groups = [...head, ...Array.from({ length: gap }, () => '0'), ...(tail ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return groups.reduce((sum, group) => (sum << 16n) + BigInt(`0x${group}`), 0n);
}

/**
 * As the C library writes an address: the first longest run of zeros left out, and an embedded IPv4
 * address dotted.
 */
export function formatAddress(value: bigint, family: Family): string {
  if (family === 4) return groupsOf(value, 4, 8).join('.');
  const high = value >> 32n;
  if (high === 0xffffn || (high === 0n && value > 0xffffn))
    return `::${high ? 'ffff:' : ''}${formatAddress(value, 4)}`;
  const text = groupsOf(value, 8, 16)
    .map((group) => group.toString(16))
    .join(':');
  const [longest] = [...text.matchAll(/\b0(?::0)+\b/g)].sort((a, b) => b[0].length - a[0].length);
  if (!longest) return text;
  return `${text.slice(0, Math.max(longest.index - 1, 0))}::${text.slice(longest.index + longest[0].length + 1)}`;
}

/** An IP address with the length of its network's prefix. */
export class Network {
  readonly width: number;

  constructor(
    readonly family: Family,
    readonly value: bigint,
    readonly prefix = widthOf(family),
  ) {
    this.width = widthOf(family);
  }

  /** Reads ADDRESS, ADDRESS/PREFIX or ADDRESS/MASK. */
  static parse(text: string): Network | undefined {
    const [address = '', suffix, extra] = text.split('/');
    const family = address.includes(':') ? 6 : 4;
    const read = family === 4 ? parseIpv4 : parseIpv6;
    const value = read(address);
    if (value === undefined || extra !== undefined) return undefined;
    if (suffix === undefined) return new Network(family, value);
    const mask = read(suffix);
    const prefix =
      mask === undefined
        ? Number(/^\d+$/.exec(suffix)?.[0])
        : prefixOfMask(new Network(family, mask));
    return prefix <= widthOf(family) ? new Network(family, value, prefix) : undefined;
  }

  get size(): bigint {
    return this.hostmask + 1n;
  }
  get hostmask(): bigint {
    return ones(this.width - this.prefix);
  }
  get netmask(): bigint {
    return ones(this.width) ^ this.hostmask;
  }
  get first(): bigint {
    return this.value & this.netmask;
  }
  get last(): bigint {
    return this.value | this.hostmask;
  }
  get address(): string {
    return this.format(this.value);
  }

  /** Without the network's own and its broadcast address, where it is large enough to have them. */
  get usable(): readonly [bigint, bigint] {
    return this.size > 2n ? [this.first + 1n, this.last - 1n] : [this.first, this.last];
  }

  /** Whether the address, read as a mask, is ones and then zeros. */
  isNetmask(): boolean {
    return new Network(this.family, ones(this.width) ^ this.value).isHostmask();
  }
  isHostmask(): boolean {
    return (this.value & (this.value + 1n)) === 0n;
  }

  format(value: bigint): string {
    return formatAddress(value, this.family);
  }
  at(value: bigint, prefix = this.prefix): Network {
    return new Network(this.family, value, prefix);
  }
  /** The network of this address under another prefix, with no host bits. */
  base(prefix = this.prefix): Network {
    return this.at(this.at(this.value, prefix).first, prefix);
  }
  contains(other: Network): boolean {
    return other.family === this.family && other.first >= this.first && other.last <= this.last;
  }
  /** Whether the address lies in one of some ranges, which are separated by spaces. */
  isIn(ranges: string): boolean {
    return ranges
      .split(' ')
      .some((range) => Network.parse(range)?.contains(this.at(this.value, this.width)));
  }
  toString(): string {
    return `${this.address}/${this.prefix}`;
  }
}

function prefixOfMask(mask: Network): number {
  const set = mask.value.toString(2).replaceAll('0', '').length;
  if (mask.isNetmask()) return set;
  return mask.isHostmask() ? mask.width - set : NaN;
}

export const LOOPBACK = '127.0.0.0/8 ::1';
export const MULTICAST = '224.0.0.0/4 ff00::/8';
