// Asking a repository for its tip. This is all that an idle agent needs, so it loads little.
import { maskUrl } from '../host/http/credentials.ts';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { rememberSecret } from '../values/secrets.ts';
import { FetchError } from './errors.ts';
import { isValidRefName, listLocalRefs } from './git/refs.ts';
import { parseAddress, type Address } from './transports/address.ts';
import { HttpTransport } from './transports/http.ts';
import { StreamTransport } from './transports/stream.ts';
import type { Access, RefList, Transport } from './transports/transport.ts';

/** What a ref names just now. */
export interface Tip {
  /** The id of a commit or of an annotated tag, or a short id as it was given. */
  readonly id: string;
  /** The full name of the branch or tag, if it is one. */
  readonly name?: string;
}

const COMMIT_ID = /^[0-9a-f]{40}$/i;
const SHORT_COMMIT_ID = /^[0-9a-f]{4,39}$/i;

export function isCommitId(ref: string): boolean {
  return COMMIT_ID.test(ref);
}

function namesFor(ref: string): string[] {
  // In a clone, as ansible-pull has one, origin/NAME is a name for the remote's branch.
  const [, tracked] = /^(?:(?:refs\/)?remotes\/)?origin\/(.+)/.exec(ref) ?? [];
  if (ref === 'HEAD' || tracked === 'HEAD') return ['HEAD'];
  const remoteBranch = tracked === undefined ? [] : [`refs/heads/${tracked}`];
  if (ref.startsWith('refs/')) return [...remoteBranch, ref];
  const underRefs = ref.includes('/') ? [`refs/${ref}`] : [];
  return [`refs/heads/${ref}`, `refs/tags/${ref}`, ...underRefs, ...remoteBranch];
}

function pickTip(ref: string, { ids, head }: RefList): Tip {
  for (const name of namesFor(ref)) {
    const id = ids.get(name);
    if (id === undefined) continue;
    if (name !== 'HEAD') return { id, name };
    return { id, name: head && isValidRefName(head) ? head : undefined };
  }
  if (SHORT_COMMIT_ID.test(ref)) return { id: ref.toLowerCase() };
  if (ref !== 'HEAD') throw new Error(`it has no branch or tag '${ref}'`);
  throw new FetchError('it is empty, or its default branch does not exist', {
    hint: 'Push a commit, or name a branch with -C or with ref in the settings.',
  });
}

/**
 * A URL's user is masked once it has served as a token. One that looks like a token is masked
 * before that.
 */
function rememberIfToken(user: string): void {
  if (/^(gh[a-z]_|github_pat_|gl[a-z]+-)\S{16,}$|^[a-z0-9]{32,}$/i.test(user)) rememberSecret(user);
}

/** One repository that kedge fetches from. */
export class Remote {
  readonly address: Address;
  private opened: Transport | undefined;

  constructor(
    readonly url: string,
    readonly access: Access,
  ) {
    this.address = parseAddress(url);
    if (this.address.kind === 'http' && access.tokenFile === undefined)
      rememberIfToken(this.address.url.username);
  }

  /** A repository on this machine needs none. */
  transport(address: Exclude<Address, { kind: 'local' }>): Transport {
    if (this.opened) return this.opened;
    if (address.kind === 'http') {
      return (this.opened = new HttpTransport(address.url, this.access));
    }
    return (this.opened = new StreamTransport(address, this.access));
  }

  /** What a branch, a tag or a commit's id stands for. By default, the repository's HEAD. */
  async tip(ref = 'HEAD'): Promise<Tip> {
    if (isCommitId(ref)) return { id: ref.toLowerCase() };
    const { address } = this;
    try {
      if (!isValidRefName(ref))
        throw new Error(`'${ref}' is not a valid name for a branch or a tag`);
      const names = namesFor(ref);
      const local = address.kind === 'local';
      return pickTip(
        ref,
        local ? listLocalRefs(address.path, names) : await this.transport(address).listRefs(names),
      );
    } catch (error) {
      throw this.failure(error);
    }
  }

  /**
   * An error that names this repository. What was learned about its server is forgotten, as it may
   * be the cause.
   */
  failure(cause: unknown): FetchError {
    this.opened = undefined;
    const reason =
      cause instanceof Error && 'reason' in cause ? String(cause.reason) : messageOf(cause);
    const untrusted = /CERT|VERIFY/.test(errorCode(cause) ?? '');
    const hint = untrusted
      ? "If the server's authority is a private one, name its file in ca_file."
      : undefined;
    return new FetchError(`Cannot fetch ${maskUrl(this.url)}: ${reason}`, {
      cause,
      hint: hint ?? (cause instanceof KedgeError ? cause.hint : undefined),
      retryAfterMs: cause instanceof FetchError ? cause.retryAfterMs : undefined,
    });
  }
}
