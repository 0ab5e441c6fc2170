import type { IncomingHttpHeaders } from 'node:http';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Actor } from '../../../host/actor.ts';
import {
  basicAuthorization,
  credentialsIn,
  withoutCredentials,
} from '../../../host/http/credentials.ts';
import { netrcCredentials } from '../../../host/http/netrc.ts';
import {
  HttpError,
  request,
  type HttpResponse,
  type RequestOptions,
} from '../../../host/http/request.ts';
import { errorCode, messageOf } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { Plan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { answerChallenge } from './authorization.ts';
import { openFile, openFtp } from './other-schemes.ts';
import type { UrlOptions } from './url-options.ts';

export interface Fetched {
  /** Null for an address that is not HTTP. */
  status: number | null;
  /** As Ansible words it: "OK (12 bytes)", or "HTTP Error 404: Not Found". */
  msg: string;
  headers: IncomingHttpHeaders;
  url: string;
  redirected: boolean;
  /** Read it to its end, or destroy it. */
  body: Readable;
}

export type FetchDetails = Pick<
  RequestOptions,
  'method' | 'headers' | 'body' | 'redirects' | 'cookies'
>;

/** The methods that HTTP defines as changing nothing. */
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PROPFIND'];

/** No whole response came. */
export class RequestFailure extends MissingFailure {
  constructor(error: unknown) {
    super(describeFailure(error));
  }
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: '[Errno 2] No such file or directory',
  ENETUNREACH: '[Errno 101] Network is unreachable',
  ECONNRESET: '[Errno 104] Connection reset by peer',
  ECONNREFUSED: '[Errno 111] Connection refused',
  EHOSTUNREACH: '[Errno 113] No route to host',
  ENOTFOUND: '[Errno -2] Name or service not known',
  EAI_AGAIN: '[Errno -3] Temporary failure in name resolution',
};

/** In Ansible's words, which playbooks look for. */
function describeFailure(error: unknown): string {
  const code = errorCode(error) ?? '';
  const reason = error instanceof HttpError ? error.reason : messageOf(error);
  if (code === 'ETIMEDOUT') return 'Connection failure: timed out';
  const detail = /CERT|SIGNATURE/.test(code)
    ? `[SSL: CERTIFICATE_VERIFY_FAILED] ${reason}`
    : reason;
  return `Request failed: <urlopen error ${SYSTEM_ERRORS[code] ?? detail}>`;
}

/** Later headers replace earlier ones, however they are capitalised. */
function mergeHeaders(...sets: RequestOptions['headers'][]): Record<string, string | undefined> {
  const given = sets
    .flatMap((set) => Object.entries(set ?? {}))
    .filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    new Map(given.map((header) => [header[0].toLowerCase(), header])).values(),
  );
}

async function requestWithLogin(
  task: Task,
  url: URL,
  options: UrlOptions,
  details: FetchDetails,
): Promise<HttpResponse> {
  const { url_username: user, url_password: password = '' } = options;
  const login = user ? { user, password } : credentialsIn(url);
  const stored =
    login || options.use_netrc === false ? undefined : netrcCredentials(url.hostname, task.env);
  const offered = options.force_basic_auth ? (login ?? stored) : stored;
  const own = Object.fromEntries(
    (options.headers?.entries() ?? []).map(([name, value]) => [str(name), str(value)]),
  );
  const implied = {
    'Accept-Encoding': 'identity',
    'User-Agent': options.http_agent ?? 'ansible-httpget',
    Authorization: offered && basicAuthorization(offered),
  };
  const send = (address: string, authorization?: string): Promise<HttpResponse> =>
    request(address, {
      redirects: 'urllib2',
      ...details,
      headers: mergeHeaders(implied, details.headers, own, { Authorization: authorization }),
      unredirectedHeaders: options.unredirected_headers,
      timeoutMs: (options.timeout ?? 30) * 1000,
      insecure: options.validate_certs === false,
      ca: options.ca_path,
      clientCert: options.client_cert,
      clientKey: options.client_key,
      ciphers: options.ciphers?.join(':'),
      useProxy: options.use_proxy,
      unixSocket: options.unix_socket,
      env: task.env,
      signal: task.signal,
    });
  const response = await send(url.href);
  const challenger = new URL(response.url);
  if (response.status !== 401 || !login || challenger.hostname !== url.hostname) return response;
  const answer = answerChallenge(
    response.headers['www-authenticate'] ?? '',
    login,
    details.method ?? 'GET',
    challenger,
  );
  if (answer === undefined) return response;
  response.body.destroy();
  const second = await send(response.url, answer);
  return { ...second, redirected: response.redirected || second.redirected };
}

function decompressed(body: Readable): Readable {
  // A failure reaches the reader, as an error of the last stream.
  return pipeline(body, createGunzip(), () => {});
}

async function fetchAny(
  task: Task,
  url: URL,
  options: UrlOptions,
  details: FetchDetails,
): Promise<Fetched> {
  if (url.protocol === 'file:' || url.protocol === 'ftp:') {
    const { body, size } = url.protocol === 'file:' ? openFile(url) : await openFtp(url, options);
    const msg = `OK (${size ?? 'unknown'} bytes)`;
    return {
      status: null,
      msg,
      headers: {},
      url: withoutCredentials(url.href),
      redirected: false,
      body,
    };
  }
  const response = await requestWithLogin(task, url, options, details);
  const { status, statusText, headers } = response;
  const hasBody =
    details.method !== 'HEAD' &&
    status !== 204 &&
    status !== 304 &&
    headers['content-length'] !== '0';
  const unpack =
    hasBody &&
    options.decompress !== false &&
    headers['content-encoding']?.toLowerCase() === 'gzip';
  return {
    ...response,
    msg:
      status < 300
        ? `OK (${headers['content-length'] ?? 'unknown'} bytes)`
        : `HTTP Error ${status}: ${statusText}`,
    body: unpack ? decompressed(response.body) : response.body,
  };
}

async function open(
  task: Task,
  url: string,
  options: UrlOptions,
  details: FetchDetails,
): Promise<Fetched> {
  if (!URL.canParse(url)) throw new ModuleFailure(`unknown url type: '${withoutCredentials(url)}'`);
  try {
    return await fetchAny(task, new URL(url), options, details);
  } catch (error) {
    throw new RequestFailure(error);
  }
}

/**
 * Reads an http, https, ftp or file address. Any HTTP status is an answer; only the lack of one is
 * a failure.
 */
export function fetchUrl(
  task: Task,
  url: string,
  options: UrlOptions,
  details: FetchDetails & { method?: 'GET' | 'HEAD' } = {},
): Promise<Fetched> {
  return open(task, url, options, details);
}

/** A POST, which only an action may make: it has an `Actor` to show. */
export function post(
  _actor: Actor,
  task: Task,
  url: string,
  details: FetchDetails,
): Promise<Fetched> {
  return open(task, url, {}, { ...details, method: 'POST' });
}

/**
 * As `fetchUrl`, with any method. One that may change something is a step, so this is not for check
 * mode.
 */
export async function* sendRequest(
  task: Task,
  url: string,
  options: UrlOptions,
  details: FetchDetails,
): Plan<Fetched> {
  const { method = 'GET' } = details;
  if (SAFE_METHODS.includes(method)) return await open(task, url, options, details);
  let fetched: Fetched | undefined;
  yield {
    kind: 'action',
    // The path or the query of an address may be a token.
    description: `send a ${method} request to ${URL.canParse(url) ? new URL(url).host : 'an address'}`,
    hasUnknownEffect: true,
    isIncidental: true,
    perform: async () => (fetched = await open(task, url, options, details)),
  };
  if (!fetched) throw new ModuleFailure(`A ${method} request cannot be made in check mode`);
  return fetched;
}
