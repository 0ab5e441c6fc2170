import { readText } from '../../host/files.ts';
import { credentialsIn } from '../../host/http/credentials.ts';
import { netrcCredentials, type Credentials } from '../../host/http/netrc.ts';
import { expandHome } from '../../host/paths.ts';
import { rememberSecret } from '../../values/secrets.ts';
import type { Access } from './transport.ts';

/** GitHub's app tokens need this name, and other forges take any. */
const TOKEN_USER = 'x-access-token';

/** Whether what is meant for one address may be sent to another. */
function sharesCredentials(owner: URL, url: URL): boolean {
  return owner.origin === url.origin || (url.protocol === 'https:' && owner.host === url.host);
}

function fromTokenFile(path: string, user: string | undefined): Credentials {
  const text = readText(path)?.trim();
  if (!text) throw new Error(`the token file ${path} is ${text === undefined ? 'missing' : 'empty'}`);
  const colon = text.indexOf(':');
  return { user: colon < 0 ? (user ?? TOKEN_USER) : text.slice(0, colon), password: text.slice(colon + 1) };
}

/** The file that git's `credential.helper=store` keeps. */
function fromGitCredentials(url: URL, user: string | undefined): Credentials | undefined {
  const lines = (readText(expandHome('~/.git-credentials')) ?? '').split('\n').filter((line) => URL.canParse(line));
  const entries = lines.map((line) => new URL(line)).filter(({ origin }) => origin === url.origin);
  return entries.map(credentialsIn).find((entry) => user === undefined || entry?.user === user);
}

/** The credentials for a request to `url`, which is the repository `named` or a place that it redirects to. */
export function credentialsFor(url: URL, named: URL, { repo, tokenFile }: Access): Credentials | undefined {
  const main = URL.canParse(repo) ? new URL(repo) : undefined;
  const owners = [named, main].filter((owner) => owner !== undefined).filter((owner) => sharesCredentials(owner, url));
  const inUrl = owners.map(credentialsIn).find((credentials) => credentials !== undefined);
  if (inUrl?.password) return inUrl;
  const found =
    tokenFile !== undefined && main && owners.includes(main)
      ? fromTokenFile(tokenFile, inUrl?.user)
      : (netrcCredentials(url.hostname, process.env, inUrl?.user) ?? fromGitCredentials(url, inUrl?.user));
  if (found) rememberSecret(found.password);
  return found ?? inUrl;
}
