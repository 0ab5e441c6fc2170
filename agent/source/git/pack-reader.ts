// Reads the entries of a pack, with a limit on what they unfold to.
import { inflateSync, type Inflate } from 'node:zlib';
import {
  ID_BYTES,
  objectId,
  type NamedObject,
  type ObjectType,
  type RawObject,
} from './objects.ts';

/** An object, and where it begins in its pack. */
export interface PlacedObject extends NamedObject {
  readonly start: number;
}

/** An object, or a delta that makes one from its base. */
export type Entry = { readonly data: Buffer; readonly length: number } & (
  | { readonly type: ObjectType; readonly base?: undefined }
  /** The base is named by its id, or by where it begins. */
  | { readonly base: string | number }
);

export interface PackLimits {
  readonly objects: number;
  /** Of one object. */
  readonly bytes: number;
  readonly totalBytes?: number;
}

/** What zlib gives with the option `info`. */
interface Inflated {
  readonly buffer: Buffer;
  readonly engine: Inflate;
}

export const PACK_HEADER = 12;
export const ENTRY_TYPES = [undefined, 'commit', 'tree', 'blob', 'tag'] as const;
const OFFSET_DELTA = 6;
const ID_DELTA = 7;

class Cursor {
  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  byte(): number {
    const byte = this.bytes[this.at++];
    if (byte === undefined) throw new Error('the pack is cut short');
    return byte;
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
    try {
      const rest = this.bytes.subarray(this.at);
      const { buffer, engine } = inflateSync(rest, options) as unknown as Inflated;
      this.at += engine.bytesWritten;
      return buffer;
    } catch (cause) {
      throw new Error('the pack is damaged', { cause });
    }
  }
}

export function applyDelta(base: Buffer, bytes: Buffer, largest = Infinity): Buffer {
  const delta = new Cursor(bytes);
  delta.size();
  const size = delta.size();
  if (size > largest) throw new Error('an object is too large');
  const result = Buffer.alloc(size);
  let filled = 0;
  while (delta.at < bytes.length) {
    const order = delta.byte();
    const start = order & 0x80 ? delta.sparse(order, 4) : undefined;
    const piece =
      start === undefined
        ? delta.take(order)
        : base.subarray(start, start + (delta.sparse(order >> 4, 3) || 0x10000));
    piece.copy(result, filled);
    filled += piece.length;
  }
  if (filled !== size) throw new Error('a delta does not fit its base');
  return result;
}

/** The entry with which `bytes` begin. They stand at `start` in their pack. */
export function readEntry(bytes: Buffer, start: number, largest = Infinity): Entry {
  const cursor = new Cursor(bytes);
  const first = cursor.byte();
  const kind = (first >> 4) & 7;
  const size = (first & 0xf) + (first & 0x80 ? cursor.size() * 16 : 0);
  if (size > largest) throw new Error('an object is too large');
  const type = ENTRY_TYPES[kind];
  if (type) return { type, data: cursor.inflate(size), length: cursor.at };
  if (kind !== OFFSET_DELTA && kind !== ID_DELTA) throw new Error('an object has no type');
  const base =
    kind === OFFSET_DELTA ? start - cursor.distance() : cursor.take(ID_BYTES).toString('hex');
  return { base, data: cursor.inflate(size), length: cursor.at };
}

/**
 * All the objects of a pack, in its order. Throws if it is damaged, is over a limit, or has a delta
 * before its base.
 */
export function readPack(pack: Buffer, limits: PackLimits): PlacedObject[] {
  const count = pack.readUInt32BE(PACK_HEADER - 4);
  if (count > limits.objects) throw new Error('it holds too many objects');
  const objects: PlacedObject[] = [];
  const bases = new Map<string | number, RawObject>();
  const unfold = (entry: Entry, largest: number): RawObject => {
    if (entry.base === undefined) return { type: entry.type, content: entry.data };
    const base = bases.get(entry.base);
    if (!base) throw new Error('an object lacks its base');
    return { type: base.type, content: applyDelta(base.content, entry.data, largest) };
  };
  let room = limits.totalBytes ?? Infinity;
  let start = PACK_HEADER;
  while (objects.length < count) {
    const largest = Math.min(limits.bytes, room);
    const entry = readEntry(pack.subarray(start), start, largest);
    const { type, content } = unfold(entry, largest);
    const object = { type, content, start, id: objectId(type, content) };
    objects.push(object);
    bases.set(start, object).set(object.id, object);
    room -= content.length;
    start += entry.length;
  }
  if (start !== pack.length - ID_BYTES) throw new Error('it does not end after its objects');
  return objects;
}
