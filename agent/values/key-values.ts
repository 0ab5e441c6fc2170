import { Dict } from './dict.ts';
import { ParseError } from './errors.ts';

/** The keys that are options, not part of the command, in `command: make chdir=/src`. */
const COMMAND_KEYS = new Set(
  'creates removes chdir executable warn stdin stdin_add_newline strip_empty_ends'.split(' '),
);
const OPENERS = ['{{', '{%', '{#'];
const CLOSERS = ['}}', '%}', '#}'];
const ESCAPE = /\\(?:U[\da-fA-F]{8}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|[\\'"abfnrtv])/g;
const LETTER_ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

interface Word {
  text: string;
  /** The spaces and newlines after it. */
  gap: string;
}

/** Takes off a pair of quotes that enclose the whole text. */
export function unquote(text: string): string {
  return /^(["']).*(?<!\\)\1$/s.test(text) ? text.slice(1, -1) : text;
}

function count(text: string, mark: string | undefined): number {
  return mark === undefined ? 0 : text.split(mark).length - 1;
}

function quoteAfter(piece: string, open: string | undefined): string | undefined {
  let quote = open;
  for (const [mark] of piece.matchAll(/(?<!\\)["']/g))
    quote = quote === mark ? undefined : (quote ?? mark);
  return quote;
}

/**
 * Cuts at spaces and newlines, but not inside quotes or Jinja's brackets. A lone backslash joins
 * two lines.
 */
function splitWords(text: string): Word[] {
  const words: Word[] = [];
  let quote: string | undefined;
  let depths = [0, 0, 0];
  let joinsLines = false;
  const isOpen = (): boolean => quote !== undefined || depths.some((depth) => depth > 0);
  for (const [, piece = '', spaces = ''] of text.matchAll(/(?=[^])([^ \n]*)([ \n]*)/g)) {
    const isContinuation = piece === '\\' && quote === undefined;
    joinsLines ||= isContinuation;
    const gap = joinsLines ? spaces.replace('\n', isContinuation ? '' : ' ') : spaces;
    if (spaces.includes('\n')) joinsLines = false;
    const last = words.at(-1);
    if (isContinuation) {
      if (last) last.gap += gap.replace(spaces.startsWith(' ') ? ' ' : '', '');
      continue;
    }
    if (last && isOpen()) Object.assign(last, { text: last.text + last.gap + piece, gap });
    else words.push({ text: piece, gap });
    quote = quoteAfter(piece, quote);
    depths = depths.map((depth, at) =>
      Math.max(0, depth + count(piece, OPENERS[at]) - count(piece, CLOSERS[at])),
    );
  }
  if (isOpen()) {
    throw new ParseError(
      `failed at splitting arguments, either an unbalanced jinja2 block or quotes: ${text}`,
    );
  }
  return words;
}

function decodeEscapes(text: string): string {
  return text.replace(ESCAPE, (escape) => {
    const letter = escape.charAt(1);
    if (escape.length === 2) return LETTER_ESCAPES[letter] ?? letter;
    const code = parseInt(escape.slice(2), 16);
    return code > 0x10ffff ? escape : String.fromCodePoint(code);
  });
}

/**
 * The first equals sign that is not escaped, not the first character, and not part of an
 * expression.
 */
function separatorIn(word: string): number | undefined {
  for (const match of word.matchAll(/\{\{.*?\}\}|\{%.*?%\}|(?<=[^\\])=/gs))
    if (match[0] === '=') return match.index;
  return undefined;
}

/**
 * Reads `key=value` words. `rest` holds the other words; with `freeForm`, all but the options of
 * `command`.
 */
export function parseKeyValues(text: string, freeForm = false): { pairs: Dict; rest: string } {
  const pairs = new Dict();
  let rest = '';
  let endsWithPair = false;
  for (const word of splitWords(text)) {
    const decoded = decodeEscapes(word.text);
    const cut = separatorIn(decoded);
    const key = decoded.slice(0, cut);
    endsWithPair = cut !== undefined && (!freeForm || COMMAND_KEYS.has(key));
    if (endsWithPair) pairs.set(key.trim(), unquote(decoded.slice(key.length + 1).trim()));
    else if (cut === undefined && decoded.includes('\\='))
      rest += decoded.replaceAll('\\=', '=') + word.gap;
    else rest += word.text + word.gap;
  }
  if (rest.trim() === '') return { pairs, rest: '' };
  return { pairs, rest: endsWithPair ? rest.replace(/ $/, '') : rest };
}
