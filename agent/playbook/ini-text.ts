import { isUtf8 } from 'node:buffer';
import { decodeSource } from '../values/source-text.ts';

/**
 * Decodes an INI file. Its comments may be in any 8-bit encoding, since nothing depends on them.
 */
export function decodeIni(bytes: Buffer, file: string): string {
  if (isUtf8(bytes) || bytes.includes(0)) return decodeSource(bytes, file);
  const withoutComments = bytes.toString('latin1').replace(/^([ \t]*[#;])[^\r\n]*/gm, '$1');
  return decodeSource(Buffer.from(withoutComments, 'latin1'), file);
}
