// Requests to a git server, with the credentials, authorities, proxy and headers that git would
// use.
import { request, type HttpResponse, type RequestOptions } from '../../host/http/request.ts';
import { expandHome } from '../../host/paths.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { ANONYMOUS, loginsFor, sharesCredentials, type Login } from './logins.ts';
import type { Access } from './transport.ts';
import { isTrue, UserConfig } from './user-config.ts';

export interface SessionRequest extends RequestOptions {
  /** The statuses after which the next credentials are tried. Default: 401. */
  refusals?: readonly number[];
}

const UNAUTHORIZED = 401;

function extraHeaders(config: UserConfig, url: URL): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const line of config.list('http.extraheader', url)) {
    const [, name, value = ''] = /^([\w-]+):\s*(.*)$/.exec(line) ?? [];
    if (name === undefined) continue;
    if (/auth|token|secret|key|cookie/i.test(name)) rememberSecret(value.split(' '));
    headers[name.toLowerCase()] = value;
  }
  return headers;
}

function connectionOptions(config: UserConfig, url: URL, access: Access): RequestOptions {
  const { env } = process;
  const file = (variable: string, key: string): string | undefined => {
    const path = env[variable] || config.get(key, url);
    return path ? expandHome(path) : undefined;
  };
  const proxy = config.get('http.proxy', url);
  return {
    extraCa: [access.caFile, file('GIT_SSL_CAINFO', 'http.sslcainfo')].filter(
      (path) => path !== undefined,
    ),
    clientCert: file('GIT_SSL_CERT', 'http.sslcert'),
    clientKey: file('GIT_SSL_KEY', 'http.sslkey'),
    insecure: isTrue(env.GIT_SSL_NO_VERIFY) || !isTrue(config.get('http.sslverify', url) ?? 'true'),
    useProxy: proxy !== '',
    env: proxy ? { ...env, http_proxy: proxy, https_proxy: proxy } : env,
    timeoutMs: access.fetchTimeoutMs,
  };
}

export class HttpSession {
  /** What each origin took last. It is tried first, so that a poll stays one request. */
  private readonly accepted = new Map<string, Login>();

  /** @param named the repository's address as it was given */
  constructor(
    private readonly named: URL,
    private readonly access: Access,
  ) {}

  /**
   * Returns the first response that is no refusal, or else the first refusal. A request that has an
   * `authorization` header of its own is sent once, as it is.
   * @param base the repository that the request is about, by which git's settings and credentials
   * are chosen
   */
  async request(base: URL, path: string, options: SessionRequest = {}): Promise<HttpResponse> {
    const config = new UserConfig();
    const scope = new URL(base);
    if (sharesCredentials(this.named, base)) scope.username = this.named.username;
    const extra = extraHeaders(config, scope);
    const headers = { ...extra, ...options.headers };
    const settings = connectionOptions(config, scope, this.access);
    const send = (login: Login): Promise<HttpResponse> =>
      request(base.origin + path, {
        ...settings,
        ...options,
        insecure: settings.insecure || options.insecure,
        headers: { ...headers, authorization: login || undefined },
        unredirectedHeaders: Object.keys(extra),
      });
    if (headers.authorization) return send(headers.authorization);

    const { refusals = [UNAUTHORIZED] } = options;
    const refused = new Map<Login, HttpResponse>();
    for await (const login of this.logins(base, config)) {
      if (refused.has(login)) continue;
      const response = await send(login);
      // To a stranger, some servers deny that the repository exists. That says less than their
      // first answer.
      const isStranger =
        login === ANONYMOUS && refused.size > 0 && [403, 404].includes(response.status);
      if (!refusals.includes(response.status) && !isStranger) {
        if (response.status < 400) this.accepted.set(base.origin, login);
        return response;
      }
      response.body.destroy();
      refused.set(login, response);
    }
    this.accepted.delete(base.origin);
    const [first] = refused.values();
    return { ...(first as HttpResponse), bytes: () => Promise.resolve(Buffer.alloc(0)) };
  }

  private async *logins(base: URL, config: UserConfig): AsyncGenerator<Login> {
    const known = this.accepted.get(base.origin);
    if (known !== undefined) yield known;
    yield* loginsFor(base, this.named, this.access, config);
  }
}
