import { isUtf8 } from 'node:buffer';
import { ParseError } from './errors.ts';
import { decodeBytes } from './text.ts';

export const LARGEST_SOURCE = 64 * 2 ** 20;
const SAVE_AS_UTF8 = 'Save the file as UTF-8.';

/**
 * Decodes a file that people wrote. It may have a byte order mark, be UTF-16, and end its lines
 * with CRLF or CR.
 */
export function decodeSource(bytes: Buffer, file: string): string {
  if (bytes.length > LARGEST_SOURCE) {
    throw new ParseError(`the file is larger than the limit of ${LARGEST_SOURCE / 2 ** 20} MiB`, {
      position: { file },
    });
  }
  const text = decodeUtf16(bytes, file) ?? decodeUtf8(bytes, file);
  const body = text.startsWith('\ufeff') ? text.slice(1) : text;
  return body.includes('\r') ? body.replace(/\r\n?/g, '\n') : body;
}

/** The line and column of an offset in a text. */
export function placeOf(text: string, offset: number): { line: number; column: number } {
  const before = text.slice(0, offset);
  return { line: before.split('\n').length, column: offset - before.lastIndexOf('\n') };
}

function decodeUtf8(bytes: Buffer, file: string): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const text = decodeBytes(bytes);
  const at = text.search(/[\udc80-\udcff]/u);
  const byte = (text.charCodeAt(at) & 0xff).toString(16);
  throw new ParseError(`the file is not valid UTF-8: it has the byte 0x${byte}`, {
    position: { file, ...placeOf(text, at) },
    hint: `It may be Latin-1 or Windows-1252. ${SAVE_AS_UTF8}`,
  });
}

/** Without a byte order mark, UTF-16 shows in the zero half of its first two characters. */
function decodeUtf16(bytes: Buffer, file: string): string | undefined {
  const [a, b, c, d] = bytes;
  const little = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0 && c !== 0 && d === 0);
  const big = (a === 0xfe && b === 0xff) || (a === 0 && b !== 0 && c === 0 && d !== 0);
  const details = { position: { file }, hint: SAVE_AS_UTF8 };
  if ((little && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff)) {
    throw new ParseError('the file is UTF-32', details);
  }
  if (!little && !big) return undefined;
  if (bytes.length % 2)
    throw new ParseError('the file is UTF-16, but ends in the middle of a character', details);
  return (big ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
}
