import { compileRegex } from '../../../values/regex/regex.ts';
import type { TextFile } from '../../kit/text-file.ts';
import {
  holdsAt,
  indexesWhere,
  linesOf,
  matchingLines,
  placesOf,
  searchLine,
} from './line-search.ts';

export interface LineRequest {
  line?: string;
  regexp?: string;
  search_string?: string;
  backrefs?: boolean;
  firstmatch?: boolean;
  insertafter?: string;
  insertbefore?: string;
}

export interface LineEdit {
  content: string;
  message: string;
}

function matching(file: TextFile, pattern: string): number[] {
  return matchingLines(file, compileRegex(pattern));
}

/** The lines that `regexp` or `search_string` picks out; undefined if there is neither. */
function selected(
  file: TextFile,
  { regexp, search_string: literal }: LineRequest,
): number[] | undefined {
  if (regexp !== undefined) return matching(file, regexp);
  if (literal === undefined) return undefined;
  return indexesWhere(file, (at) => `${file.lines[at]}${file.endings[at]}`.includes(literal));
}

function insertionPoint(
  file: TextFile,
  { insertafter, insertbefore, firstmatch }: LineRequest,
): number {
  if (insertbefore === 'BOF' || insertafter === 'BOF') return 0;
  const pattern = insertbefore ?? (insertafter === 'EOF' ? undefined : insertafter);
  const anchor = pattern ? matching(file, pattern).at(firstmatch ? 0 : -1) : undefined;
  if (anchor === undefined) return file.lines.length;
  return insertbefore === undefined ? anchor + 1 : anchor;
}

export function putLine(file: TextFile, request: LineRequest & { line: string }): LineEdit {
  const { regexp = '', backrefs } = request;
  const unchanged = { content: file.text, message: '' };
  const at = selected(file, request)?.at(request.firstmatch ? 0 : -1);
  if (at === undefined) {
    const lines = linesOf(request.line);
    if (backrefs || placesOf(file, lines).length > 0) return unchanged;
    return { content: file.splice(insertionPoint(file, request), 0, lines), message: 'line added' };
  }
  const match = backrefs ? searchLine(file, at, compileRegex(regexp)) : undefined;
  const lines = linesOf(match ? match.expand(request.line) : request.line);
  // Of a text of several lines that is in place, any one may be the match.
  if (lines.some((_, offset) => holdsAt(file, at - offset, lines))) return unchanged;
  return { content: file.splice(at, 1, lines), message: 'line replaced' };
}

export function removeLines(file: TextFile, request: LineRequest): LineEdit & { found: number } {
  const lines = linesOf(request.line ?? '');
  const doomed = new Set(
    selected(file, request) ??
      placesOf(file, lines).flatMap((start) => lines.map((_, offset) => start + offset)),
  );
  const message = doomed.size > 0 ? `${doomed.size} line(s) removed` : '';
  return { content: file.without(doomed), message, found: doomed.size };
}
