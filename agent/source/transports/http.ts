// git's smart HTTP protocol.
import { basicAuthorization } from '../../host/http/credentials.ts';
import { request, retryAfterMs, type HttpResponse } from '../../host/http/request.ts';
import { FetchError } from '../errors.ts';
import { credentialsFor } from './http-credentials.ts';
import { checkAnswer, listRefsRequest, parseRefs } from './packets.ts';
import {
  DOWNLOAD_PATIENCE,
  LARGEST_PACK,
  LARGEST_REF_LIST,
  withDeadline,
  type Access,
  type RefList,
  type Transport,
} from './transport.ts';

type Answer = HttpResponse & { content: Buffer };

const DISCOVERY = '/info/refs?service=git-upload-pack';
const UPLOAD = '/git-upload-pack';
const MOST_MOVES = 10;
const CREDENTIALS_HINT = 'Check the address, and the credentials in it, in token_file or in ~/.netrc.';
/** After these, asking again in another way would only add to a server's load. */
const FINAL_STATUSES = [401, 429, 502, 503, 504];

function refusal(answer: Answer): FetchError {
  const { status, statusText } = answer;
  return new FetchError(`the server answered ${status} ${statusText}`.trim(), {
    hint: [401, 403, 404].includes(status) ? CREDENTIALS_HINT : undefined,
    retryAfterMs: retryAfterMs(answer),
  });
}

function isFromGit({ status, headers }: Answer): boolean {
  return status === 200 && (headers['content-type'] ?? '').startsWith('application/x-git-upload-pack-');
}

export class HttpTransport implements Transport {
  /** The repository's address, after any redirect. */
  private base: string;
  private speaksVersion2 = true;

  constructor(
    private readonly url: URL,
    private readonly access: Access,
  ) {
    this.base = url.origin + url.pathname.replace(/\/+$/, '');
  }

  /** Goes straight to the question: the exchange of capabilities that git starts with is not needed for it. */
  async listRefs(names: readonly string[]): Promise<RefList> {
    const asked = this.base;
    if (this.speaksVersion2) {
      const answer = await this.send(UPLOAD, { body: listRefsRequest(names), version2: true });
      if (isFromGit(answer) && answer.content.length > 0 && !answer.content.includes('ERR ')) {
        return parseRefs(answer.content);
      }
      if (FINAL_STATUSES.includes(answer.status) || 'retry-after' in answer.headers) throw refusal(answer);
    }
    const refs = parseRefs(await this.advertise());
    if (this.base === asked) this.speaksVersion2 = false;
    return refs;
  }

  /** As with git, only this request follows redirects, and later ones go to where it led. */
  async advertise(): Promise<Buffer> {
    for (let moves = 0; moves <= MOST_MOVES; moves++) {
      const answer = await this.send(DISCOVERY);
      const { status, headers } = answer;
      if (isFromGit(answer)) return checkAnswer(answer.content);
      if (status === 200) throw new Error("the server does not speak git's smart HTTP protocol");
      if (status >= 400 || headers.location === undefined) throw refusal(answer);
      this.moveTo(new URL(headers.location, answer.url));
    }
    throw new Error('too many redirects');
  }

  async uploadPack(body: Buffer): Promise<Buffer> {
    const answer = await this.send(UPLOAD, { body, download: true });
    if (!isFromGit(answer)) throw refusal(answer);
    return checkAnswer(answer.content);
  }

  private moveTo({ protocol, origin, pathname }: URL): void {
    if (protocol !== 'https:' && this.base.startsWith('https:'))
      throw new Error(`it redirects from HTTPS to ${origin}`);
    if (!pathname.endsWith('/info/refs')) {
      throw new FetchError(`it redirects to ${origin}${pathname}, which is no repository`, { hint: CREDENTIALS_HINT });
    }
    this.base = origin + pathname.slice(0, -'/info/refs'.length);
  }

  private send(path: string, kind: { body?: string | Buffer; version2?: true; download?: true } = {}): Promise<Answer> {
    const { body, version2, download } = kind;
    const { fetchTimeoutMs: timeoutMs, caFile } = this.access;
    const credentials = credentialsFor(new URL(this.base), this.url, this.access);
    const headers = {
      // Some servers speak the smart protocol only to an agent with this prefix.
      'User-Agent': 'git/kedge',
      'Git-Protocol': version2 && 'version=2',
      'Content-Type': body === undefined ? undefined : 'application/x-git-upload-pack-request',
      'Cache-Control': body === undefined ? 'no-cache' : undefined,
      Authorization: credentials && basicAuthorization(credentials),
    };
    const ca = caFile ?? (process.env.GIT_SSL_CAINFO || undefined);
    const insecure = /^(1|true|yes)$/i.test(process.env.GIT_SSL_NO_VERIFY ?? '');
    const options = { method: body === undefined ? 'GET' : 'POST', headers, body, timeoutMs, ca, insecure };
    return withDeadline(this.access, timeoutMs * (download ? DOWNLOAD_PATIENCE : 1), async (signal) => {
      const response = await request(this.base + path, { ...options, redirects: 'none', signal });
      return { ...response, content: await response.bytes(download ? LARGEST_PACK : LARGEST_REF_LIST) };
    });
  }
}
