import { unquote } from './lexer.ts';
import { QUOTE_VALUE, syntaxError } from './syntax-error.ts';
import type { Token } from './tokens.ts';

const SIMPLE_QUOTED = /^(?:"[^"\\\n]*"|'[^'\n]*')$/;
const BAD_ESCAPE_HINT =
  'Inside double quotes a backslash starts an escape. Double it, or use single quotes.';

/** The text that a scalar token stands for, with its quotes, escapes and folding undone. */
export function scalarText(token: Token): string {
  if (token.type === 'block-scalar') return blockText(token);
  return token.type === 'scalar' ? plainText(token) : quotedText(token);
}

function plainText(token: Token): string {
  const { source } = token;
  if ('@`%,'.includes(source.charAt(0)) || source[0] === '|' || source[0] === '>') {
    throw syntaxError(
      `a value without quotes cannot start with '${source.charAt(0)}'`,
      token,
      QUOTE_VALUE,
    );
  }
  if (!source.includes('\n')) return source;
  const lines = source.split('\n').map((line) => line.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, ''));
  return lines.join('\n').replace(/\n+/g, (breaks) => breaks.slice(1) || ' ');
}

function quotedText(token: Token): string {
  const { source } = token;
  const quote = source.charAt(0);
  if (SIMPLE_QUOTED.test(source)) return source.slice(1, -1);
  const unescaped =
    quote === '"' ? source.slice(1).replace(/\\[^]/g, '') : source.slice(1).replaceAll("''", '');
  if (!unescaped.endsWith(quote)) {
    throw syntaxError('a quoted string is never closed', token, `Add the closing ${quote}.`);
  }
  // The library joins the lines around an empty one that follows an escaped line break; PyYAML
  // keeps it.
  const kept =
    quote === '"' ? source.replace(/\\(?:\n((?:[ \t]*\n)+)|[^])/g, keepEmptyLines) : source;
  return unquote(kept, (message) => {
    throw syntaxError(`found unknown escape character (${message})`, token, BAD_ESCAPE_HINT);
  });
}

function keepEmptyLines(escape: string, empty: string | undefined): string {
  return empty === undefined ? escape : `${'\\n'.repeat(empty.split('\n').length - 1)}\\\n`;
}

function blockText(token: Token): string {
  const [header = '', ...lines] = token.source.split('\n');
  if (!/^[|>](?:[+-]?[1-9]?|[1-9][+-])$/.test(header)) {
    throw syntaxError(`'${header}' is not the start of a block of text`, token, QUOTE_VALUE);
  }
  const stated = /\d/.exec(header);
  const firstText = lines.find((line) => /[^ ]/.test(line));
  const indent = stated
    ? Math.max(token.parentColumn - 1, 0) + Number(stated[0])
    : (firstText?.search(/[^ ]/) ?? Infinity);
  let text = '';
  let breaks = '';
  let previous: string | undefined;
  for (const [index, whole] of lines.entries()) {
    if (/[^ ]/.test(whole.slice(0, indent)) || (indent === 0 && whole !== '')) {
      const at = { file: token.file, line: token.line + index + 1, column: 1 };
      throw syntaxError('found a tab in the indentation', at, 'Indent with spaces only.');
    }
    const line = whole.slice(indent);
    if (line !== '') {
      const folds =
        header[0] === '>' &&
        previous !== undefined &&
        !/^[ \t]/.test(previous) &&
        !/^[ \t]/.test(line);
      text += (folds ? breaks.slice(1) || ' ' : breaks) + line;
      breaks = '';
      previous = line;
    }
    if (index < lines.length - 1) breaks += '\n';
  }
  if (header.includes('+')) return text + breaks;
  return header.includes('-') || previous === undefined ? text : text + breaks.slice(0, 1);
}
