// Brings the files that Git LFS keeps into a store's cache. Each is checked against its pointer,
// which the commit covers.
import { copyFileSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { messageOf } from '../../values/errors.ts';
import { FetchError, Refusal } from '../errors.ts';
import { parseGitConfig } from '../git/config.ts';
import { findGitFolders } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { Remote } from '../remote.ts';
import { parseAddress } from '../transports/address.ts';
import { UserConfig } from '../transports/user-config.ts';
import { cachedPath, provenId } from './cache.ts';
import type { Pointer } from '../checkout/lfs-pointer.ts';
import { findEndpoint, LfsServer } from './server.ts';

export interface LargeFile {
  /** Its path in the checkout. */
  readonly name: string;
  readonly pointer: Pointer;
}

export interface CachedFile {
  readonly path: string;
  /** The id that it would have as a git blob. */
  readonly id: string;
}

/** Writes one of the files that were asked for to a path. */
type Supplier = (pointer: Pointer, path: string) => Promise<void>;

const BATCH_SIZE = 100;

function localSupplier(repository: string): Supplier {
  return async (pointer, path) => {
    const source = cachedPath(findGitFolders(repository).common, pointer);
    if (!statOf(source)) throw new Error(`there is no ${source}`);
    copyFileSync(source, path);
  };
}

async function supplierOf(
  remote: Remote,
  lfsConfig: string,
  pointers: readonly Pointer[],
): Promise<Supplier> {
  const settings = parseGitConfig(lfsConfig);
  const own = settings.get('lfs')?.get('url') ?? settings.get('remote.origin')?.get('lfsurl');
  const named = new UserConfig().get('lfs.url') ?? own;
  const address = named === undefined ? remote.address : parseAddress(named);
  if (address.kind === 'local') {
    if (named === own && remote.address.kind !== 'local') {
      throw new Refusal(
        `.lfsconfig names ${address.path}: a remote repository may not read this host's files`,
      );
    }
    return localSupplier(address.path);
  }
  const server = new LfsServer(
    await findEndpoint(address, remote.access, named !== undefined),
    remote.access,
  );
  const places = await server.locate(pointers);
  return (pointer, path) => {
    const place = places.get(pointer.oid) ?? 'the server does not list it';
    return typeof place === 'string'
      ? Promise.reject(new Error(place))
      : server.download(place, pointer, path);
  };
}

async function take(
  folder: string,
  { name, pointer }: LargeFile,
  supply: Supplier,
): Promise<CachedFile> {
  const path = cachedPath(folder, pointer);
  // One name for all, so that killed downloads do not pile up.
  const incoming = join(folder, 'lfs/incoming');
  try {
    mkdirSync(dirname(path), { recursive: true });
    await supply(pointer, incoming);
    const id = provenId(incoming, pointer);
    if (id === undefined) throw new Error('its content does not match its pointer');
    renameSync(incoming, path);
    return { path, id };
  } catch (cause) {
    const retryAfterMs = cause instanceof FetchError ? cause.retryAfterMs : undefined;
    const reason =
      cause instanceof Error && 'reason' in cause ? String(cause.reason) : messageOf(cause);
    throw new FetchError(`the Git LFS file ${name}: ${reason}`, { cause, retryAfterMs });
  } finally {
    rmSync(incoming, { force: true });
  }
}

/**
 * Returns the files by their pointers' oids. An offline repository gives those that it has.
 * @param lfsConfig the text of the commit's .lfsconfig
 */
export async function obtainLargeFiles(
  { store, remote, options }: Repository,
  files: readonly LargeFile[],
  lfsConfig: string,
): Promise<Map<string, CachedFile>> {
  const cached = new Map<string, CachedFile>();
  const missing: LargeFile[] = [];
  for (const file of new Map(files.map((each) => [each.pointer.oid, each])).values()) {
    const path = cachedPath(store.folder, file.pointer);
    const id = provenId(path, file.pointer);
    if (id !== undefined) cached.set(file.pointer.oid, { path, id });
    else if (!options.offline) missing.push(file);
  }
  try {
    while (missing.length > 0) {
      const batch = missing.splice(0, BATCH_SIZE);
      const pointers = batch.map(({ pointer }) => pointer);
      const supply = await supplierOf(remote, lfsConfig, pointers);
      for (const file of batch)
        cached.set(file.pointer.oid, await take(store.folder, file, supply));
    }
  } catch (error) {
    throw error instanceof Refusal ? error : remote.failure(error);
  }
  return cached;
}
