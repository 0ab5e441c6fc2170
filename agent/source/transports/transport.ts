/** How to get at repositories: credentials and patience. */
export interface Access {
  /** The repository that the token belongs to. It goes to no other server. */
  readonly repo: string;
  readonly tokenFile?: string;
  readonly caFile?: string;
  readonly privateKey?: string;
  readonly knownHosts?: string;
  readonly acceptHostKey?: boolean;
  readonly sshArgs?: readonly string[];
  /** The longest silence, and the longest that a question about refs may take. */
  readonly fetchTimeoutMs: number;
  /** In bytes, for an answer that holds objects. Default: LARGEST_PACK. */
  readonly largestAnswer?: number;
  readonly signal?: AbortSignal;
}

/** Some of a repository's refs, by their full names. */
export interface RefList {
  readonly ids: ReadonlyMap<string, string>;
  /** The branch that HEAD names. */
  readonly head: string | undefined;
}

/** The server's program: for fetching, or for pushing. */
export type Service = 'git-upload-pack' | 'git-receive-pack';

/**
 * A way to talk to a git server, by default for fetching. Each call has a deadline, and gives a
 * whole answer or throws.
 */
export interface Transport {
  /** Lists at least these refs, in as few bytes as the server allows. */
  listRefs(names: readonly string[]): Promise<RefList>;
  /** Every ref and what the server can do, in protocol version 0. */
  advertise(service?: Service): Promise<Buffer>;
  /** The answer to a request, in protocol version 0. */
  send(request: Buffer, service?: Service): Promise<Buffer>;
}

/** A download that never falls silent may take this many times the timeout. */
export const DOWNLOAD_PATIENCE = 30;
export const LARGEST_REF_LIST = 64 * 1024 * 1024;
export const LARGEST_PACK = 2 ** 31 - 1;

/** Gives `work` a signal that fires after some time, or when the access's own does. */
export async function withDeadline<Result>(
  { signal }: Pick<Access, 'signal'>,
  limitMs: number,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new Error('timed out'));
  const timer = setTimeout(abort, Math.min(limitMs, 2 ** 31 - 1));
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
