import { characterEntitiesHtml4 } from 'character-entities-html4';
import { truthy } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { dumpJson } from '../../values/json.ts';
import { repr, str } from '../../values/repr.ts';
import { encodeText } from '../../values/text.ts';
import { Undefined, type Value } from '../../values/value.ts';
import { splitWords } from '../methods/search.ts';
import { plain, withParameters, type Filter } from '../plugin.ts';
import { asDict, asInt, asText } from '../runtime/arguments.ts';
import { escapeHtml } from '../runtime/provenance.ts';
import { isIterable, iterate } from '../runtime/sequences.ts';

const escape = plain((value) => escapeHtml(str(value)));

function percentEncode(value: Value, unsafe: RegExp): string {
  const bytes = Buffer.isBuffer(value) ? value : encodeText(str(value));
  return bytes
    .toString('latin1')
    .replace(unsafe, (char) => `%${Buffer.from(char, 'latin1').toString('hex').toUpperCase()}`);
}

function queryPair(pair: Value): string {
  const parts = iterate(pair);
  if (parts.length !== 2)
    throw new KedgeError(`urlencode needs pairs, and ${repr(pair)} is not one`);
  return parts.map((part) => percentEncode(part, /[^\w.~ -]/g).replaceAll(' ', '+')).join('=');
}

function decodeEntities(text: string): string {
  if (!text.includes('&')) return text;
  const named = new Map([...Object.entries(characterEntitiesHtml4), ['apos', "'"]]);
  return text.replace(
    /&(?:#(\d+|x[\da-f]+);?|(\w+);)/gi,
    (whole, digits: string | undefined, name: string) => {
      if (digits === undefined) return named.get(name) ?? whole;
      const code = Number(`0${digits}`);
      return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : '\ufffd';
    },
  );
}

export const HTML_FILTERS: Record<string, Filter> = {
  escape,
  e: escape,
  forceescape: escape,
  safe: plain(str),
  striptags: plain((value) =>
    decodeEntities(
      splitWords(
        str(value)
          .replace(/<!--.*?-->/gs, '')
          .replace(/<.*?>/gs, ''),
      ).join(' '),
    ),
  ),
  urlencode: plain((value) => {
    if (typeof value === 'string' || !isIterable(value)) return percentEncode(value, /[^\w.~/-]/g);
    return (value instanceof Dict ? value.entries() : iterate(value)).map(queryPair).join('&');
  }),
  tojson: withParameters({ indent: null }, (value, { indent }) => {
    const spacing = indent === null || typeof indent === 'string' ? indent : asInt(indent);
    const json = dumpJson(value, { sortKeys: true, indent: spacing ?? undefined });
    return json.replace(/[<>&']/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);
  }),
  xmlattr: withParameters({ autospace: true }, (value, { autospace }) => {
    const given = asDict(value, 'what xmlattr is given')
      .entries()
      .filter(([, item]) => item !== null && !(item instanceof Undefined));
    const attributes = given.map(([key, item]) => {
      if (/[\s/>=]/.test(asText(key, 'the name of an attribute')))
        throw new KedgeError(`Invalid character in attribute name: ${repr(key)}`);
      return `${escapeHtml(str(key))}="${escapeHtml(str(item))}"`;
    });
    return (truthy(autospace) && given.length > 0 ? ' ' : '') + attributes.join(' ');
  }),
};
