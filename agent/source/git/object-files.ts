// The files that hold a store's objects: loose ones, and packs with their indexes.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../host/durable.ts';
import { indexPackFile } from './library.ts';
import { encodeLoose, listLooseIds, loosePath } from './loose.ts';
import { ID_BYTES, objectId, sha1, type NamedObject, type RawObject } from './objects.ts';
import { encodeIndex } from './pack-index.ts';
import { PACK_HEADER, readPack, type PackLimits, type PlacedObject } from './pack-reader.ts';
import { encodePack, type Pack } from './pack-writer.ts';
import type { Store } from './store.ts';

export interface ObjectFile {
  readonly path: string;
  /** How many of its bytes each object takes. */
  readonly sizes: ReadonlyMap<string, number>;
}

/**
 * As in git, a pack with fewer objects is stored as loose files. A pack for each commit would slow
 * every read.
 */
export const SMALLEST_KEPT_PACK = 100;
/** The most that is unfolded in memory at once. */
export const MOST_UNFOLDED_BYTES = 16 * 1024 * 1024;
const IN_MEMORY: PackLimits = { objects: 50_000, bytes: Infinity, totalBytes: MOST_UNFOLDED_BYTES };
/** A pack's companions. The index comes first: without it, no reader looks for the pack. */
const PACK_ENDINGS = ['.idx', '.pack', '.rev', '.bitmap', '.mtimes'];

export function listObjectFiles(store: Store): ObjectFile[] {
  const loose = listLooseIds(store.objectFolder).map((id) => ({
    path: loosePath(store.objectFolder, id),
    sizes: new Map([[id, 1]]),
  }));
  const packs = store
    .packPaths()
    .map((path) => ({ path, sizes: store.pack(path)?.sizes() ?? new Map<string, number>() }));
  return [...loose, ...packs];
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

function writeLoose({ objectFolder }: Store, object: RawObject): void {
  const path = loosePath(objectFolder, objectId(object.type, object.content));
  writeAtomically(path, encodeLoose(object));
}

function writePackFile(store: Store, bytes: Buffer): string {
  const digest = bytes.toString('hex', bytes.length - ID_BYTES);
  const path = join(store.objectFolder, 'pack', `pack-${digest}.pack`);
  writeAtomically(path, bytes);
  store.forget();
  return path;
}

/** Stores a pack with its index, and gives its path. */
export function writePack(store: Store, pack: Pack): string {
  const path = writePackFile(store, pack.bytes);
  writeAtomically(path.replace(/pack$/, 'idx'), encodeIndex(pack));
  store.remember(path, pack.objects);
  return path;
}

function unfoldIfSmall(bytes: Buffer): PlacedObject[] | undefined {
  try {
    return readPack(bytes, IN_MEMORY);
  } catch {
    return undefined;
  }
}

/** The library takes several times as long, so it gets only the packs that need it. */
async function storeWithIndex(
  store: Store,
  bytes: Buffer,
): Promise<{ path: string; ids: string[] }> {
  const objects = unfoldIfSmall(bytes);
  if (objects)
    return { path: writePack(store, { bytes, objects }), ids: objects.map(({ id }) => id) };
  const path = writePackFile(store, bytes);
  return { path, ids: await indexPackFile(store.folder, path) };
}

/** Takes in the pack that a fetch has brought. */
export async function addPack(store: Store, bytes: Buffer): Promise<void> {
  if (bytes.length === PACK_HEADER + ID_BYTES) return;
  const isSound = sha1(bytes.subarray(0, -ID_BYTES)).equals(bytes.subarray(-ID_BYTES));
  if (bytes.length < PACK_HEADER + ID_BYTES || !isSound)
    throw new Error('the objects arrived damaged');
  const { path, ids } = await storeWithIndex(store, bytes);
  if (ids.length >= SMALLEST_KEPT_PACK) return;
  for (const id of ids) writeLoose(store, await store.object(id));
  removeObjectFile(path);
  store.forget();
}

export function addObjects(store: Store, objects: readonly NamedObject[]): void {
  if (objects.length >= SMALLEST_KEPT_PACK) writePack(store, encodePack(objects));
  else for (const object of objects) writeLoose(store, object);
}
