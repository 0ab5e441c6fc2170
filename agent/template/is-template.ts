import { behaves } from '../values/behaviours.ts';
import { Vaulted, type Value } from '../values/value.ts';
import { HEADER } from './header.ts';
import type { Syntax } from './syntax/parse.ts';

export function isTemplate(text: string): boolean {
  if (text.includes('{') && /\{[{%#]/.test(text)) return true;
  return text.startsWith(HEADER) && behaves('headerMakesTemplate');
}

export function needsRendering(raw: Value): boolean {
  return raw instanceof Vaulted || (typeof raw === 'string' && isTemplate(raw));
}

/** The same as `isTemplate` for a file, which may have other delimiters. */
export function hasTags(source: string, { variableStart, commentStart }: Syntax): boolean {
  const hasOwnTags = [variableStart, commentStart].some((start) => start && source.includes(start));
  return isTemplate(source) || hasOwnTags || source.startsWith(HEADER);
}
