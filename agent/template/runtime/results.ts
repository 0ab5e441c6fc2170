// What a whole template gives.
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import { errorNamer } from './finalize.ts';
import type { Frame, Template } from './frame.ts';
import { runTemplate } from './inheritance.ts';
import { Output } from './output.ts';

export function outputOf(template: Template, top: Frame): Value {
  const output = new Output(top.environment.typing);
  runTemplate(template, top, output);
  return output.result();
}

/** The text that a heading shows, with each error in the place of what could not be rendered. */
export function outputNamingErrors(template: Template, top: Frame): string {
  const name = errorNamer();
  const output = new Output(top.environment.typing, name);
  try {
    runTemplate(template, top, output);
    return output.toString();
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    const prefix = error instanceof UndefinedError ? '' : 'Error rendering template: ';
    const reasons = [prefix + error.message, 'template potentially truncated'];
    return output.toString() + reasons.map((reason) => name({ reason })).join('');
  }
}

function trailingNewlines(text: string): number {
  let count = 0;
  while (text[text.length - 1 - count] === '\n') count++;
  return count;
}

/** Jinja2 drops the last newline, and `trim_blocks` may drop more. Ansible puts them back. */
export function withLastNewlines(result: Value, source: string, newline = '\n'): Value {
  if (typeof result !== 'string' || !source.endsWith('\n')) return result;
  const lost = Math.max(0, trailingNewlines(source) - trailingNewlines(result));
  return result + newline.repeat(lost);
}
