import type { ParseError } from '../errors.ts';
import { QUOTE_TEMPLATE, QUOTE_VALUE, syntaxError } from './syntax-error.ts';
import type { Token } from './tokens.ts';

const COLON_HINT = `A colon and a space inside a value start a mapping. ${QUOTE_VALUE}`;
const INDENT_HINT =
  'Check the indentation: the keys of one mapping, and the dashes of one list, ' +
  'start in the same column.';

/** The error for a token that cannot stand where it does, with the likeliest fix. */
export function misplaced(tokens: readonly Token[], token: Token, problem: string): ParseError {
  const index = tokens.indexOf(token);
  const previous = tokens[index - 1];
  const sameLine = tokens
    .slice(Math.max(index - 200, 0), index + 2)
    .filter(({ line }) => line === token.line);
  if (sameLine.some(({ source }, at) => source === '{' && sameLine[at + 1]?.source === '{')) {
    return syntaxError(problem, token, QUOTE_TEMPLATE);
  }
  if (token.type === 'map-value-ind' || (token.startsKey && !token.first)) {
    const continued = previous?.type === 'scalar' && previous.line < token.line && !token.first;
    const hint = continued
      ? `${INDENT_HINT} Each key needs a colon and a space after it.`
      : COLON_HINT;
    return syntaxError('mapping values are not allowed in this context', token, hint);
  }
  if (token.first) return syntaxError(problem, token, INDENT_HINT);
  if (previous?.type === 'single-quoted-scalar' || previous?.type === 'double-quoted-scalar') {
    const hint =
      previous.line < token.line
        ? `The quote that opens on line ${previous.line} may lack its closing one.`
        : 'A value that starts with a quote must end with it. ' +
          'Put the other kind of quotes around the whole value.';
    return syntaxError(problem, token, hint);
  }
  return syntaxError(problem, token, QUOTE_VALUE);
}
