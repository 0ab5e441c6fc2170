import { compileRegex } from '../../../values/regex/regex.ts';
import { TextFile } from '../../kit/text-file.ts';

export interface ReplaceRequest {
  regexp: string;
  replace: string;
  after?: string;
  before?: string;
}

/** A task that speaks of carriage returns or the byte order mark means to see them. */
const SEES_RAW_TEXT = /[\r\ufeff]|\\(r|x0d|015|ufeff)/i;

/**
 * The text as patterns see it, and the way from an offset in that, asked in rising order, to one in
 * the file.
 */
function viewOf(file: TextFile, raw: boolean): { text: string; locate(offset: number): number } {
  if (raw) return { text: file.text, locate: (offset) => offset };
  let seen = 0;
  let actual = file.bom.length;
  return {
    text: file.text.slice(file.bom.length).replaceAll('\r\n', '\n'),
    locate(offset) {
      for (; seen < offset; seen++) actual += file.text.startsWith('\r\n', actual) ? 2 : 1;
      return actual;
    },
  };
}

export function sectionPattern({ after = '', before = '' }: ReplaceRequest): string {
  return `${after}(?P<subsection>.*${after && before ? '?' : ''})${before}`;
}

function sectionOf(text: string, request: ReplaceRequest): readonly [number, number] | undefined {
  if (!request.after && !request.before) return [0, text.length];
  const pattern = compileRegex(sectionPattern(request), { dotAll: true });
  // Without `after`, a match from any place is also one from the start, and searching on would take
  // quadratic time.
  return (request.after ? pattern.search(text) : pattern.match(text))?.span('subsection');
}

/** Undefined if `after` and `before` mark out no section. */
export function replaceMatches(
  original: string,
  request: ReplaceRequest,
): { text: string; count: number } | undefined {
  const file = new TextFile(original);
  const { regexp, replace, after, before } = request;
  const raw = SEES_RAW_TEXT.test([regexp, replace, after, before].join(' '));
  const view = viewOf(file, raw);
  const section = sectionOf(view.text, request);
  if (!section) return undefined;
  const [start, end] = section;
  const matches = compileRegex(regexp, { multiline: true }).findAll(view.text.slice(start, end));
  let text = '';
  let copied = 0;
  for (const match of matches) {
    const replacement = match.expand(replace);
    if (replacement === match.group()) continue;
    text += original.slice(copied, view.locate(start + match.start));
    text += raw ? replacement : replacement.replaceAll('\n', file.newline);
    copied = view.locate(start + match.end);
  }
  return { text: text + original.slice(copied), count: matches.length };
}
