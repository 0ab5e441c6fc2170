import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { dumpJson } from '../../../values/json.ts';
import { str } from '../../../values/repr.ts';
import { truthy } from '../../../values/compare.ts';
import type { Value } from '../../../values/value.ts';
import { childrenOf, parseXml, type XmlElement } from '../../../values/xml/parse.ts';
import { asDict, asInt, asText, REQUIRED, withParameters, type Filter } from '../../plugin.ts';
import { oneOf } from '../arguments.ts';
import { extractBySpec } from '../xml-spec.ts';

/**
 * In the convention of xmltodict: `@name` for an attribute, `#text` for text, a list for a name
 * that repeats.
 */
function fromElement(element: XmlElement): Value {
  const dict = new Dict([...element.attributes].map(([name, value]) => [`@${name}`, value]));
  for (const child of childrenOf(element)) {
    const earlier = dict.get(child.name);
    const value = fromElement(child);
    if (Array.isArray(earlier)) earlier.push(value);
    else dict.set(child.name, earlier === undefined ? value : [earlier, value]);
  }
  const text = element.content
    .filter((part) => typeof part === 'string')
    .join('')
    .trim();
  if (dict.size === 0) return text || null;
  return text ? dict.set('#text', text) : dict;
}

const escapeText = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

function quoteAttribute(text: string): string {
  const escaped = escapeText(text).replace(/[\t\n\r]/g, (char) => `&#${char.charCodeAt(0)};`);
  return escaped.includes('"') && !escaped.includes("'")
    ? `'${escaped}'`
    : `"${escaped.replaceAll('"', '&quot;')}"`;
}

function toElements(name: string, value: Value, margin: string, step: string): string[] {
  if (Array.isArray(value))
    return value.flatMap((item) =>
      toElements(name, Array.isArray(item) ? str(item) : item, margin, step),
    );
  let attributes = '';
  let children = '';
  let text = '';
  if (value instanceof Dict) {
    for (const [key, item] of value) {
      if (key === '#text') text = str(item);
      else if (str(key).startsWith('@'))
        attributes += ` ${str(key).slice(1)}=${quoteAttribute(str(item))}`;
      else
        children += toElements(str(key), item, margin + step, step)
          .map((line) => `${line}\n`)
          .join('');
    }
  } else if (value !== null) text = typeof value === 'boolean' ? String(value) : str(value);
  const nested =
    value instanceof Dict &&
    value.keys().some((key) => key !== '#text' && !str(key).startsWith('@'));
  const content = nested ? `\n${children}${escapeText(text)}${margin}` : escapeText(text);
  return [`${margin}<${name}${attributes}>${content}</${name}>`];
}

export const filters: Record<string, Filter> = {
  from_xml: withParameters({ engine: 'xmltodict' }, (value, { engine }) => {
    oneOf(engine, ['xmltodict'], 'the engine');
    const root = parseXml(asText(value, 'the XML'), false);
    return dumpJson(new Dict([[root.name, fromElement(root)]]));
  }),

  to_xml: withParameters(
    { engine: 'xmltodict', indent: 'tabs', indent_width: 4, full_document: true },
    (value, given) => {
      oneOf(given.engine, ['xmltodict'], 'the engine');
      const step =
        oneOf(given.indent, ['tabs', 'spaces'], 'indent') === 'tabs'
          ? '\t'
          : ' '.repeat(asInt(given.indent_width));
      const roots = asDict(value, 'the input of to_xml')
        .entries()
        .flatMap(([name, item]) => toElements(str(name), item, '', step));
      if (!truthy(given.full_document)) return roots.join('');
      if (roots.length !== 1) throw new KedgeError('an XML document must have exactly one root');
      return `<?xml version="1.0" encoding="utf-8"?>\n${roots.join('')}`;
    },
  ),

  parse_xml: withParameters({ tmpl: REQUIRED }, (value, { tmpl }, { context }) =>
    extractBySpec(asText(value, 'the XML'), asText(tmpl, 'the path of the spec'), context),
  ),
};
