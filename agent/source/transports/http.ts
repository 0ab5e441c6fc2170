// git's smart HTTP protocol.
import { retryAfterMs, type HttpResponse } from '../../host/http/request.ts';
import { FetchError } from '../errors.ts';
import { HttpSession } from './http-session.ts';
import { checkAnswer, listRefsRequest, parseRefs } from './packets.ts';
import {
  DOWNLOAD_PATIENCE,
  LARGEST_PACK,
  LARGEST_REF_LIST,
  withDeadline,
  type Access,
  type RefList,
  type Service,
  type Transport,
} from './transport.ts';

type Answer = HttpResponse & { content: Buffer };

interface Question {
  body?: string | Buffer;
  version2?: true;
  download?: true;
}

const UPLOAD: Service = 'git-upload-pack';
const MOST_MOVES = 10;
const CREDENTIALS_HINT =
  "Check the address, and the credentials in it, in token_file, in ~/.netrc or from git's helpers.";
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
  return (
    status === 200 &&
    /^application\/x-git-(upload|receive)-pack-/.test(headers['content-type'] ?? '')
  );
}

export class HttpTransport implements Transport {
  /** The repository's address, after any redirect. */
  private base: string;
  private speaksVersion2 = true;
  private readonly session: HttpSession;

  constructor(
    url: URL,
    private readonly access: Access,
  ) {
    this.base = url.origin + url.pathname.replace(/\/+$/, '');
    this.session = new HttpSession(url, access);
  }

  /**
   * Goes straight to the question: the exchange of capabilities that git starts with is not needed
   * for it.
   */
  async listRefs(names: readonly string[]): Promise<RefList> {
    const asked = this.base;
    if (this.speaksVersion2) {
      const answer = await this.ask(UPLOAD, { body: listRefsRequest(names), version2: true });
      if (isFromGit(answer) && answer.content.length > 0 && !answer.content.includes('ERR ')) {
        return parseRefs(answer.content);
      }
      if (FINAL_STATUSES.includes(answer.status) || 'retry-after' in answer.headers)
        throw refusal(answer);
    }
    const refs = parseRefs(await this.advertise());
    if (this.base === asked) this.speaksVersion2 = false;
    return refs;
  }

  /** As with git, only this request follows redirects, and later ones go to where it led. */
  async advertise(service = UPLOAD): Promise<Buffer> {
    for (let moves = 0; moves <= MOST_MOVES; moves++) {
      const answer = await this.ask(service);
      const { status, headers } = answer;
      if (isFromGit(answer)) return checkAnswer(answer.content);
      if (status === 200) throw new Error("the server does not speak git's smart HTTP protocol");
      if (status >= 400 || headers.location === undefined) throw refusal(answer);
      this.moveTo(new URL(headers.location, answer.url));
    }
    throw new Error('too many redirects');
  }

  async send(body: Buffer, service = UPLOAD): Promise<Buffer> {
    const answer = await this.ask(service, { body, download: true });
    if (!isFromGit(answer)) throw refusal(answer);
    return checkAnswer(answer.content);
  }

  private moveTo({ protocol, origin, pathname }: URL): void {
    if (protocol !== 'https:' && this.base.startsWith('https:'))
      throw new Error(`it redirects from HTTPS to ${origin}`);
    if (!pathname.endsWith('/info/refs')) {
      throw new FetchError(`it redirects to ${origin}${pathname}, which is no repository`, {
        hint: CREDENTIALS_HINT,
      });
    }
    this.base = origin + pathname.slice(0, -'/info/refs'.length);
  }

  /** Without a body, it asks what the service has. */
  private ask(service: Service, { body, version2, download }: Question = {}): Promise<Answer> {
    const base = new URL(this.base);
    const path =
      base.pathname.replace(/\/$/, '') +
      (body === undefined ? `/info/refs?service=${service}` : `/${service}`);
    const headers = {
      // Some servers speak the smart protocol only to an agent with this prefix.
      'User-Agent': 'git/kedge',
      'Git-Protocol': version2 && 'version=2',
      'Content-Type': body === undefined ? undefined : `application/x-${service}-request`,
      Accept: body === undefined ? '*/*' : `application/x-${service}-result`,
      'Cache-Control': body === undefined ? 'no-cache' : undefined,
    };
    const method = body === undefined ? 'GET' : 'POST';
    return withDeadline(
      this.access,
      this.access.fetchTimeoutMs * (download ? DOWNLOAD_PATIENCE : 1),
      async (signal) => {
        const response = await this.session.request(base, path, {
          method,
          headers,
          body,
          redirects: 'none',
          signal,
        });
        return {
          ...response,
          content: await response.bytes(
            download ? (this.access.largestAnswer ?? LARGEST_PACK) : LARGEST_REF_LIST,
          ),
        };
      },
    );
  }
}
