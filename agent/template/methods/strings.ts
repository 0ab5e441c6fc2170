import { truthy } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { formatFields } from '../../values/format-fields.ts';
import { pad } from '../../values/format-number.ts';
import { character } from '../../values/format.ts';
import { checkLimit } from '../../values/limits.ts';
import { splitLines } from '../../values/text.ts';
import type { Value } from '../../values/value.ts';
import { asDict, asInt, asText, bind, REQUIRED } from '../runtime/arguments.ts';
import type { Methods } from '../runtime/callable.ts';
import { iterate, length } from '../runtime/sequences.ts';
import { strip, stripEnd, stripStart } from '../runtime/whitespace.ts';
import { encode } from './codecs.ts';
import { capitalize, isLower, isTitle, isUpper, swapCase, titleCase } from './letters.ts';
import { SEARCH_METHODS } from './search.ts';

type Method = Methods<string>[string];

function simple(run: (text: string) => Value): Method {
  return (text, call) => bind(call, {}) && run(text);
}

function stripper(run: typeof strip): Method {
  return (text, call) => {
    const { chars } = bind(call, { chars: null });
    return run(text, chars === null ? undefined : asText(chars));
  };
}

function padder(run: (text: string, width: number, fill: string) => string): Method {
  return (text, call) => {
    const { width, fillchar } = bind(call, { width: REQUIRED, fillchar: ' ' });
    if (length(asText(fillchar)) !== 1)
      throw new KedgeError('The fill character must be exactly one character long');
    return run(text, asInt(width), asText(fillchar));
  };
}

/** Python's `str.center`, which puts the odd character on the left where the width is odd. */
export function center(text: string, width: number, fill = ' '): string {
  const missing = Math.max(0, width - length(text));
  const left = Math.floor(missing / 2) + (missing % 2) * (width % 2);
  return pad(pad(text, width - missing + left, '>', fill), width, '<', fill);
}

export function joinTexts(parts: readonly string[], glue: string): string {
  checkLimit(
    'characters',
    parts.reduce((total, part) => total + part.length + glue.length, 0),
  );
  return parts.join(glue);
}

/** How a field such as `{0.name}` or `{0[key]}` finds its value. */
type MemberReader = (value: Value, key: string | number, isAttribute: boolean) => Value | undefined;

export function formatMethods(member: MemberReader): Methods<string> {
  return {
    format: (text, { args, keywords }) =>
      formatFields(text, { args, keyword: (name) => keywords.get(name), member }),
    format_map(text, call) {
      const { mapping } = bind(call, { mapping: REQUIRED });
      return formatFields(text, { args: [], keyword: (name) => asDict(mapping).get(name), member });
    },
  };
}

function codeOf(char: Value): number {
  if (typeof char === 'string' && length(char) !== 1)
    throw new KedgeError('the keys of a table must be single characters');
  return typeof char === 'string' ? (char.codePointAt(0) ?? 0) : asInt(char);
}

export const STRING_METHODS: Methods<string> = {
  ...SEARCH_METHODS,
  lower: simple((text) => text.toLowerCase()),
  upper: simple((text) => text.toUpperCase()),
  casefold: simple((text) =>
    text.replace(/[^ı]/gu, (char) => char.toLowerCase().toUpperCase().toLowerCase()),
  ),
  capitalize: simple(capitalize),
  title: simple(titleCase),
  swapcase: simple(swapCase),
  islower: simple(isLower),
  isupper: simple(isUpper),
  istitle: simple(isTitle),
  isalpha: simple((text) => /^\p{L}+$/u.test(text)),
  isalnum: simple((text) => /^[\p{L}\p{N}]+$/u.test(text)),
  isdecimal: simple((text) => /^\p{Nd}+$/u.test(text)),
  isdigit: simple((text) => /^[\p{Nd}²³¹⁰⁴-⁹₀-₉①-⑨]+$/u.test(text)),
  isnumeric: simple((text) => /^\p{N}+$/u.test(text)),
  isascii: simple((text) => /^[\0-\x7f]*$/.test(text)),
  isspace: simple((text) => text !== '' && strip(text) === ''),
  isprintable: simple((text) => !/(?! )[\p{C}\p{Z}]/u.test(text)),
  isidentifier: simple((text) => /^[\p{XIDS}_]\p{XIDC}*$/u.test(text)),
  strip: stripper(strip),
  lstrip: stripper(stripStart),
  rstrip: stripper(stripEnd),
  ljust: padder((text, width, fill) => pad(text, width, '<', fill)),
  rjust: padder((text, width, fill) => pad(text, width, '>', fill)),
  center: padder(center),
  splitlines: (text, call) => splitLines(text, truthy(bind(call, { keepends: false }).keepends)),
  join(glue, call) {
    const items = iterate(bind(call, { iterable: REQUIRED }).iterable);
    return joinTexts(
      items.map((item, at) => asText(item, `sequence item ${at}`)),
      glue,
    );
  },
  zfill(text, call) {
    const sign = /^[-+]?/.exec(text)?.[0] ?? '';
    return (
      sign +
      pad(
        text.slice(sign.length),
        asInt(bind(call, { width: REQUIRED }).width) - sign.length,
        '>',
        '0',
      )
    );
  },
  expandtabs(text, call) {
    const size = asInt(bind(call, { tabsize: 8 }).tabsize);
    checkLimit('characters', size * (text.split('\t').length - 1));
    return text.replace(/([^\t\r\n]*)([\t\r\n]|$)/g, (whole, run: string, end: string) =>
      end === '\t' ? run + ' '.repeat(size > 0 ? size - (length(run) % size) : 0) : whole,
    );
  },
  encode(text, call) {
    const { encoding, errors } = bind(call, { encoding: 'utf-8', errors: 'strict' });
    return encode(text, asText(encoding), asText(errors));
  },
  maketrans(_, call) {
    const { from, to, removed } = bind(call, { from: REQUIRED, to: undefined, removed: '' });
    if (to === undefined)
      return new Dict(
        asDict(from)
          .entries()
          .map(([key, value]) => [codeOf(key), value]),
      );
    const codes = (text: Value): number[] => [...asText(text)].map(codeOf);
    const keys = codes(from);
    const values = codes(to);
    if (keys.length !== values.length)
      throw new KedgeError('the first two maketrans arguments must have equal length');
    return new Dict([...keys, ...codes(removed)].map((key, at) => [key, values[at] ?? null]));
  },
  translate(text, call) {
    const { table } = bind(call, { table: REQUIRED });
    const translated = [...text].map((char) => {
      const found = asDict(table).get(codeOf(char));
      if (found === undefined) return char;
      if (found === null) return '';
      return typeof found === 'string' ? found : character(asInt(found));
    });
    return joinTexts(translated, '');
  },
};
