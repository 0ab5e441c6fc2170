// The index of a pack, in version 2: how many ids begin with each byte or a lower one, the ids in
// order, a checksum for each, and where each begins.
import { crc32, gzipSync } from 'node:zlib';
import { ID_BYTES, sha1 } from './objects.ts';
import type { Pack } from './pack-writer.ts';

const MAGIC = 'ff744f6300000002';
const COUNTS_AT = 8;
const IDS_AT = COUNTS_AT + 256 * 4;
/** From here on, a start is the number of a row in a further table, with eight bytes each. */
const FAR = 2 ** 31;

export class PackIndex {
  readonly count: number;
  private readonly startsAt: number;

  private constructor(private readonly bytes: Buffer) {
    this.count = this.countUpTo(255);
    this.startsAt = IDS_AT + this.count * (ID_BYTES + 4);
  }

  /** Undefined if it is cut short, or in another version. */
  static parse(bytes: Buffer | undefined): PackIndex | undefined {
    if (bytes?.toString('hex', 0, COUNTS_AT) !== MAGIC || bytes.length < IDS_AT) return undefined;
    const index = new PackIndex(bytes);
    return bytes.length < index.startsAt + index.count * 4 ? undefined : index;
  }

  idAt(row: number): string {
    return this.bytes.toString('hex', IDS_AT + row * ID_BYTES, IDS_AT + (row + 1) * ID_BYTES);
  }

  startAt(row: number): number {
    const start = this.bytes.readUInt32BE(this.startsAt + row * 4);
    if (start < FAR) return start;
    return Number(this.bytes.readBigUInt64BE(this.startsAt + this.count * 4 + (start - FAR) * 8));
  }

  startOf(id: string): number | undefined {
    const byte = Number.parseInt(id.slice(0, 2), 16);
    let low = byte === 0 ? 0 : this.countUpTo(byte - 1);
    let high = Math.min(this.countUpTo(byte), this.count);
    while (low < high) {
      const row = (low + high) >>> 1;
      const found = this.idAt(row);
      if (found === id) return this.startAt(row);
      if (found < id) low = row + 1;
      else high = row;
    }
    return undefined;
  }

  private countUpTo(byte: number): number {
    return this.bytes.readUInt32BE(COUNTS_AT + byte * 4);
  }
}

function checksumOf(bytes: Buffer): number {
  if (typeof crc32 === 'function') return crc32(bytes);
  // Before Node 20.15. A gzip stream ends with the checksum and the length.
  return gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE();
}

export function encodeIndex({ bytes: pack, objects }: Pack): Buffer {
  const rows = objects
    .map(({ id, start }, at) => ({ id, start, end: objects[at + 1]?.start ?? -ID_BYTES }))
    .sort((one, other) => (one.id < other.id ? -1 : 1));
  const checksumsAt = IDS_AT + rows.length * ID_BYTES;
  const startsAt = checksumsAt + rows.length * 4;
  const farAt = startsAt + rows.length * 4;
  const far = rows.filter(({ start }) => start >= FAR);
  const tables = Buffer.alloc(farAt + far.length * 8);
  tables.write(MAGIC, 'hex');
  tables.write(rows.map(({ id }) => id).join(''), IDS_AT, 'hex');
  let farRows = 0;
  for (const [row, { start, end }] of rows.entries()) {
    tables.writeUInt32BE(checksumOf(pack.subarray(start, end)), checksumsAt + row * 4);
    tables.writeUInt32BE(start < FAR ? start : FAR + farRows, startsAt + row * 4);
    if (start >= FAR) tables.writeBigUInt64BE(BigInt(start), farAt + farRows++ * 8);
  }
  for (let byte = 0, count = 0; byte < 256; byte++) {
    while (count < rows.length && tables[IDS_AT + count * ID_BYTES] === byte) count++;
    tables.writeUInt32BE(count, COUNTS_AT + byte * 4);
  }
  const body = Buffer.concat([tables, pack.subarray(-ID_BYTES)]);
  return Buffer.concat([body, sha1(body)]);
}
