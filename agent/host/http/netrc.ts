import { readText } from '../files.ts';
import { expandHome } from '../paths.ts';
import type { Environment } from '../programs.ts';

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

const WORD = /"((?:[^"\\]|\\.)*)"|(\S+)/g;

function wordsOf(text: string): string[] {
  const kept = text.replace(/(^|\s)macdef\s[^]*?(\n\r?\n|$)/g, '\n').replace(/^\s*#.*$/gm, '');
  return [...kept.matchAll(WORD)].map(
    ([, quoted, bare]) => bare ?? (quoted ?? '').replace(/\\(.)/g, '$1'),
  );
}

/** The entry for a host, or the default one. With `user`, only an entry for that login counts. */
export function findInNetrc(text: string, host: string, user?: string): Credentials | undefined {
  const entries: Map<string, string>[] = [];
  const words = wordsOf(text);
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    if (word === 'machine' || word === 'default') entries.push(new Map());
    if (word !== 'default') entries.at(-1)?.set(word, words[++at] ?? '');
  }
  const usable = entries.filter(
    (entry) => user === undefined || (entry.get('login') ?? user) === user,
  );
  const found =
    usable.find((entry) => entry.get('machine')?.toLowerCase() === host.toLowerCase()) ??
    usable.find((entry) => !entry.has('machine'));
  return found && { user: found.get('login') ?? user ?? '', password: found.get('password') ?? '' };
}

/** Looks in $NETRC or ~/.netrc. */
export function netrcCredentials(
  host: string,
  env: Environment = process.env,
  user?: string,
): Credentials | undefined {
  const text = readText(env.NETRC ?? expandHome('~/.netrc', env));
  return text === undefined ? undefined : findInNetrc(text, host, user);
}
