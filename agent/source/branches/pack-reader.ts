// Reads a pack of small objects in memory. The git library would write and index it first, which
// takes seconds for thousands of objects, and would put no limit on what an untrusted pack unfolds
// to.
import { inflateSync, type Inflate } from 'node:zlib';
import { objectId, type ObjectType } from '../git/objects.ts';

export interface PackedObject {
  readonly type: ObjectType;
  readonly content: Buffer;
}

const TYPES: readonly (ObjectType | undefined)[] = [undefined, 'commit', 'tree', 'blob', 'tag'];
const OFFSET_DELTA = 6;
const ID_DELTA = 7;
const HEADER_BYTES = 12;
const ID_BYTES = 20;

class Cursor {
  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  byte(): number {
    return this.bytes.readUInt8(this.at++);
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** Seven bits a byte, the lowest first. */
  size(): number {
    const byte = this.byte();
    return (byte & 0x7f) + (byte & 0x80 ? this.size() * 128 : 0);
  }

  distance(): number {
    let byte = this.byte();
    let distance = byte & 0x7f;
    while (byte & 0x80) {
      byte = this.byte();
      distance = (distance + 1) * 128 + (byte & 0x7f);
    }
    return distance;
  }

  /** A number of which only the bytes that a mask names are stored. */
  sparse(mask: number, length: number): number {
    let number = 0;
    for (let at = 0; at < length; at++) if (mask & (1 << at)) number += this.byte() * 256 ** at;
    return number;
  }

  inflate(size: number): Buffer {
    const options = {
      info: true,
      maxOutputLength: Math.max(1, size),
      chunkSize: Math.max(64, size + 1),
    };
    const { buffer, engine } = inflateSync(this.bytes.subarray(this.at), options) as unknown as {
      buffer: Buffer;
      engine: Inflate;
    };
    this.at += engine.bytesWritten;
    return buffer;
  }
}

function applyDelta(base: Buffer, bytes: Buffer, largest: number): Buffer {
  const delta = new Cursor(bytes);
  delta.size();
  const size = delta.size();
  if (size > largest) throw new Error('an object is too large');
  const result = Buffer.alloc(size);
  for (let filled = 0; delta.at < bytes.length;) {
    const order = delta.byte();
    const start = order & 0x80 ? delta.sparse(order, 4) : undefined;
    const piece =
      start === undefined
        ? delta.take(order)
        : base.subarray(start, start + (delta.sparse(order >> 4, 3) || 0x10000));
    filled += piece.copy(result, filled);
  }
  return result;
}

/**
 * Gives the objects by their ids. Throws if the pack is damaged, or has too many objects or one
 * that is too large.
 */
export function readPack(
  bytes: Buffer,
  limits: { objects: number; bytes: number },
): Map<string, PackedObject> {
  const count = bytes.readUInt32BE(HEADER_BYTES - 4);
  if (count > limits.objects) throw new Error('it holds too many objects');
  const pack = new Cursor(bytes, HEADER_BYTES);
  const byId = new Map<string, PackedObject>();
  const byOffset = new Map<number, PackedObject>();
  for (let read = 0; read < count; read++) {
    const start = pack.at;
    const first = pack.byte();
    const kind = (first >> 4) & 7;
    const size = (first & 0xf) + (first & 0x80 ? pack.size() * 16 : 0);
    if (size > limits.bytes) throw new Error('an object is too large');
    let base: PackedObject | undefined;
    if (kind === OFFSET_DELTA) base = byOffset.get(start - pack.distance());
    if (kind === ID_DELTA) base = byId.get(pack.take(ID_BYTES).toString('hex'));
    const type = base?.type ?? TYPES[kind];
    if (!type) throw new Error('an object lacks its base');
    const data = pack.inflate(size);
    const object = { type, content: base ? applyDelta(base.content, data, limits.bytes) : data };
    byOffset.set(start, object);
    byId.set(objectId(type, object.content), object);
  }
  return byId;
}
