import { takeAllLines } from './lexer.ts';
import { takeSimpleLines } from './simple-lines.ts';
import { TokenList, type Token } from './tokens.ts';

/** The tokens of a text without its spaces and comments. The last one has the type `end`. */
export function tokenize(text: string, file: string): Token[] {
  const list = new TokenList(file);
  takeSimpleLines(list, text);
  if (list.lineStart < text.length) takeAllLines(list, text);
  return list.finish(text.length);
}
