import { deflateSync } from 'node:zlib';
import { sha1, type NamedObject, type RawObject } from './objects.ts';
import { ENTRY_TYPES, PACK_HEADER, type PlacedObject } from './pack-reader.ts';

export interface Pack {
  readonly bytes: Buffer;
  readonly objects: readonly PlacedObject[];
}

/** Less than this hardly shrinks, and compressing it takes twice as long as storing it. */
const SMALLEST_COMPRESSED = 256;

function entryOf({ type, content }: RawObject): Buffer {
  const { length } = content;
  const header = [(ENTRY_TYPES.indexOf(type) << 4) | (length & 0xf)];
  for (let rest = length >>> 4; rest > 0; rest >>>= 7) header.push(rest & 0x7f);
  const continued = header.map((byte, at) => (at < header.length - 1 ? byte | 0x80 : byte));
  const options = { level: length < SMALLEST_COMPRESSED ? 0 : undefined, chunkSize: length + 64 };
  return Buffer.concat([Buffer.from(continued), deflateSync(content, options)]);
}

/** A pack without deltas. */
export function encodePack(given: readonly NamedObject[]): Pack {
  const header = Buffer.from('PACK\0\0\0\x02\0\0\0\0', 'latin1');
  header.writeUInt32BE(given.length, PACK_HEADER - 4);
  const parts: Buffer[] = [header];
  const objects: PlacedObject[] = [];
  let start = PACK_HEADER;
  for (const { type, content, id } of given) {
    const entry = entryOf({ type, content });
    parts.push(entry);
    objects.push({ type, content, id, start });
    start += entry.length;
  }
  const body = Buffer.concat(parts);
  return { bytes: Buffer.concat([body, sha1(body)]), objects };
}
