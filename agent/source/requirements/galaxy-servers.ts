// The Galaxy servers that a requirement may come from, and how to log in to each.
import { dirname, join, resolve } from 'node:path';
import { basicAuthorization, maskUrl } from '../../host/http/credentials.ts';
import { expandPath } from '../../host/paths.ts';
import { parseBoolean } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { unquote } from '../../values/key-values.ts';
import { str } from '../../values/repr.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { FetchError } from '../errors.ts';
import { getJson, isPassing, NotFound, type Client } from './download.ts';
import { loadYamlFile } from './parse.ts';
import type { Requirement, Sources } from './requirement.ts';

/** A server that has answered. */
export interface Connection extends Client {
  /** Where it has each version of the API. */
  readonly apis: ReadonlyMap<string, string>;
}

export interface Server {
  readonly url: string;
  /** It is asked once a run, also if it does not answer. */
  connect(): Promise<Connection>;
}

type Setting = (key: string) => string | undefined;

const known = new WeakMap<Sources, Map<string, Server>>();

/** What `ansible-galaxy` keeps for the server that has no section of its own. */
function tokenInFile({ config }: Sources): string | undefined {
  const { cwd, env } = config.surroundings;
  const written = config.entry('galaxy', 'token_path')?.text;
  const named = env.ANSIBLE_GALAXY_TOKEN_PATH || (written && unquote(written));
  const base =
    env.ANSIBLE_GALAXY_TOKEN_PATH || config.file === undefined ? cwd : dirname(config.file);
  const file = named
    ? resolve(base, expandPath(named, env))
    : join(config.text('ANSIBLE_HOME') ?? '', 'galaxy_token');
  try {
    const data = loadYamlFile(file);
    return (data instanceof Dict && str(data.get('token') ?? '')) || undefined;
  } catch {
    // The parser's error would quote the token.
    throw new KedgeError(`Cannot read ${file} as YAML with the key 'token'`);
  }
}

/**
 * Red Hat's Automation Hub: its single sign-on gives a short-lived token for a lasting one, or for
 * a client's secret.
 */
async function signOn(
  url: string,
  setting: Setting,
  token: string | undefined,
  client: Client,
): Promise<string> {
  const form = new URLSearchParams({ client_id: setting('client_id') ?? 'cloud-services' });
  const secret = setting('client_secret');
  rememberSecret(secret ?? '');
  form.set('grant_type', token === undefined ? 'client_credentials' : 'refresh_token');
  if (token !== undefined) form.set('refresh_token', token);
  if (secret !== undefined) form.set('client_secret', secret);
  const { access_token: given } = await getJson<{ access_token?: string }>(url, client, form).catch(
    (error: unknown) => {
      throw error instanceof NotFound ? new FetchError(error.message) : error;
    },
  );
  if (typeof given !== 'string') throw new FetchError(`${maskUrl(url)} gave no access token`);
  rememberSecret(given);
  return `Bearer ${given}`;
}

async function authorizationOf(
  setting: Setting,
  token: string | undefined,
  client: Client,
): Promise<string | undefined> {
  const user = setting('username');
  const password = setting('password') ?? '';
  const signOnUrl = setting('auth_url');
  rememberSecret([token ?? '', password]);
  if (user) return basicAuthorization({ user, password });
  if (signOnUrl && (token ?? setting('client_secret')))
    return signOn(signOnUrl, setting, token, client);
  return token && `Token ${token}`;
}

/** The API is at the server's URL, or under api/ there. */
async function findApis(url: string, client: Client): Promise<Map<string, string>> {
  const roots = url.endsWith('/api/') ? [url] : [`${url}api/`, url];
  let failure: unknown;
  for (const root of url.includes('/api/') ? roots.reverse() : roots) {
    try {
      const answer = await getJson<{ available_versions?: Record<string, string> }>(root, client);
      const versions = Object.entries(answer.available_versions ?? {});
      if (versions.length > 0)
        return new Map(versions.map(([name, path]) => [name, root + path.replace(/\/*$/, '/')]));
    } catch (error) {
      if (!(error instanceof FetchError) || isPassing(error)) throw error;
      if (!(error instanceof NotFound)) failure ??= error;
    }
  }
  throw failure ?? new KedgeError(`${maskUrl(url)} is not a Galaxy server`);
}

/** @param name a URL, or the name of a [galaxy_server.NAME] section */
function serverOf(name: string, sources: Sources, isDefault = false): Server {
  const { config, access } = sources;
  const setting: Setting = (key) =>
    config.surroundings.env[`ANSIBLE_GALAXY_SERVER_${name}_${key}`.toUpperCase()] ||
    unquote(config.entry(`galaxy_server.${name}`, key)?.text ?? '') ||
    undefined;
  const url = (setting('url') ?? name).replace(/\/*$/, '/');
  const connect = async (): Promise<Connection> => {
    if (!/^https?:/.test(url) || !URL.canParse(url))
      throw new KedgeError(`The Galaxy server ${maskUrl(name)} has no URL`);
    const insecure =
      parseBoolean(setting('validate_certs')) === false || config.bool('GALAXY_IGNORE_CERTS');
    const timeoutMs = Number(setting('timeout')) * 1000 || access.fetchTimeoutMs;
    const stranger = { sources, origin: new URL(url).origin, insecure, timeoutMs };
    const usesFile = isDefault && setting('url') === undefined;
    const token =
      setting('token') ?? sources.token ?? (usesFile ? tokenInFile(sources) : undefined);
    const client = { ...stranger, authorization: await authorizationOf(setting, token, stranger) };
    return { ...client, apis: await findApis(url, client) };
  };
  let connection: Promise<Connection> | undefined;
  const servers = known.get(sources) ?? new Map<string, Server>();
  const key = `${isDefault} ${name}`;
  const server = servers.get(key) ?? { url, connect: () => (connection ??= connect()) };
  known.set(sources, servers.set(key, server));
  return server;
}

export function serversFor({ server: source }: Requirement, sources: Sources): Server[] {
  const { config } = sources;
  const listed = config.list('GALAXY_SERVER_LIST').map((name) => serverOf(name, sources));
  if (source === undefined && sources.server === undefined && listed.length > 0) return listed;
  const usual = serverOf(sources.server ?? config.text('GALAXY_SERVER') ?? '', sources, true);
  const named = source === undefined ? usual : serverOf(source, sources);
  return [
    listed.find((server) => server === named) ??
      [...listed, usual].find(({ url }) => url === named.url) ??
      named,
  ];
}
