import { KedgeError } from '../../values/errors.ts';
import { asciiRepr } from '../../values/format.ts';
import { unescapePython } from '../../values/literal.ts';
import { decodeBytes, encodeText } from '../../values/text.ts';

interface Codec {
  /** The characters that it cannot hold. */
  readonly beyond: RegExp;
  encode(text: string): Buffer;
  /** A byte that it cannot read becomes a lone surrogate. */
  decode(bytes: Buffer): string;
}

const SURROGATE = /[\ud800-\udfff]/gu;
const ESCAPED_BYTE = /[\udc80-\udcff]/gu;
const UNREADABLE = '\udcff';

const latin1: Codec = {
  beyond: /[^\0-\xff]/gu,
  encode: (text) => Buffer.from(text, 'latin1'),
  decode: (bytes) => bytes.toString('latin1'),
};
const utf16le: Codec = {
  beyond: SURROGATE,
  encode: (text) => Buffer.from(text, 'utf16le'),
  decode: (bytes) => bytes.toString('utf16le').replace(SURROGATE, UNREADABLE) + oddByte(bytes),
};
const utf16be: Codec = {
  beyond: SURROGATE,
  encode: (text) => utf16le.encode(text).swap16(),
  decode: (bytes) => utf16le.decode(Buffer.from(bytes.map((byte, at) => bytes[at ^ 1] ?? byte))),
};

/** ASCII, with each other byte as a lone surrogate. */
export const ascii: Codec = {
  ...latin1,
  beyond: /[^\0-\x7f]/gu,
  decode: (bytes) =>
    latin1
      .decode(bytes)
      .replace(/[\x80-\xff]/g, (char) => String.fromCharCode(0xdc00 + char.charCodeAt(0))),
};

const CODECS = new Map<string, Codec>([
  ['utf8', { beyond: SURROGATE, encode: encodeText, decode: decodeBytes }],
  ['ascii', ascii],
  ['usascii', ascii],
  ['latin1', latin1],
  ['iso88591', latin1],
  ['utf16le', utf16le],
  ['utf16be', utf16be],
  [
    'utf16',
    {
      beyond: SURROGATE,
      encode: (text) => utf16le.encode(`\ufeff${text}`),
      decode: (bytes) =>
        (bytes[0] === 0xfe && bytes[1] === 0xff ? utf16be : utf16le)
          .decode(bytes)
          .replace(/^\ufeff/, ''),
    },
  ],
  [
    'unicodeescape',
    {
      beyond: /(?!)/g,
      encode: (text) => latin1.encode(text.replace(/[^ -~]|\\/gu, escape)),
      decode: (bytes) => unescapePython(latin1.decode(bytes)),
    },
  ],
]);

function oddByte(bytes: Buffer): string {
  return bytes.length % 2 ? String.fromCharCode(0xdc80 | (bytes.at(-1) ?? 0)) : '';
}

function escape(char: string): string {
  return asciiRepr(char).slice(1, -1);
}

function codecFor(name: string): Codec {
  const codec = CODECS.get(name.toLowerCase().replace(/[-_ ]/g, ''));
  if (codec) return codec;
  throw new KedgeError(`unknown encoding: ${name}`, {
    hint: 'Use utf-8, utf-16, latin-1, ascii or unicode_escape.',
  });
}

/** Python's `str.encode`. */
export function encode(text: string, encoding: string, errors: string): Buffer {
  const codec = codecFor(encoding);
  const mended = text.replace(codec.beyond, (char) => {
    if (errors === 'ignore') return '';
    if (errors === 'replace') return '?';
    if (errors === 'backslashreplace') return escape(char);
    if (errors === 'xmlcharrefreplace') return `&#${char.codePointAt(0)};`;
    if (errors === 'surrogateescape' && char.match(ESCAPED_BYTE)) return char;
    throw new KedgeError(`'${encoding}' codec can't encode character ${asciiRepr(char)}`);
  });
  return codec.encode(mended);
}

/** Python's `bytes.decode`. */
export function decode(bytes: Buffer, encoding: string, errors: string): string {
  return codecFor(encoding)
    .decode(bytes)
    .replace(ESCAPED_BYTE, (char) => {
      const hex = (char.charCodeAt(0) & 0xff).toString(16);
      if (errors === 'ignore') return '';
      if (errors === 'replace') return '\ufffd';
      if (errors === 'backslashreplace') return `\\x${hex}`;
      if (errors === 'surrogateescape') return char;
      throw new KedgeError(`'${encoding}' codec can't decode byte 0x${hex}`);
    });
}
