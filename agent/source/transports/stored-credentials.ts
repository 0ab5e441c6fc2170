// The credentials that git would find for a server that has asked for some. They are only read:
// nothing is stored or erased.
import { readText } from '../../host/files.ts';
import { decodePart } from '../../host/http/credentials.ts';
import { netrcCredentials, type Credentials } from '../../host/http/netrc.ts';
import { expandHome } from '../../host/paths.ts';
import { findProgram, runProgram } from '../../host/programs.ts';
import type { Access } from './transport.ts';
import { isTrue, xdgGitFile, type UserConfig } from './user-config.ts';

/** What is asked for, in the words of git's credential protocol. */
interface Query {
  protocol: string;
  host: string;
  path?: string;
  username?: string;
  password?: string;
}

const STORE_HELPER = /^store(?:\s+--file[= ]\s*(["']?)([^$`]+)\1)?\s*$/;

function pathOf(url: URL): string {
  return decodePart(url.pathname).replace(/^\/+|\/+$/g, '');
}

function fitsQuery(entry: URL, { protocol, host, path, username }: Query): boolean {
  if (entry.protocol !== `${protocol}:` || entry.host !== host) return false;
  if (path !== undefined && pathOf(entry) !== path) return false;
  return username === undefined || decodePart(entry.username) === username;
}

/** git's own `store` helper, for hosts that have no git. The first whole entry that fits counts. */
function askStore(file: string | undefined, query: Query): Partial<Query> {
  const files =
    file === undefined
      ? [expandHome('~/.git-credentials'), xdgGitFile('credentials')]
      : [expandHome(file)];
  const entry = files
    .flatMap((path) => (readText(path) ?? '').split('\n'))
    // The helper writes the colon before a port as %3a.
    .map((line) => line.replace(/%3a(\d+)(?=\/|\s*$)/i, ':$1'))
    .filter((line) => /^\w+:\/\/[^/]*:[^/]*@/.test(line) && URL.canParse(line))
    .map((line) => new URL(line))
    .find((url) => fitsQuery(url, query));
  return entry
    ? { username: decodePart(entry.username), password: decodePart(entry.password) }
    : {};
}

function commandOf(helper: string): string {
  if (helper.startsWith('!')) return helper.slice(1);
  if (helper.startsWith('/')) return helper;
  return findProgram('git') ? `git credential-${helper}` : `git-credential-${helper}`;
}

async function outputOf(
  argv: string[],
  input: string,
  { fetchTimeoutMs, signal }: Access,
): Promise<string> {
  const env = { ...process.env, GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never' };
  // As in git, a helper that fails has no answer, and the next is asked.
  const done = await runProgram(argv, { env, input, timeoutMs: fetchTimeoutMs, signal }).catch(
    () => undefined,
  );
  return done?.stdout ?? '';
}

async function askHelper(
  helper: string,
  query: Query,
  access: Access,
): Promise<Partial<Query> & { quit?: string }> {
  const store = STORE_HELPER.exec(helper);
  if (store) return askStore(store[2], query);
  const fields = Object.entries(query).filter(([, value]) => value !== undefined);
  const input = fields.map(([name, value]) => `${name}=${value}\n`).join('');
  const output = await outputOf(['sh', '-c', `${commandOf(helper)} get`], input, access);
  const answers = [...output.matchAll(/^(username|password|quit)=(.*)$/gm)];
  return Object.fromEntries(answers.map(([, name = '', value]) => [name, value]));
}

async function askProgram(program: string, query: Query, access: Access): Promise<void> {
  const ask = async (what: string, user: string): Promise<string | undefined> => {
    const prompt = `${what} for '${query.protocol}://${user}${query.host}': `;
    return (await outputOf([program, prompt], '', access)).split(/\r?\n/)[0] || undefined;
  };
  query.username ??= await ask('Username', '');
  query.password ??= await ask('Password', `${query.username}@`);
}

async function fromHelpers(
  url: URL,
  config: UserConfig,
  access: Access,
): Promise<Credentials | undefined> {
  const query: Query = {
    protocol: url.protocol.slice(0, -1),
    host: url.host,
    path: isTrue(config.get('credential.usehttppath', url)) ? pathOf(url) : undefined,
    username: decodePart(url.username) || config.get('credential.username', url),
  };
  // A line break would let a submodule's URL ask a helper for another host's password.
  if (/[\0\r\n]/.test(`${query.path}${query.username}`)) return undefined;
  const isConfigured = config.get('credential.helper', url) !== undefined;
  for (const helper of isConfigured ? config.list('credential.helper', url) : ['store']) {
    const { quit, ...answer } = await askHelper(helper, query, access);
    Object.assign(query, answer);
    if (query.username !== undefined && query.password !== undefined) break;
    if (isTrue(quit)) return undefined;
  }
  const askPass = process.env.GIT_ASKPASS || config.get('core.askpass');
  if (askPass) await askProgram(expandHome(askPass), query, access);
  return query.password === undefined
    ? undefined
    : { user: query.username ?? '', password: query.password };
}

/** In the order in which git tries them. A user name in the URL narrows the choice. */
export async function* storedCredentials(
  url: URL,
  config: UserConfig,
  access: Access,
): AsyncGenerator<Credentials> {
  const inNetrc = netrcCredentials(
    url.hostname,
    process.env,
    decodePart(url.username) || undefined,
  );
  if (inNetrc) yield inNetrc;
  const helped = await fromHelpers(url, config, access);
  if (helped) yield helped;
}
