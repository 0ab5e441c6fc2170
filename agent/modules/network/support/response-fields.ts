import type { Fields } from '../../../values/convert.ts';
import { Dict } from '../../../values/dict.ts';
import { JsonError, parseJson } from '../../../values/json.ts';
import { decodeBytes } from '../../../values/text.ts';
import type { Value } from '../../../values/value.ts';
import { cookieHeader, type CookieJar } from './cookie-jar.ts';
import type { Fetched } from './fetch.ts';

/** A server has no say in how a task ends. */
const RESERVED =
  /^(changed|failed|skipped|unreachable|rc|diff|warnings|results|json|content|_?ansible_.*|add_\w+)$/;

export function headerFields({ headers, url }: Fetched): Fields {
  const fields = Object.entries(headers)
    .map(([name, value = '']) => [name.replaceAll('-', '_'), [value].flat().join(', ')] as const)
    .filter(([name]) => !RESERVED.test(name));
  const { location } = headers;
  return {
    ...Object.fromEntries(fields),
    location:
      location !== undefined && URL.canParse(location, url)
        ? new URL(location, url).href
        : location,
  };
}

export function cookieFields(jar: CookieJar): Fields {
  const cookies = jar.all();
  return {
    cookies: new Dict(cookies.map(({ name, value }) => [name, value])),
    cookies_string: cookieHeader(cookies),
  };
}

export function isJson({ headers }: Fetched): boolean {
  return /[/+](json|javascript)\s*($|[;,])/i.test(headers['content-type'] ?? '');
}

export function decodeContent({ headers }: Fetched, bytes: Buffer): string {
  const charset = /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '')?.[1];
  if (charset === undefined || /^utf-?8$/i.test(charset)) return decodeBytes(bytes);
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return decodeBytes(bytes);
  }
}

export function jsonIn(content: string): Value | undefined {
  try {
    return parseJson(content.replace(/^\ufeff/, ''));
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}
