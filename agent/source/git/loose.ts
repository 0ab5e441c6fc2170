// Objects that have a file each.
import { join } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';
import { listFolder } from '../../host/files.ts';
import type { ObjectType, RawObject } from './objects.ts';

export function loosePath(objects: string, id: string): string {
  return `${objects}/${id.slice(0, 2)}/${id.slice(2)}`;
}

export function listLooseIds(objects: string): string[] {
  return listFolder(objects)
    .filter((prefix) => /^[0-9a-f]{2}$/.test(prefix))
    .flatMap((prefix) => listFolder(join(objects, prefix)).map((name) => prefix + name))
    .filter((id) => /^[0-9a-f]{40}$/.test(id));
}

export function encodeLoose({ type, content }: RawObject): Buffer {
  return deflateSync(Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]));
}

export function decodeLoose(stored: Buffer, largest?: number): RawObject {
  // Left to itself, zlib sets 16 KiB aside for the smallest object.
  const chunkSize = Math.min(64 + 3 * stored.length, 64 * 1024);
  const bytes = inflateSync(stored, { chunkSize, maxOutputLength: largest });
  const type = bytes.toString('latin1', 0, bytes.indexOf(' ')) as ObjectType;
  return { type, content: bytes.subarray(bytes.indexOf(0) + 1) };
}
