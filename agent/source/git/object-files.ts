// The files that hold a store's objects: loose ones, and packs with their indexes.
import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { indexPack } from 'isomorphic-git';
import { writeAtomically } from '../../host/durable.ts';
import { listFolder, lstatOf, readBytes } from '../../host/files.ts';
import { objectId, type ObjectType } from './objects.ts';
import type { Store } from './store.ts';

export interface RawObject {
  readonly type: ObjectType;
  readonly content: Buffer;
}

export interface ObjectFile {
  readonly path: string;
  /** How many of its bytes each object takes. */
  readonly sizes: ReadonlyMap<string, number>;
}

/**
 * As in git, a pack with fewer objects is stored as loose files. A pack for each commit would slow
 * every read.
 */
const SMALLEST_KEPT_PACK = 100;
const ID_BYTES = 20;
const PACK_HEADER = 12;
const INDEX_MAGIC = 'ff744f6300000002';
const INDEX_HEADER = 8 + 256 * 4;
const TYPE_NUMBERS = { commit: 1, tree: 2, blob: 3, tag: 4 };
/** A pack's companions. The index comes first: without it, no reader looks for the pack. */
const PACK_ENDINGS = ['.idx', '.pack', '.rev', '.bitmap', '.mtimes'];

function sha1(bytes: Buffer): Buffer {
  return createHash('sha1').update(bytes).digest();
}

function sizesIn(pack: string): Map<string, number> {
  const index = readBytes(pack.replace(/pack$/, 'idx'));
  if (index?.toString('hex', 0, 8) !== INDEX_MAGIC || index.length < INDEX_HEADER) return new Map();
  const count = index.readUInt32BE(INDEX_HEADER - 4);
  const offsets = INDEX_HEADER + count * (ID_BYTES + 4);
  if (index.length < offsets + count * 4) return new Map();
  const entries = Array.from({ length: count }, (_, at) => ({
    id: index.toString('hex', INDEX_HEADER + at * ID_BYTES, INDEX_HEADER + (at + 1) * ID_BYTES),
    start: index.readUInt32BE(offsets + at * 4),
  })).sort((one, other) => one.start - other.start);
  const end = lstatOf(pack)?.size ?? 0;
  return new Map(
    entries.map(({ id, start }, at) => [id, Math.max(1, (entries[at + 1]?.start ?? end) - start)]),
  );
}

export function listObjectFiles({ folder }: Store): ObjectFile[] {
  const objects = join(folder, 'objects');
  const loose = listFolder(objects)
    .filter((prefix) => /^[0-9a-f]{2}$/.test(prefix))
    .flatMap((prefix) => listFolder(join(objects, prefix)).map((name) => `${prefix}/${name}`))
    .filter((name) => /^..\/[0-9a-f]{38}$/.test(name))
    .map((name) => ({ path: join(objects, name), sizes: new Map([[name.replace('/', ''), 1]]) }));
  const packs = listFolder(join(objects, 'pack'))
    .filter((name) => name.endsWith('.pack'))
    .map((name) => join(objects, 'pack', name));
  return [...loose, ...packs.map((path) => ({ path, sizes: sizesIn(path) }))];
}

export function idsIn(files: readonly ObjectFile[]): Set<string> {
  return new Set(files.flatMap(({ sizes }) => [...sizes.keys()]));
}

export function removeObjectFile(path: string): void {
  const paths = path.endsWith('.pack')
    ? PACK_ENDINGS.map((ending) => path.replace(/\.pack$/, ending))
    : [path];
  for (const each of paths) rmSync(each, { force: true });
}

function entryOf({ type, content }: RawObject): Buffer {
  const header = [(TYPE_NUMBERS[type] << 4) | (content.length & 0xf)];
  for (let rest = content.length >>> 4; rest > 0; rest >>>= 7) header.push(rest & 0x7f);
  const continued = header.map((byte, at) => (at < header.length - 1 ? byte | 0x80 : byte));
  return Buffer.concat([Buffer.from(continued), deflateSync(content)]);
}

/** A pack without deltas. */
export function encodePack(objects: readonly RawObject[]): Buffer {
  const header = Buffer.from('PACK\0\0\0\x02\0\0\0\0', 'latin1');
  header.writeUInt32BE(objects.length, 8);
  const body = Buffer.concat([header, ...objects.map(entryOf)]);
  return Buffer.concat([body, sha1(body)]);
}

function writeLoose({ folder }: Store, { type, content }: RawObject): void {
  const id = objectId(type, content);
  const bytes = deflateSync(Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]));
  writeAtomically(join(folder, 'objects', id.slice(0, 2), id.slice(2)), bytes);
}

/** Stores a pack as it is, with an index. */
export async function writePack(
  store: Store,
  pack: Buffer,
): Promise<{ path: string; ids: string[] }> {
  const digest = pack.subarray(-ID_BYTES);
  if (pack.length < PACK_HEADER + ID_BYTES || !sha1(pack.subarray(0, -ID_BYTES)).equals(digest)) {
    throw new Error('the objects arrived damaged');
  }
  const filepath = `objects/pack/pack-${digest.toString('hex')}.pack`;
  const path = join(store.folder, filepath);
  writeAtomically(path, pack);
  const { oids } = await indexPack({ ...store.library, dir: store.folder, filepath });
  store.forget();
  return { path, ids: oids };
}

/** Takes in the pack that a fetch has brought. */
export async function addPack(store: Store, pack: Buffer): Promise<void> {
  if (pack.length === PACK_HEADER + ID_BYTES) return;
  const { path, ids } = await writePack(store, pack);
  if (ids.length >= SMALLEST_KEPT_PACK) return;
  for (const id of ids) writeLoose(store, await store.object(id));
  removeObjectFile(path);
  store.forget();
}

export async function addObjects(store: Store, objects: readonly RawObject[]): Promise<void> {
  if (objects.length >= SMALLEST_KEPT_PACK) await writePack(store, encodePack(objects));
  else for (const object of objects) writeLoose(store, object);
}
