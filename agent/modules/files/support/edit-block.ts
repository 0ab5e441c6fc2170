import { compileRegex } from '../../../values/regex/regex.ts';
import { TextFile } from '../../kit/text-file.ts';
import { holdsAt, indexesWhere, linesOf, matchingLines, placesOf } from './line-search.ts';

export interface BlockRequest {
  /** Empty to remove the block. */
  block: string;
  marker: string;
  marker_begin: string;
  marker_end: string;
  insertafter?: string;
  insertbefore?: string;
  prepend_newline?: boolean;
  append_newline?: boolean;
}

interface Span {
  start: number;
  count: number;
}

/** Editors add and strip spaces at the ends of lines. */
function placesOfMarker(file: TextFile, marker: string[]): number[] {
  const standsAt = (at: number): boolean =>
    marker.every((line, offset) => file.lines[at + offset]?.trimEnd() === line.trimEnd());
  return indexesWhere(file, standsAt);
}

/**
 * The last opening marker that has a closing one after it. A stray marker never widens the block.
 */
function findBlock(file: TextFile, begin: string[], end: string[]): Span | undefined {
  const ends = placesOfMarker(file, end);
  const start = placesOfMarker(file, begin).findLast(
    (at) => at + begin.length <= (ends.at(-1) ?? -1),
  );
  const last = start === undefined ? undefined : ends.find((at) => at >= start + begin.length);
  return start === undefined || last === undefined
    ? undefined
    : { start, count: last + end.length - start };
}

function insertionPoint(file: TextFile, { insertafter, insertbefore }: BlockRequest): number {
  if (insertbefore === 'BOF') return 0;
  const pattern = insertbefore ?? (insertafter === 'EOF' ? undefined : insertafter);
  if (pattern === undefined) return file.lines.length;
  const regex = compileRegex(pattern);
  const after = insertbefore === undefined;
  let anchor: number | undefined;
  if (/^\(\?[a-z]*m[a-z]*\)/.test(pattern)) {
    const text = file.lines.map((line) => `${line}\n`).join('');
    const match = regex.search(text);
    anchor = match && text.slice(0, after ? match.end : match.start).split('\n').length - 1;
  } else {
    anchor = matchingLines(file, regex).at(-1);
  }
  return anchor === undefined
    ? file.lines.length
    : Math.min(anchor + Number(after), file.lines.length);
}

/** The file's text with the block as it should be. */
export function editBlock(file: TextFile, request: BlockRequest): string {
  const markerLines = (mark: string): string[] =>
    linesOf(request.marker.replaceAll('{mark}', () => mark));
  const begin = markerLines(request.marker_begin);
  const end = markerLines(request.marker_end);
  const found = findBlock(file, begin, end);
  if (request.block === '') {
    return found
      ? editBlock(new TextFile(file.splice(found.start, found.count, [])), request)
      : file.text;
  }
  const lines = [...begin, ...linesOf(request.block), ...end];
  // A block may hold a line like its own marker.
  const whole = placesOf(file, lines).findLast((at) => !found || at + lines.length >= found.start);
  const { start, count } =
    whole === undefined
      ? (found ?? { start: insertionPoint(file, request), count: 0 })
      : { start: whole, count: lines.length };
  if (request.prepend_newline && start > 0 && file.lines[start - 1] !== '') lines.unshift('');
  if (request.append_newline && (file.lines[start + count] ?? '') !== '') lines.push('');
  return count === lines.length && holdsAt(file, start, lines)
    ? file.text
    : file.splice(start, count, lines);
}
