// Which Authorization headers to try on a server, and in what order.
import { readText } from '../../host/files.ts';
import { basicAuthorization, credentialsIn, decodePart } from '../../host/http/credentials.ts';
import type { Credentials } from '../../host/http/netrc.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { storedCredentials } from './stored-credentials.ts';
import type { Access } from './transport.ts';
import type { UserConfig } from './user-config.ts';

/** The value of an Authorization header, or ANONYMOUS. */
export type Login = string;

export const ANONYMOUS: Login = '';

/**
 * Most forges take any name with a token. GitHub's app tokens need the first, and Bitbucket Cloud's
 * the others.
 */
const TOKEN_USERS = ['x-access-token', 'x-token-auth'];
const BITBUCKET_TOKEN_USERS = ['x-token-auth', 'x-bitbucket-api-token-auth'];

/** Whether what is meant for one address may be sent to another. */
export function sharesCredentials(owner: URL, url: URL): boolean {
  return owner.origin === url.origin || (url.protocol === 'https:' && owner.host === url.host);
}

/** The address of the host's own repository, if `url` is on its server. */
export function repositoryBeside(url: URL, { repo }: Access, config: UserConfig): URL | undefined {
  const rewritten = config.rewrite(repo);
  const main =
    /^https?:/i.test(rewritten) && URL.canParse(rewritten) ? new URL(rewritten) : undefined;
  return main && sharesCredentials(main, url) ? main : undefined;
}

function basic(credentials: Credentials): Login {
  rememberSecret(credentials.password);
  return basicAuthorization(credentials);
}

function* tokenLogins(path: string, user: string, url: URL): Generator<Login> {
  const text = readText(path)?.trim();
  if (!text)
    throw new Error(`the token file ${path} is ${text === undefined ? 'missing' : 'empty'}`);
  const colon = text.indexOf(':');
  const password = text.slice(colon + 1);
  if (colon >= 0) {
    yield basic({ user: text.slice(0, colon), password });
    return;
  }
  if (user !== '') yield basic({ user, password });
  const names = url.hostname === 'bitbucket.org' ? BITBUCKET_TOKEN_USERS : TOKEN_USERS;
  for (const name of names) yield basic({ user: name, password });
  // Bitbucket Data Center's project and repository tokens belong to no user, and GitLab's API takes
  // no other form.
  yield `Bearer ${password}`;
}

/**
 * What was given to kedge goes with the first request. What git has stored goes only to a server
 * that has refused a request without it, since a stale entry would shut a public repository.
 * @param url where the request goes
 * @param named the address as it was given, before any redirect
 */
export async function* loginsFor(
  url: URL,
  named: URL,
  access: Access,
  config: UserConfig,
): AsyncGenerator<Login> {
  const main = repositoryBeside(url, access, config);
  const owners = [sharesCredentials(named, url) ? named : undefined, main];
  const owner = owners.find((each) => each?.username || each?.password);
  const user = decodePart(owner?.username ?? '');
  const tokenFile = main && access.tokenFile;
  const given = owner?.password ? credentialsIn(owner) : undefined;
  if (given) yield basic(given);
  else if (tokenFile) yield* tokenLogins(tokenFile, user, url);
  yield ANONYMOUS;
  if (given || tokenFile) return;

  const asked = new URL(url);
  asked.username = owner?.username ?? '';
  let isNamed = false;
  for await (const credentials of storedCredentials(asked, config, access)) {
    isNamed = true;
    yield basic(credentials);
  }
  // With no password from anywhere, the user is a token.
  if (user !== '' && !isNamed) rememberSecret([user, asked.username]);
  if (user !== '') yield basicAuthorization({ user, password: '' });
}
