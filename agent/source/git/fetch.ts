import { closeSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fetch, indexPack, writeObject, type FetchResult, type HttpClient } from 'isomorphic-git';
import { readFully } from '../../host/content.ts';
import { lstatOf } from '../../host/files.ts';
import { StoreError } from '../errors.ts';
import type { Remote, Tip } from '../remote.ts';
import type { Transport } from '../transports/transport.ts';
import { copyObjects } from './copy-objects.ts';
import type { Commit } from './objects.ts';
import type { Store } from './store.ts';

export interface FetchOptions {
  /** A commit whose files the store has. Only what is newer is then sent. */
  have?: string;
  /** Fetches the whole history, not only the tip. */
  full?: boolean;
}

export interface Fetched {
  /** A ref may have moved on since it was asked for. */
  readonly tip: Tip;
  readonly commit: Commit;
}

/** git's own way to ask for the rest of a shallow history. */
const ALL_HISTORY = 2 ** 31 - 1;
/** As in git, a pack with fewer objects is stored as loose files. A pack for each commit would slow every read. */
const SMALLEST_KEPT_PACK = 100;

/** isomorphic-git speaks only HTTP, so it is shown each transport as an HTTP server. */
function asHttpClient(transport: Transport): HttpClient {
  async function* once(bytes: Buffer): AsyncGenerator<Buffer> {
    yield bytes;
  }
  return {
    async request({ url, method, body }) {
      const chunks: Uint8Array[] = [];
      for await (const chunk of body ?? []) chunks.push(chunk);
      const isUpload = method === 'POST';
      const answer = await (isUpload ? transport.uploadPack(Buffer.concat(chunks)) : transport.advertise());
      const headers = { 'content-type': `application/x-git-upload-pack-${isUpload ? 'result' : 'advertisement'}` };
      return { url, statusCode: 200, statusMessage: 'OK', headers, body: once(answer) };
    },
  };
}

function objectCount(pack: string): number {
  const descriptor = openSync(pack, 'r');
  try {
    return readFully(descriptor, Buffer.alloc(12)).readUInt32BE(8);
  } finally {
    closeSync(descriptor);
  }
}

async function unpackIfSmall(store: Store, filepath: string): Promise<void> {
  const pack = join(store.folder, filepath);
  store.forget();
  if (objectCount(pack) >= SMALLEST_KEPT_PACK) return;
  const { oids } = await indexPack({ ...store.library, dir: store.folder, filepath });
  for (const id of oids) {
    const { type, content } = await store.object(id);
    await writeObject({ ...store.library, type, object: content, format: 'content' });
  }
  rmSync(pack.replace(/pack$/, 'idx'));
  rmSync(pack);
  store.forget();
}

/** Downloads one ref or id, or with neither, every branch and tag. Gives the id that the server then had for it. */
async function download(
  store: Store,
  transport: Transport,
  wanted: string | undefined,
  options: FetchOptions,
): Promise<string | null> {
  const have = options.have !== undefined && (await store.has(options.have)) ? options.have : undefined;
  const rest = lstatOf(join(store.folder, 'shallow')) ? ALL_HISTORY : undefined;
  // With a depth, a server sends everything again, so only the first fetch has one.
  const depth = options.full || wanted === undefined ? rest : have === undefined ? 1 : undefined;
  const { fetchHead, packfile }: FetchResult & { packfile?: string } = await fetch({
    ...store.library,
    http: asHttpClient(transport),
    url: 'http://remote/',
    remote: 'kedge',
    ref: have ?? '0'.repeat(40),
    remoteRef: wanted ?? 'HEAD',
    singleBranch: wanted !== undefined,
    tags: wanted === undefined,
    depth,
  });
  if (packfile !== undefined) await unpackIfSmall(store, packfile);
  return fetchHead;
}

async function transfer(store: Store, remote: Remote, { id, name }: Tip, options: FetchOptions): Promise<string> {
  const { address } = remote;
  if (address.kind === 'local') {
    copyObjects(address.path, store.folder);
    return id;
  }
  const transport = remote.transport(address);
  if (name !== undefined) return (await download(store, transport, name, options)) ?? id;
  // Not every server sends a commit that is asked for by its id.
  const sent = id.length === 40 && (await download(store, transport, id, options).catch(() => undefined));
  if (!sent) await download(store, transport, undefined, {});
  return id;
}

/** Brings a tip into the store, and proves it by reading its commit. */
export async function fetchTip(store: Store, remote: Remote, tip: Tip, options: FetchOptions): Promise<Fetched> {
  const id = await transfer(store, remote, tip, options).catch((error: unknown) => {
    throw error instanceof StoreError ? error : remote.failure(error);
  });
  store.forget();
  const commit = await store.commit(id).catch((error: unknown) => {
    const isAbsent = tip.name === undefined && /Could not find|no id/.test(String(error));
    throw isAbsent ? remote.failure(new Error(`it has no branch, tag or commit '${tip.id}'`)) : error;
  });
  return { tip: { ...tip, id }, commit };
}
