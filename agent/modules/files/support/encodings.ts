// Python's codecs by name, for the options `encoding` and `output_encoding`.
import { decodeBytes, encodeText } from '../../../values/text.ts';
import { ModuleFailure } from '../../kit/failure.ts';

export interface Codec {
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

const BOM = '\ufeff';
const UTF8: Codec = { decode: decodeBytes, encode: encodeText };
const UTF16LE: Codec = {
  decode: (bytes) => bytes.toString('utf16le'),
  encode: (text) => Buffer.from(text, 'utf16le'),
};
const UTF16BE: Codec = {
  decode: (bytes) => UTF16LE.decode(Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16()),
  encode: (text) => UTF16LE.encode(text).swap16(),
};

/**
 * Writes a byte order mark. A mark that it reads stays in the text, and says which of the codecs to
 * write with.
 */
function marked(...codecs: [Codec, ...Codec[]]): Codec {
  let [used] = codecs;
  let mark = BOM;
  return {
    decode(bytes) {
      used = codecs.find((codec) => codec.decode(bytes.subarray(0, 4)).startsWith(BOM)) ?? used;
      mark = '';
      return used.decode(bytes);
    },
    encode: (text) => used.encode(mark + text),
  };
}

/**
 * Node only decodes legacy encodings, so this one encodes by a table of every sequence of one or
 * two bytes.
 */
function legacy(name: string, decode: Codec['decode']): Codec {
  const table = new Map<string, Buffer>();
  const learn = (...bytes: number[]): boolean => {
    const character = decode(Buffer.from(bytes));
    const valid = character.length === 1 && character !== '\ufffd';
    if (valid && !table.has(character)) table.set(character, Buffer.from(bytes));
    return valid;
  };
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  for (const lead of bytes.filter((byte) => !learn(byte)))
    for (const trail of bytes) learn(lead, trail);
  const encodeOne = (character: string): Buffer => {
    const encoded = table.get(character);
    if (encoded) return encoded;
    throw new ModuleFailure(`'${name}' codec can't encode character '${character}'`);
  };
  return { decode, encode: (text) => Buffer.concat(Array.from(text, encodeOne)) };
}

function decoderFor(name: string): Codec['decode'] {
  const label = name
    .toLowerCase()
    .replace(/^cp(874|125\d)$/, 'windows-$1')
    .replace(/^iso[-_]?8859[-_]/, 'iso-8859-')
    .replace(/^latin[-_](\d)$/, 'latin$1')
    .replace(/^latin9$/, 'iso-8859-15')
    .replace(/^cp932$/, 'shift_jis')
    .replace(/^cp936$/, 'gbk')
    .replace(/^(euc|koi8)_/, '$1-');
  try {
    const decoder = new TextDecoder(label);
    // Without `stream`, some releases of Node read windows-1252 as Latin-1.
    return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new ModuleFailure(`unknown encoding: ${name}`);
  }
}

/** Whether a decoded text gives the bytes that it came from. */
export function givesBack(codec: Codec, text: string, bytes: Buffer): boolean {
  try {
    return codec === UTF8 || codec.encode(text).equals(bytes);
  } catch {
    return false;
  }
}

export function findCodec(name: string): Codec {
  const plain = name.toLowerCase().replace(/[-_ ]/g, '');
  if (plain === 'utf8') return UTF8;
  if (plain === 'utf8sig') return marked(UTF8);
  if (plain === 'utf16') return marked(UTF16LE, UTF16BE);
  if (plain === 'utf16le') return UTF16LE;
  if (plain === 'utf16be') return UTF16BE;
  if (/^(latin1?|l1|iso88591)$/.test(plain))
    return legacy(name, (bytes) => bytes.toString('latin1'));
  if (!/^(us)?ascii$/.test(plain)) return legacy(name, decoderFor(name));
  // As with UTF-8, the other bytes pass through as lone surrogates.
  const escape = (byte: string): string => String.fromCharCode(0xdc00 + byte.charCodeAt(0));
  return legacy(name, (bytes) => bytes.toString('latin1').replace(/[\x80-\xff]/g, escape));
}
