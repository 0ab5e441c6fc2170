import { ParseError, type Position } from '../errors.ts';

export const QUOTE_TEMPLATE =
  'Quote a value that starts with "{{": write "{{ name }}", with the quotes around all of it.';
export const QUOTE_VALUE = 'Put quotes around the whole value.';

export function placeOfToken({ file, line, column }: Position): Position {
  return { file, line, column };
}

export function syntaxError(problem: string, at: Position, hint?: string): ParseError {
  return new ParseError(`Syntax Error while loading YAML: ${problem}`, {
    position: placeOfToken(at),
    hint,
  });
}
