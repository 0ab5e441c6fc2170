import { createHash, randomBytes } from 'node:crypto';
import { basicAuthorization } from '../../../host/http/credentials.ts';
import type { Credentials } from '../../../host/http/netrc.ts';

const DIGEST_HASHES: Record<string, string> = {
  MD5: 'md5',
  SHA: 'sha1',
  'SHA-256': 'sha256',
  'SHA-512-256': 'sha512-256',
};

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

function parametersOf(challenge: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = '', inQuotes, bare] of challenge.matchAll(
    /(\w+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*))/g,
  )) {
    const key = name.toLowerCase();
    if (!parameters.has(key)) parameters.set(key, inQuotes?.replace(/\\(.)/g, '$1') ?? bare ?? '');
  }
  return parameters;
}

/** RFC 7616. */
function digestAuthorization(
  challenge: string,
  login: Credentials,
  method: string,
  uri: string,
): string | undefined {
  const given = parametersOf(challenge);
  const { realm = '', nonce = '', algorithm = 'MD5', opaque, qop } = Object.fromEntries(given);
  const hashName = DIGEST_HASHES[algorithm.toUpperCase().replace('-SESS', '')];
  if (hashName === undefined) return undefined;
  const hash = (...parts: string[]): string =>
    createHash(hashName).update(parts.join(':')).digest('hex');
  const cnonce = randomBytes(8).toString('hex');
  const secret = hash(login.user, realm, login.password);
  const session = /-sess$/i.test(algorithm) ? hash(secret, nonce, cnonce) : secret;
  const protection = qop === undefined ? [] : ['00000001', cnonce, 'auth'];
  const response = hash(session, nonce, ...protection, hash(method, uri));
  const texts = {
    username: login.user,
    realm,
    nonce,
    uri,
    response,
    ...(opaque === undefined ? {} : { opaque }),
  };
  const fields = Object.entries(texts).map(([name, text]) => `${name}=${quoted(text)}`);
  if (qop !== undefined) fields.push('qop=auth', 'nc=00000001', `cnonce="${cnonce}"`);
  return `Digest ${fields.join(', ')}, algorithm=${algorithm}`;
}

/**
 * The Authorization header that answers a WWW-Authenticate header, if its scheme is Digest or
 * Basic.
 */
export function answerChallenge(
  header: string,
  login: Credentials,
  method: string,
  url: URL,
): string | undefined {
  const digest = /(?:^|,)\s*Digest\s(.*)/i.exec(header)?.[1];
  if (digest !== undefined)
    return digestAuthorization(digest, login, method, url.pathname + url.search);
  return /(?:^|,)\s*Basic\b/i.test(header) ? basicAuthorization(login) : undefined;
}
