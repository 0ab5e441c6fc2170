import { FetchError, StoreError } from '../errors.ts';
import type { Remote, Tip } from '../remote.ts';
import { parseRefs } from '../transports/packets.ts';
import type { Transport } from '../transports/transport.ts';
import { copyAllObjects, copyNewObjects } from './copy-objects.ts';
import { readShallow, writeShallow } from './git-folder.ts';
import { addPack } from './object-files.ts';
import type { Commit } from './objects.ts';
import type { Store } from './store.ts';
import { capabilitiesOf, encodePackRequest, parsePackAnswer } from './upload-pack.ts';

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

function depthFor({ have, full }: FetchOptions, isShallow: boolean): number | undefined {
  if (full) return isShallow ? ALL_HISTORY : undefined;
  // With a depth, a server sends everything again, so only the first fetch has one.
  return have === undefined ? 1 : undefined;
}

/** Returns the id that the server has for the tip by now. */
async function download(
  store: Store,
  transport: Transport,
  tip: Tip,
  options: FetchOptions,
): Promise<string> {
  const advertisement = await transport.advertise();
  const { ids } = parseRefs(advertisement);
  const ask = async (wants: string[], how: FetchOptions): Promise<void> => {
    const shallow = readShallow(store.folder);
    const request = { wants, have: how.have, shallow, depth: depthFor(how, shallow.length > 0) };
    const answer = parsePackAnswer(
      await transport.send(encodePackRequest(request, capabilitiesOf(advertisement))),
    );
    // Whenever this is cut short, the list claims no history that the store lacks.
    const boundary = [...shallow, ...answer.shallow];
    writeShallow(store.folder, boundary);
    await addPack(store, answer.pack);
    writeShallow(
      store.folder,
      boundary.filter((id) => !answer.unshallow.includes(id)),
    );
  };
  if (tip.name !== undefined) {
    const id = ids.get(tip.name) ?? tip.id;
    await ask([id], options);
    return id;
  }
  try {
    if (tip.id.length === 40) await ask([tip.id], options);
    if (await store.has(tip.id)) return tip.id;
  } catch (error) {
    // Not every server sends a commit that is asked for by its id.
    if (error instanceof FetchError && error.retryAfterMs !== undefined) throw error;
  }
  const everything = [...ids]
    .filter(([name]) => /^(HEAD$|refs\/(heads|tags)\/)/.test(name))
    .map(([, id]) => id);
  if (everything.length > 0) await ask([...new Set(everything)], { full: true });
  return tip.id;
}

async function copy(
  store: Store,
  path: string,
  { id }: Tip,
  { have, full }: FetchOptions,
): Promise<string> {
  const lacksHistory = full && readShallow(store.folder).length > 0;
  try {
    if (have === undefined || lacksHistory) copyAllObjects(path, store);
    else await copyNewObjects(path, store, id, have);
  } catch (error) {
    // The id is a short one, or the repository is shallow or borrows its objects.
    if (!(error instanceof StoreError)) throw error;
    copyAllObjects(path, store);
  }
  return id;
}

async function transfer(
  store: Store,
  remote: Remote,
  tip: Tip,
  options: FetchOptions,
): Promise<string> {
  const { address } = remote;
  const have =
    options.have !== undefined && (await store.has(options.have)) ? options.have : undefined;
  if (address.kind === 'local') return copy(store, address.path, tip, { ...options, have });
  return download(store, remote.transport(address), tip, { ...options, have });
}

/** Brings a tip into the store, and proves it by reading its commit. */
export async function fetchTip(
  store: Store,
  remote: Remote,
  tip: Tip,
  options: FetchOptions,
): Promise<Fetched> {
  const id = await transfer(store, remote, tip, options).catch((error: unknown) => {
    throw error instanceof StoreError ? error : remote.failure(error);
  });
  const commit = await store.commit(id).catch((error: unknown) => {
    const isAbsent = tip.name === undefined && /not there|no id/.test(String(error));
    throw isAbsent
      ? remote.failure(new Error(`it has no branch, tag or commit '${tip.id}'`))
      : error;
  });
  return { tip: { ...tip, id }, commit };
}
