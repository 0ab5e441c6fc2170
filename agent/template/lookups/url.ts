import { basicAuthorization, maskUrl } from '../../host/http/credentials.ts';
import { netrcCredentials } from '../../host/http/netrc.ts';
import type { RequestOptions } from '../../host/http/request.ts';
import { internalCommand, runProgramSync } from '../../host/programs.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { splitLines } from '../../values/text.ts';
import type { Value } from '../../values/value.ts';
import { asDict, type KeywordArguments, type Lookup, type TemplateContext } from '../plugin.ts';
import { LookupOptions } from './options.ts';
import { readPlain } from './repository-files.ts';

/** What `kedge --internal read-url` is given. */
export interface UrlJob {
  url: string;
  options: RequestOptions;
  /** Sent only once the server has asked for it. */
  authorization?: string;
}

const OPTIONS = {
  validate_certs: true,
  split_lines: true,
  use_proxy: true,
  username: null,
  password: null,
  headers: null,
  force: false,
  timeout: 10,
  http_agent: 'ansible-httpget',
  force_basic_auth: false,
  follow_redirects: 'urllib2',
  use_gssapi: false,
  use_netrc: true,
  unix_socket: null,
  ca_path: null,
  unredirected_headers: null,
  ciphers: null,
};

/** The options that a variable or a setting can give too, each with the end of their names. */
const CONFIGURABLE = Object.entries({
  force: 'force',
  timeout: 'timeout',
  http_agent: 'agent',
  force_basic_auth: 'force_basic_auth',
  follow_redirects: 'follow_redirects',
  use_gssapi: 'use_gssapi',
  use_netrc: 'use_netrc',
  unix_socket: 'unix_socket',
  ca_path: 'ca_path',
  unredirected_headers: 'unredir_headers',
  ciphers: 'ciphers',
});

type Options = LookupOptions<typeof OPTIONS>;

function optionsFrom(keywords: KeywordArguments, context: TemplateContext): Options {
  const given = new Map<string, Value>();
  for (const [name, suffix] of CONFIGURABLE) {
    const value =
      context.variable(`ansible_lookup_url_${suffix}`) ??
      context.scope.site.setting(`LOOKUP_URL_${suffix.toUpperCase()}`) ??
      null;
    if (value !== null) given.set(name, value);
  }
  return LookupOptions.read('url', OPTIONS, new Map([...given, ...keywords]), context.scope);
}

function redirectsFrom(options: Options): RequestOptions['redirects'] {
  const choice = options.choice('follow_redirects', [
    'urllib2',
    'safe',
    'all',
    'yes',
    'True',
    'none',
    'no',
    'False',
  ]);
  if (choice === 'urllib2' || choice === 'safe') return choice;
  return ['all', 'yes', 'True'].includes(choice) ? 'all' : 'none';
}

function jobFor(url: string, options: Options): UrlJob {
  const user = options.optionalText('username');
  const password = options.text('password');
  rememberSecret(password);
  const usesNetrc =
    user === undefined && options.bool('use_netrc') && URL.canParse(url) && !new URL(url).username;
  const credentials =
    user === undefined ? usesNetrc && netrcCredentials(new URL(url).hostname) : { user, password };
  const authorization = credentials ? basicAuthorization(credentials) : undefined;
  const given = asDict(options.raw('headers') ?? new Dict(), 'headers').entries();
  const headers = {
    'user-agent': options.text('http_agent'),
    'cache-control': options.bool('force') ? 'no-cache' : undefined,
    authorization: usesNetrc || options.bool('force_basic_auth') ? authorization : undefined,
    ...Object.fromEntries(given.map(([name, value]) => [str(name).toLowerCase(), str(value)])),
  };
  const timeoutMs = Number(options.text('timeout')) * 1000;
  if (!(timeoutMs > 0))
    throw new KedgeError("The url lookup's timeout must be a number of seconds");
  const request: RequestOptions = {
    headers,
    timeoutMs,
    redirects: redirectsFrom(options),
    unredirectedHeaders: toList(options.raw('unredirected_headers')).map(str),
    insecure: !options.bool('validate_certs'),
    useProxy: options.bool('use_proxy'),
    unixSocket: options.optionalText('unix_socket'),
    ca: options.optionalText('ca_path'),
    ciphers: toList(options.raw('ciphers')).map(str).join(':') || undefined,
  };
  return { url, options: request, authorization };
}

export const url: Lookup = (terms, keywords, context) => {
  const options = optionsFrom(keywords, context);
  if (options.bool('use_gssapi'))
    throw new KedgeError('The url lookup cannot honour use_gssapi: kedge has no Kerberos');
  const read = (address: string): string => {
    if (address.startsWith('file://'))
      return readPlain(context.scope, decodeURIComponent(new URL(address).pathname)).toString();
    const { rc, stdout, stderr } = runProgramSync(internalCommand('read-url'), {
      input: JSON.stringify(jobFor(address, options)),
    });
    if (rc !== 0)
      throw new KedgeError(stderr.trim() || `Failed lookup url for ${maskUrl(address)}`);
    return stdout;
  };
  return terms
    .map(str)
    .flatMap((address) =>
      options.bool('split_lines') ? splitLines(read(address)) : read(address),
    );
};
