// Finding a repository's Git LFS server, and its batch API.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { maskUrl } from '../../host/http/credentials.ts';
import { retryAfterMs, type HttpResponse } from '../../host/http/request.ts';
import { runProgram } from '../../host/programs.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { FetchError } from '../errors.ts';
import type { Address, HostAddress } from '../transports/address.ts';
import { quoteForShell, sshCommand } from '../transports/channels.ts';
import { HttpSession } from '../transports/http-session.ts';
import { DOWNLOAD_PATIENCE, withDeadline, type Access } from '../transports/transport.ts';
import type { Pointer } from '../checkout/lfs-pointer.ts';

/** Where to send a request, and the headers that let it in. */
export interface Action {
  readonly href: string;
  readonly header?: Readonly<Record<string, string>>;
}

interface BatchAnswer {
  message?: string;
  objects?: { oid?: string; actions?: { download?: Action }; error?: { message?: string } }[];
}

const MEDIA_TYPE = 'application/vnd.git-lfs+json';
const LARGEST_ANSWER = 16 * 1024 * 1024;

function parseJson<Answer>(text: string): Partial<Answer> {
  try {
    return (JSON.parse(text) ?? {}) as Answer;
  } catch {
    return {};
  }
}

function usualEndpoint(repository: string): Action {
  return { href: `${repository.replace(/(\.git)?\/*$/, '')}.git/info/lfs` };
}

async function endpointOverSsh(address: HostAddress, access: Access): Promise<Action> {
  if (address.kind === 'ssh') {
    const argv = sshCommand(
      address,
      access,
      `git-lfs-authenticate ${quoteForShell(address.path)} download`,
    );
    const { stdout } = await runProgram(argv, {
      timeoutMs: access.fetchTimeoutMs,
      signal: access.signal,
    });
    const { href, header } = parseJson<Action>(stdout);
    if (typeof href === 'string') return { href, header };
  }
  const host = address.host.includes(':') ? `[${address.host}]` : address.host;
  return usualEndpoint(`https://${host}/${address.path.replace(/^\/+/, '')}`);
}

/** @param isExact the address is the LFS server's own, and not its repository's */
export function findEndpoint(
  address: Exclude<Address, { kind: 'local' }>,
  access: Access,
  isExact: boolean,
): Promise<Action> {
  if (address.kind !== 'http') return endpointOverSsh(address, access);
  return Promise.resolve(isExact ? { href: address.url.href } : usualEndpoint(address.url.href));
}

function headersOf({ header }: Action): Record<string, string> {
  const entries = Object.entries(header ?? {}).map(([name, value]): [string, string] => [
    name.toLowerCase(),
    value,
  ]);
  const headers = Object.fromEntries(entries);
  rememberSecret(headers.authorization?.split(' ').at(-1) ?? '');
  return headers;
}

function urlOf(href: string, base?: URL): URL {
  const url = URL.canParse(href, base?.href) ? new URL(href, base) : undefined;
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  throw new Error(`${maskUrl(href)} is not an HTTP address`);
}

function refusal(response: HttpResponse, message?: string): FetchError {
  const text = `its LFS server answered ${response.status} ${message ?? response.statusText}`;
  return new FetchError(text, { retryAfterMs: retryAfterMs(response) });
}

export class LfsServer {
  private readonly url: URL;
  private readonly session: HttpSession;

  constructor(
    private readonly endpoint: Action,
    private readonly access: Access,
  ) {
    this.url = urlOf(endpoint.href);
    this.session = new HttpSession(this.url, access);
  }

  /**
   * Asks where these files are. For one that the server will not give, the answer is its reason.
   */
  async locate(pointers: readonly Pointer[]): Promise<Map<string, Action | string>> {
    const path = this.url.pathname.replace(/\/+$/, '');
    const headers = { accept: MEDIA_TYPE, 'content-type': MEDIA_TYPE, ...headersOf(this.endpoint) };
    const body = JSON.stringify({ operation: 'download', transfers: ['basic'], objects: pointers });
    // git's settings and credentials go by the repository's address.
    const repository = new URL(this.url.origin + path.replace(/\/info\/lfs$/, ''));
    const { objects } = await withDeadline(
      this.access,
      this.access.fetchTimeoutMs,
      async (signal) => {
        const options = { method: 'POST', headers, body, signal };
        const response = await this.session.request(repository, `${path}/objects/batch`, options);
        const answer = parseJson<BatchAnswer>((await response.bytes(LARGEST_ANSWER)).toString());
        if (response.status !== 200) throw refusal(response, answer.message);
        return answer;
      },
    );
    if (!Array.isArray(objects)) throw new Error("its LFS server's answer lists no objects");
    const found = objects.map(
      ({ oid = '', actions, error }) => [oid, actions?.download ?? error?.message] as const,
    );
    return new Map(
      found.map(([oid, place]) => [oid, place ?? 'the server gives no address for it']),
    );
  }

  download(action: Action, { size }: Pointer, file: string): Promise<void> {
    const url = urlOf(action.href, this.url);
    async function* limited(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      let received = 0;
      for await (const chunk of chunks) {
        if ((received += chunk.length) > size)
          throw new Error('the server sends more than its pointer says');
        yield chunk;
      }
    }
    return withDeadline(
      this.access,
      this.access.fetchTimeoutMs * DOWNLOAD_PATIENCE,
      async (signal) => {
        const response = await this.session.request(url, url.pathname + url.search, {
          headers: headersOf(action),
          signal,
        });
        if (response.status === 200)
          return pipeline(response.body, limited, createWriteStream(file, { mode: 0o600 }));
        response.body.destroy();
        throw refusal(response);
      },
    );
  }
}
