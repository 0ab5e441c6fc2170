import { KedgeError } from './errors.ts';

const PIECE = /([ \t\r\n]+)|'([^']*)'|"((?:[^"\\]|\\[^])*)"|\\([^])|([^ \t\r\n'"\\#]+|#)/y;

/**
 * Splits a command line as Python's `shlex.split` does. With `comments`, an unquoted # ends the
 * line.
 */
export function splitShellWords(line: string, comments = false): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (let at = 0; at < line.length;) {
    PIECE.lastIndex = at;
    const match = PIECE.exec(line);
    if (!match)
      throw new KedgeError(line[at] === '\\' ? 'No escaped character' : 'No closing quotation');
    const [, space, single, double, escaped, bare] = match;
    at = PIECE.lastIndex;
    if (comments && bare === '#') {
      at = line.includes('\n', at) ? line.indexOf('\n', at) : line.length;
    } else if (space === undefined) {
      word =
        (word ?? '') + (single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? bare ?? '');
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

/** Quotes a word as Python's `shlex.quote` does. */
export function quoteShellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`;
}
