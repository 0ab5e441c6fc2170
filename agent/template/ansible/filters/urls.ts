import { unescape } from 'node:querystring';
import { toDict } from '../../../values/convert.ts';
import type { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { asText, plain, withParameters, type Filter } from '../../plugin.ts';

const URL_PARTS =
  /^(?:([a-zA-Z][a-zA-Z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s;
const AUTHORITY = /^(?:([^:]*)(?::(.*))?@)?(?:\[([^\]]*)\][^:]*|([^:]*))(?::(.*))?$/s;

/** Python's `urlsplit`, which unlike `URL` neither checks nor normalizes. */
export function splitUrl(url: string): {
  scheme: string;
  netloc: string;
  path: string;
  query: string;
  fragment: string;
} {
  const [, scheme = '', netloc = '', path = '', query = '', fragment = ''] =
    URL_PARTS.exec(url.replace(/[\t\r\n]/g, '')) ?? [];
  return { scheme: scheme.toLowerCase(), netloc, path, query, fragment };
}

function componentsOf(url: string): Dict {
  const { scheme, netloc, path, query, fragment } = splitUrl(url);
  if (netloc.includes('[') !== netloc.includes(']')) throw new KedgeError('Invalid IPv6 URL');
  const [, username = null, password = null, bracketed, host = bracketed, digits] =
    AUTHORITY.exec(netloc) ?? [];
  if (digits && !(/^\d+$/.test(digits) && Number(digits) < 65536))
    throw new KedgeError(`'${digits}' is not a port`);
  const hostname = host?.replace(/^[^%]*/, (name) => name.toLowerCase()) || null;
  const port = digits ? Number(digits) : null;
  return toDict({ fragment, hostname, netloc, password, path, port, query, scheme, username });
}

export const filters: Record<string, Filter> = {
  urlsplit: withParameters({ query: '', alias: 'urlsplit' }, (value, { query, alias }) => {
    const components = componentsOf(asText(value, 'the URL'));
    const found = query === '' ? components : components.get(query);
    if (found === undefined)
      throw new KedgeError(`${str(alias)}: unknown URL component: ${str(query)}`);
    return found;
  }),
  urldecode: plain((value) =>
    asText(value, 'the text to decode')
      .replaceAll('+', ' ')
      .replace(/(?:%[\da-f]{2})+/gi, (run) => unescape(run)),
  ),
};
