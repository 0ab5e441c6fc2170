import { MASK, rememberSecret } from '../../values/secrets.ts';
import type { Credentials } from './netrc.ts';

/** Undoes %XX escapes. Text with a stray % stays as it is. */
export function decodePart(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/**
 * The user and password in a URL. They are noted as secrets; with no password, the user is a token.
 */
export function credentialsIn({ username, password }: URL): Credentials | undefined {
  if (username === '' && password === '') return undefined;
  const secret = password === '' || password === 'x-oauth-basic' ? username : password;
  rememberSecret([secret, decodePart(secret)]);
  return { user: decodePart(username), password: decodePart(password) };
}

export function basicAuthorization({ user, password }: Credentials): string {
  const encoded = Buffer.from(`${user}:${password}`).toString('base64');
  rememberSecret(encoded);
  return `Basic ${encoded}`;
}

/** An SSH user is no secret, but before an HTTP host even a lone name may be a token. */
const USER_INFO =
  /^((?:\w+\+)?(?:https?|ftps?):\/\/).*@(?=[^@/]*(?:\/|$))|^(\w+:\/\/)[^/@]*:[^/]*@/i;

function replaceUserInfo(url: string, replacement: string): string {
  // A URL that parses has its credentials before the first slash. One that does not may have a
  // slash in its password.
  const end = URL.canParse(url) ? url.indexOf('/', url.indexOf('//') + 2) : -1;
  const head = end < 0 ? url : url.slice(0, end);
  const tail = url.slice(head.length);
  return (
    head.replace(USER_INFO, (_all, web?: string, other?: string) => (web ?? other) + replacement) +
    tail
  );
}

/** A URL as messages show it. */
export function maskUrl(url: string): string {
  return replaceUserInfo(url, `${MASK}@`);
}

/** A URL as it may be stored. */
export function withoutCredentials(url: string): string {
  return replaceUserInfo(url, '');
}
