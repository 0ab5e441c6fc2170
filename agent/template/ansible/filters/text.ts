import { truthy } from '../../../values/compare.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { quoteShellWord } from '../../../values/shell-words.ts';
import { decodeBytes, encodeText } from '../../../values/text.ts';
import type { Value } from '../../../values/value.ts';
import { asText, getAttribute, plain, withParameters, type Filter } from '../../plugin.ts';
import { callValue } from '../../runtime/callable.ts';
import { oneOf, toText } from '../arguments.ts';

const COMMENT_STYLES = {
  plain: { beginning: '', decoration: '# ', end: '' },
  erlang: { beginning: '', decoration: '% ', end: '' },
  c: { beginning: '', decoration: '// ', end: '' },
  cblock: { beginning: '/*', decoration: ' * ', end: ' */' },
  xml: { beginning: '<!--', decoration: ' - ', end: '-->' },
};

const comment: Filter = (value, { args, keywords }) => {
  const name = oneOf(
    args[0] ?? keywords.get('style') ?? 'plain',
    ['plain', 'erlang', 'c', 'cblock', 'xml'],
    'the style',
  );
  const style = COMMENT_STYLES[name];
  const option = (key: string, usual: string): string => str(keywords.get(key) ?? usual);
  const count = (key: string): number => Math.max(Number(option(key, '1')), 0);
  const newline = option('newline', '\n');
  const decoration = option('decoration', style.decoration);
  const bare = decoration.trimEnd();
  const beginning = option('beginning', style.beginning);
  const end = option('end', style.end);
  const prefix = option('prefix', bare);
  const lines =
    decoration +
    asText(value, 'the text of a comment')
      .split(newline)
      .join(newline + decoration);
  return [
    beginning && beginning + newline,
    prefix && (prefix === newline ? newline : prefix + newline).repeat(count('prefix_count')),
    lines.split(decoration + newline).join(bare + newline),
    (newline + option('postfix', bare)).repeat(count('postfix_count')),
    end && newline + end,
  ].join('');
};

interface Codec {
  encode(text: string): Buffer;
  decode(bytes: Buffer): string;
}

function singleByte(name: string, outside: RegExp): Codec {
  const checked = (text: string): string => {
    if (outside.test(text)) throw new KedgeError(`the text has a character that is not ${name}`);
    return text;
  };
  return {
    encode: (text) => Buffer.from(checked(text), 'latin1'),
    decode: (bytes) => checked(bytes.toString('latin1')),
  };
}

const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const decoderOf =
  (name: string) =>
  (bytes: Buffer): string =>
    new TextDecoder(name).decode(bytes);
const CODECS = new Map<string, Codec>([
  ['utf8', { encode: encodeText, decode: decodeBytes }],
  ['utf16le', { encode: utf16, decode: (bytes) => bytes.toString('utf16le') }],
  ['utf16be', { encode: (text) => utf16(text).swap16(), decode: decoderOf('utf-16be') }],
  [
    'utf16',
    {
      encode: (text) => utf16(`\ufeff${text}`),
      decode: (bytes) => decoderOf(bytes[0] === 0xfe ? 'utf-16be' : 'utf-16le')(bytes),
    },
  ],
  ['latin1', singleByte('Latin-1', /[^\0-\xff]/)],
  ['iso88591', singleByte('Latin-1', /[^\0-\xff]/)],
  ['ascii', singleByte('ASCII', /[^\0-\x7f]/)],
]);

function codec(encoding: Value): Codec {
  const found = CODECS.get(str(encoding).toLowerCase().replace(/[-_]/g, ''));
  if (found) return found;
  throw new KedgeError(`unknown encoding: ${str(encoding)}`, {
    hint: 'Use utf-8, utf-16, utf-16-le, utf-16-be, latin-1 or ascii.',
  });
}

/** Node decodes whatever it is given; Python refuses text that is cut short. */
function fromBase64(text: string): Buffer {
  const [, data = '', padding = ''] =
    /^([^=]*)(=*)/.exec(text.replace(/[^a-zA-Z\d+/=]/g, '')) ?? [];
  const missing = (4 - (data.length % 4)) % 4;
  if (missing === 3) throw new KedgeError('Invalid base64-encoded string');
  if (padding.length < missing) throw new KedgeError('Incorrect padding');
  return Buffer.from(data, 'base64');
}

export const filters: Record<string, Filter> = {
  comment,
  quote: plain((value) => quoteShellWord(value === null ? '' : toText(value))),

  split(value, { args, keywords }) {
    return callValue(
      getAttribute(asText(value, 'the input of split'), 'split'),
      [...args],
      keywords,
    );
  },

  b64encode: withParameters(
    { encoding: 'utf-8', urlsafe: false },
    (value, { encoding, urlsafe }) => {
      const text = (Buffer.isBuffer(value) ? value : codec(encoding).encode(str(value))).toString(
        'base64',
      );
      return truthy(urlsafe) ? text.replaceAll('+', '-').replaceAll('/', '_') : text;
    },
  ),

  b64decode: withParameters(
    { encoding: 'utf-8', urlsafe: false },
    (value, { encoding, urlsafe }) => {
      const text = truthy(urlsafe)
        ? toText(value).replaceAll('-', '+').replaceAll('_', '/')
        : toText(value);
      return codec(encoding).decode(fromBase64(text));
    },
  ),
};
