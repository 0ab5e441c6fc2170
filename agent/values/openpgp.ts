// The framing of OpenPGP data (RFC 9580): armour, packets and subpackets.

export interface Packet {
  readonly tag: number;
  readonly body: Buffer;
  /** With its header. */
  readonly bytes: Buffer;
}

/** The bytes in one ASCII armour, without its frame, headers and checksum. */
export function unarmour(text: string): Buffer {
  const lines = text.split('\n').map((line) => line.trim());
  return Buffer.from(lines.filter((line) => /^[A-Za-z0-9+/]+={0,2}$/.test(line)).join(''), 'base64');
}

function slice(bytes: Buffer, start: number, length: number): Buffer {
  if (start + length > bytes.length) throw new RangeError('it is cut short');
  return bytes.subarray(start, start + length);
}

function numberAt(bytes: Buffer, at: number, width: number): number {
  return slice(bytes, at, width).readUIntBE(0, width);
}

/** A length in the newer encoding, and where what it measures starts. */
function lengthAt(bytes: Buffer, at: number): [length: number, start: number] {
  const first = numberAt(bytes, at, 1);
  if (first < 192) return [first, at + 1];
  if (first === 255) return [numberAt(bytes, at + 1, 4), at + 5];
  return [((first - 192) << 8) + numberAt(bytes, at + 1, 1) + 192, at + 2];
}

/** Throws a RangeError for anything but whole packets. */
export function parsePackets(bytes: Buffer): Packet[] {
  const packets: Packet[] = [];
  for (let at = 0; at < bytes.length;) {
    const header = numberAt(bytes, at, 1);
    if (header < 0x80 || (header & 0x43) === 3) throw new RangeError('it is not OpenPGP data');
    const [isNew, width] = [(header & 0x40) !== 0, 1 << (header & 3)];
    const [length, start] = isNew ? lengthAt(bytes, at + 1) : [numberAt(bytes, at + 1, width), at + 1 + width];
    const tag = isNew ? header & 0x3f : (header >> 2) & 0xf;
    packets.push({ tag, body: slice(bytes, start, length), bytes: bytes.subarray(at, start + length) });
    at = start + length;
  }
  return packets;
}

/** One of a signature's two areas of subpackets, by their types. */
export function parseSubpackets(area: Buffer): Map<number, Buffer> {
  const subpackets = new Map<number, Buffer>();
  for (let at = 0; at < area.length;) {
    const [length, start] = lengthAt(area, at);
    const subpacket = slice(area, start, length);
    subpackets.set((subpacket[0] ?? 0) & 0x7f, subpacket.subarray(1));
    at = start + length;
  }
  return subpackets;
}
