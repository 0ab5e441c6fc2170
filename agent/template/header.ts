import { truthy } from '../values/compare.ts';
import { KedgeError } from '../values/errors.ts';
import { parseLiteral } from '../values/literal.ts';
import { str } from '../values/repr.ts';
import type { Syntax } from './syntax/parse.ts';

export const HEADER = '#jinja2:';

const SWITCHES = new Map<string, keyof Syntax>([
  ['trim_blocks', 'trimBlocks'],
  ['lstrip_blocks', 'lstripBlocks'],
  ['keep_trailing_newline', 'keepTrailingNewline'],
]);
const TEXTS = new Map<string, keyof Syntax>([
  ['block_start_string', 'blockStart'],
  ['block_end_string', 'blockEnd'],
  ['variable_start_string', 'variableStart'],
  ['variable_end_string', 'variableEnd'],
  ['comment_start_string', 'commentStart'],
  ['comment_end_string', 'commentEnd'],
  ['line_statement_prefix', 'lineStatementPrefix'],
  ['line_comment_prefix', 'lineCommentPrefix'],
  ['newline_sequence', 'newlineSequence'],
]);

/**
 * Takes a first line such as `#jinja2: trim_blocks: False` off a template, and applies it to the
 * syntax.
 */
export function readHeader(
  source: string,
  base: Syntax,
  file: string | undefined,
  warn: (message: string) => void,
): { text: string; syntax: Syntax } {
  if (!source.startsWith(HEADER)) return { text: source, syntax: base };
  const [line = ''] = source.split('\n', 1);
  const syntax: Record<string, unknown> = { ...base, linesBefore: 1 };
  for (const pair of line.slice(HEADER.length).split(',')) {
    const [, key = '', written = ''] = /^\s*(\w+)\s*:(.*)$/s.exec(pair) ?? [];
    const value = parseLiteral(written.trim());
    if (value === undefined) {
      throw new KedgeError(`failed to parse jinja2 override '${pair.trim()}'`, {
        position: file === undefined ? undefined : { file, line: 1 },
        hint:
          `Write pairs with Python's values, such as: #jinja2: trim_blocks: ` +
          `False, variable_start_string: '[%'`,
      });
    }
    const switchName = SWITCHES.get(key);
    const textName = TEXTS.get(key);
    if (switchName) syntax[switchName] = truthy(value);
    else if (textName) syntax[textName] = truthy(value) ? str(value) : undefined;
    else warn(`The #jinja2 line of ${file ?? 'a template'} sets '${key}', which has no effect.`);
  }
  return { text: source.slice(line.length + 1), syntax };
}
