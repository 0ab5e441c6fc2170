// git's wire format: packets that start with their length, and the lists of refs that are made of
// them.
import type { RefList } from './transport.ts';

export const FLUSH = '0000';
const DELIMITER = '0001';
const HEADER = 4;
const ERROR_BAND = 3;

export const SHA256_REFUSED = 'it is a SHA-256 repository, and kedge reads only SHA-1 repositories';

export function packet(text: string): string {
  return (Buffer.byteLength(text) + HEADER).toString(16).padStart(HEADER, '0') + text;
}

/**
 * The whole packets at the start of some bytes, each with the offset of its end. A flush has no
 * data.
 */
export function* packetsOf(
  bytes: Buffer,
  start = 0,
): Generator<{ data: Buffer | undefined; end: number }> {
  for (let at = start; at + HEADER <= bytes.length;) {
    const header = bytes.toString('latin1', at, at + HEADER);
    if (!/^[0-9a-f]{4}$/.test(header)) throw new Error("the answer is not in git's protocol");
    const length = Number.parseInt(header, 16);
    const end = at + Math.max(length, HEADER);
    if (end > bytes.length) return;
    yield { data: length === 0 ? undefined : bytes.subarray(at + HEADER, end), end };
    at = end;
  }
}

/** Throws unless an answer came to its proper end and reports no error. */
export function checkAnswer(bytes: Buffer): Buffer {
  let whole = false;
  for (const { data, end } of packetsOf(bytes)) {
    if (data?.[0] === ERROR_BAND || data?.toString('latin1', 0, 4) === 'ERR ') {
      throw new Error(
        `the server says: ${data
          .toString()
          .replace(/^(ERR |\x03)/, '')
          .trim()}`,
      );
    }
    whole = data === undefined && end === bytes.length;
  }
  if (!whole) throw new Error('the answer was cut short');
  return bytes;
}

/** The request for some refs in protocol version 2. */
export function listRefsRequest(names: readonly string[]): string {
  const prefixes = names.map((name) => packet(`ref-prefix ${name}\n`));
  return [packet('command=ls-refs\n'), DELIMITER, packet('symrefs\n'), ...prefixes, FLUSH].join('');
}

/** Reads a list of refs in either version of the protocol. */
export function parseRefs(bytes: Buffer): RefList {
  const ids = new Map<string, string>();
  let head: string | undefined;
  for (const { data } of packetsOf(checkAnswer(bytes))) {
    const line = data?.toString() ?? '';
    if (/^(#|version |shallow |$)/.test(line)) continue;
    const [, id, name = '', rest = ''] =
      /^([0-9a-f]{40}|[0-9a-f]{64}) ([^\s\0]+)(.*)/.exec(line) ?? [];
    if (id === undefined) throw new Error('the answer is not a list of refs');
    if (id.length > 40) throw new Error(SHA256_REFUSED);
    if (!name.endsWith('^{}')) ids.set(name, id);
    if (name === 'HEAD') head = /(?:symref=HEAD|symref-target):(\S+)/.exec(rest)?.[1];
  }
  return { ids, head };
}
