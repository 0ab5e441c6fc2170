import { isUtf8 } from 'node:buffer';

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/**
 * Decodes UTF-8 without loss: any other byte becomes a lone surrogate, as with Python's
 * `surrogateescape`.
 */
export function decodeBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  let text = '';
  let start = 0;
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at] ?? 0;
    const length = lead < 0x80 ? 1 : Math.clz32(~(lead << 24));
    if (lead < 0x80 || isUtf8(bytes.subarray(at, at + length))) {
      at += length;
      continue;
    }
    text += bytes.toString('utf8', start, at) + String.fromCharCode(ESCAPE_BASE + lead);
    start = ++at;
  }
  return text + bytes.toString('utf8', start);
}

/** The reverse of `decodeBytes`. */
export function encodeText(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const parts = text.split(ESCAPED_BYTE);
  return Buffer.concat(
    parts.map((part, index) =>
      index % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part),
    ),
  );
}

/** Python's `str.splitlines()`. */
export function splitLines(text: string, keepEnds = false): string[] {
  const parts = text.split(/(\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029])/);
  const lines: string[] = [];
  for (let at = 0; at < parts.length; at += 2) {
    const line = parts[at] ?? '';
    const end = parts[at + 1];
    if (end !== undefined || line !== '') lines.push(keepEnds ? line + (end ?? '') : line);
  }
  return lines;
}
