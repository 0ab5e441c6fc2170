import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { errorCode, KedgeError, messageOf } from '../../values/errors.ts';
import type { Content } from '../changes.ts';
import { sizeOf } from '../content.ts';
import { basicAuthorization, credentialsIn, maskUrl } from './credentials.ts';
import { exchange, type ConnectionOptions, type Message } from './exchange.ts';

export interface RequestOptions extends ConnectionOptions {
  method?: string;
  headers?: Readonly<Record<string, string | undefined>>;
  body?: string | Content;
  /** Takes the cookies of each response, and gives those for each request. */
  cookies?: {
    store(url: URL, setCookie: readonly string[]): void;
    headerFor(url: URL): string | undefined;
  };
  /**
   * Which redirects to follow, in the words of Ansible's `follow_redirects`. Default: all.
   * `safe` follows only for GET and HEAD; `urllib2` also for a POST that turns into a GET.
   */
  redirects?: 'all' | 'safe' | 'urllib2' | 'none';
  /**
   * Headers that go to the first address alone. Credentials never follow a redirect to another
   * origin.
   */
  unredirectedHeaders?: readonly string[];
}

export interface HttpResponse {
  readonly status: number;
  readonly statusText: string;
  /** With names in lower case. */
  readonly headers: IncomingHttpHeaders;
  /** After redirects, without credentials. */
  readonly url: string;
  readonly redirected: boolean;
  /**
   * As it was sent, not decompressed. Read it to its end or destroy it. A cut or a silence is an
   * error on it.
   */
  readonly body: Readable;
  bytes(limit?: number): Promise<Buffer>;
}

/** No whole response came. */
export class HttpError extends KedgeError {
  /** The system's or OpenSSL's name for the cause, such as ECONNREFUSED. */
  readonly code: string | undefined;
  /** The cause alone, without the URL. */
  readonly reason: string;

  constructor(url: string, cause: unknown) {
    const first: unknown = cause instanceof AggregateError ? cause.errors[0] : cause;
    const reason =
      messageOf(first) === 'aborted' ? 'the connection was cut' : messageOf(first).trim();
    super(`${maskUrl(url)}: ${reason}`, {
      cause,
      hint: cause instanceof KedgeError ? cause.hint : undefined,
    });
    this.code = errorCode(first);
    this.reason = reason;
  }
}

const MOST_REDIRECTS = 10;
const CREDENTIAL_HEADERS = ['authorization', 'cookie', 'private-token', 'host'];

function without(headers: OutgoingHttpHeaders, names: readonly string[]): OutgoingHttpHeaders {
  const unwanted = names.map((name) => name.toLowerCase());
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !unwanted.includes(name.toLowerCase())),
  );
}

function parseUrl(text: string, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new Error(
    base ? `redirected to ${maskUrl(text)}, which is not an HTTP address` : 'not an HTTP address',
  );
}

/** Adds the headers that follow from the rest, unless the caller gave them. */
function complete(message: Message, { cookies }: RequestOptions): Message {
  const { url, method, body, headers } = message;
  const credentials = credentialsIn(url);
  const implied: OutgoingHttpHeaders = {
    Host: url.host,
    'User-Agent': 'kedge',
    Connection: 'close',
  };
  if (credentials) implied.Authorization = basicAuthorization(credentials);
  if (body || ['POST', 'PUT', 'PATCH'].includes(method))
    implied['Content-Length'] = body ? sizeOf(body) : 0;
  const cookie = cookies?.headerFor(url);
  if (cookie !== undefined) implied.Cookie = cookie;
  return { ...message, headers: { ...without(implied, Object.keys(headers)), ...headers } };
}

function redirectOf(
  sent: Message,
  response: IncomingMessage,
  options: RequestOptions,
): Message | undefined {
  const { statusCode: status = 0, headers } = response;
  if (![301, 302, 303, 307, 308].includes(status) || headers.location === undefined)
    return undefined;
  const reads = sent.method === 'GET' || sent.method === 'HEAD';
  const keepsMethod = reads || status >= 307;
  const follows = {
    all: true,
    none: false,
    safe: reads,
    urllib2: reads || (sent.method === 'POST' && !keepsMethod),
  };
  if (!follows[options.redirects ?? 'all']) return undefined;
  response.destroy();
  const url = parseUrl(headers.location, sent.url);
  const upgraded = url.protocol === 'https:' && url.host === sent.url.host;
  const trusted = upgraded || url.origin === sent.url.origin;
  if (trusted && url.username === '') {
    url.username = sent.url.username;
    url.password = sent.url.password;
  }
  const kept = without(sent.headers, [
    ...(options.unredirectedHeaders ?? []),
    ...(trusted ? [] : CREDENTIAL_HEADERS),
  ]);
  if (keepsMethod) return { ...sent, url, headers: kept };
  return {
    url,
    method: 'GET',
    headers: without(kept, ['content-type', 'content-length']),
    body: undefined,
  };
}

async function collect(body: Readable, url: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of body as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > limit)
        throw new Error(`the response is larger than ${limit} bytes`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw new HttpError(url, error);
  }
  return Buffer.concat(chunks);
}

function responseOf(
  body: IncomingMessage,
  { origin, pathname, search }: URL,
  redirected: boolean,
): HttpResponse {
  const url = origin + pathname + search;
  const { statusCode: status = 0, statusMessage: statusText = '', headers } = body;
  return {
    status,
    statusText,
    headers,
    url,
    redirected,
    body,
    bytes: (limit = Infinity) => collect(body, url, limit),
  };
}

/** Makes an HTTP request. Any status is a response; only the lack of one is an `HttpError`. */
export async function request(url: string, options: RequestOptions = {}): Promise<HttpResponse> {
  const { method = 'GET', body } = options;
  const headers = Object.fromEntries(
    Object.entries(options.headers ?? {}).filter(([, value]) => value !== undefined),
  );
  try {
    let message: Message = {
      url: parseUrl(url),
      method,
      headers,
      body: typeof body === 'string' ? Buffer.from(body) : body,
    };
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await exchange(complete(message, options), options);
      options.cookies?.store(message.url, response.headers['set-cookie'] ?? []);
      const next = redirectOf(message, response, options);
      if (!next) return responseOf(response, message.url, redirects > 0);
      message = next;
    }
    throw new Error('too many redirects');
  } catch (error) {
    throw new HttpError(url, error);
  }
}

/** How long a response's Retry-After asks the client to wait. */
export function retryAfterMs({ headers }: Pick<HttpResponse, 'headers'>): number | undefined {
  const text = headers['retry-after']?.trim() ?? '';
  const wait = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}
