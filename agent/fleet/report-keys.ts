// The site's file `report_keys`: on each line a host's names and its public key, as `ssh-keyscan`
// prints them.
import { join } from 'node:path';
import { readBytes } from '../host/files.ts';
import { ParseError } from '../values/errors.ts';
import { decodeSource } from '../values/source-text.ts';

/** Each listed host's keys, in base64. */
export type ReportKeys = ReadonlyMap<string, readonly string[]>;

const LINE = /^(\S+)\s+(?:sk-)?(?:ssh|ecdsa)-\S+\s+(AAAA[\w+/]+=*)(?:\s|$)/;

/** It throws at a bad line, unless `skipLine` hears of that. */
export function readReportKeys(site: string, skipLine?: (error: Error) => void): ReportKeys {
  const file = join(site, 'report_keys');
  const bytes = readBytes(file);
  const keys = new Map<string, string[]>();
  const lines = bytes ? decodeSource(bytes, file).split(/\r\n?|\n/) : [];
  for (const [at, line] of lines.entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    const [, names = '', key] = LINE.exec(line.trim()) ?? [];
    // A hashed name or a pattern would match no host, and so would let anyone report for the one
    // that was meant.
    if (key === undefined || /^\||[*?!]/.test(names)) {
      const error = new ParseError('This line is not a host and its key', {
        position: { file, line: at + 1 },
        hint:
          'Write "web1 ssh-ed25519 AAAA...", ' +
          'as `kedge identity --reports` prints it on that host.',
      });
      if (!skipLine) throw error;
      skipLine(error);
      continue;
    }
    const bare = names.split(',').map((name) => name.replace(/^\[(.*)\]:\d+$/, '$1'));
    for (const name of bare) keys.set(name, [...(keys.get(name) ?? []), key]);
  }
  return keys;
}
