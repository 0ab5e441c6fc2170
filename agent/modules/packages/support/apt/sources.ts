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
  const [, hash, source, comment = ''] =
    /^\s*(#)?\s*((?:deb|deb-src|rpm|rpm-src)\s[^#]*)(?:#(.*))?$/.exec(line) ?? [];
  if (source === undefined) return undefined;
  return {
    source: source.trim().split(/\s+/).join(' '),
    enabled: hash === undefined,
    comment: comment.trim(),
  };
}

export interface SourceParts {
  type: string;
  /** Each as NAME=VALUE. */
  options: string[];
  address: string;
  suite: string;
  components: string[];
}

export function splitSource(source: string): SourceParts {
  const [, type = '', options = '', rest = ''] =
    /^(\S+)\s*(?:\[([^\]]*)\])?(.*)/.exec(source) ?? [];
  // The address of a disc has its label in brackets, with blanks.
  const [address = '', suite = '', ...components] = rest.match(/(?:\[[^\]]*\]|\S)+/g) ?? [];
  return { type, options: options.match(/\S+/g) ?? [], address, suite, components };
}

export function plainAddress(address: string): string {
  return address.replace(/\/+$/, '');
}

/**
 * The same text for lines that apt takes alike: with a final slash or without, and their lists in
 * any order.
 */
export function canonicalSource(source: string): string {
  const { type, options, address, suite, components } = splitSource(source);
  return [
    type,
    `[${options.toSorted().join(' ')}]`,
    plainAddress(address),
    suite,
    ...components.toSorted(),
  ].join(' ');
}

/**
 * Whether it has an address and a suite, and components unless the suite is a path. One bad line
 * stops all of apt.
 */
export function isComplete(source: string): boolean {
  const { address, suite, components } = splitSource(source);
  return address.includes(':') && suite !== '' && suite.endsWith('/') === (components.length === 0);
}

export function asFileName(text: string): string {
  return text
    .split(/[^a-z0-9]+/i)
    .filter(Boolean)
    .join('_');
}

/** A name made of the source's address, without its scheme and credentials. */
export function suggestFileName(source: string): string {
  return asFileName(
    splitSource(source)
      .address.replace(/\w+:\/\//, '')
      .replace(/^[^@]*@/, ''),
  );
}
