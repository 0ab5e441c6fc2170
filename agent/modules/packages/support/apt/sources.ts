// The one-line format of sources.list.
import { listFolder } from '../../../../host/files.ts';

export const SOURCES_FOLDER = '/etc/apt/sources.list.d';

export interface SourceLine {
  /** Its words, with one space between. */
  source: string;
  enabled: boolean;
  comment: string;
}

export function sourceFiles(): string[] {
  const parts = listFolder(SOURCES_FOLDER).filter((name) => name.endsWith('.list'));
  return ['/etc/apt/sources.list', ...parts.map((name) => `${SOURCES_FOLDER}/${name}`)];
}

/** Undefined for a line that is not a source, not even one that is commented out. */
export function parseSourceLine(line: string): SourceLine | undefined {
  const [, hash, source, comment = ''] = /^\s*(#)?\s*((?:deb|deb-src|rpm|rpm-src)\s[^#]*)(?:#(.*))?$/.exec(line) ?? [];
  if (source === undefined) return undefined;
  return { source: source.trim().split(/\s+/).join(' '), enabled: hash === undefined, comment: comment.trim() };
}

function addressAndRest(source: string): string[] {
  return source
    .replace(/\[[^\]]*\]/, ' ')
    .split(/\s+/)
    .slice(1)
    .filter(Boolean);
}

/** Whether it has an address and a suite, and components unless the suite is a path. One bad line stops all of apt. */
export function isComplete(source: string): boolean {
  const [address = '', suite, ...components] = addressAndRest(source);
  return address.includes(':') && suite !== undefined && suite.endsWith('/') === (components.length === 0);
}

export function asFileName(text: string): string {
  return text
    .split(/[^a-z0-9]+/i)
    .filter(Boolean)
    .join('_');
}

/** A name made of the source's address, without its scheme and credentials. */
export function suggestFileName(source: string): string {
  return asFileName((addressAndRest(source)[0] ?? '').replace(/\w+:\/\//, '').replace(/^[^@]*@/, ''));
}
