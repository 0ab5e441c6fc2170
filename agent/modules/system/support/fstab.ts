import { normalize } from 'node:path';
import { unescapeMountField } from '../../../facts/hardware/mounts.ts';
import { words } from '../../../facts/read.ts';
import { trimSlashes } from '../../../host/files.ts';

export interface FstabEntry {
  src: string;
  path: string;
  fstype: string;
  opts: string;
  dump: string;
  passno: string;
}

export function parseFstabLine(line: string): FstabEntry | undefined {
  const fields = words(line.replace(/(^|\s)#.*/, '')).map(unescapeMountField);
  const [src = '', path = '', fstype, opts = 'defaults', dump = '0', passno = '0'] = fields;
  return fstype === undefined ? undefined : { src, path, fstype, opts, dump, passno };
}

function formatEntry({ src, path, fstype, opts, dump, passno }: FstabEntry): string {
  const escape = (mark: string): string => `\\${mark.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return [src, path, fstype, opts, dump, passno]
    .map((field) => field.replace(/[\\ \t\n&]|^#/g, escape))
    .join(' ');
}

export function plainPath(path: string): string {
  return trimSlashes(normalize(path));
}

/**
 * An entry is known by its mount point. Swap areas have none, so they are known by their source.
 */
export function isEntryFor(
  entry: FstabEntry | undefined,
  path: string,
  src: string | undefined,
): entry is FstabEntry {
  if (!entry || plainPath(entry.path) !== plainPath(path)) return false;
  return path.startsWith('/') || src === undefined || entry.src === src;
}

export function withEntry(lines: readonly string[], wanted: FstabEntry): string[] {
  const isOwn = (line: string): boolean =>
    isEntryFor(parseFstabLine(line), wanted.path, wanted.src);
  // Of several entries for one place, the last is the one on top.
  const at = lines.findLastIndex(isOwn);
  const old = parseFstabLine(lines[at] ?? '');
  if (!old) return [...lines, formatEntry(wanted)];
  if (formatEntry({ ...old, path: wanted.path }) === formatEntry(wanted)) return [...lines];
  return lines.with(at, formatEntry(wanted) + (/\s+#.*/.exec(lines[at] ?? '')?.[0] ?? ''));
}

export function withoutEntry(
  lines: readonly string[],
  path: string,
  src: string | undefined,
): string[] {
  return lines.filter((line) => !isEntryFor(parseFstabLine(line), path, src));
}
