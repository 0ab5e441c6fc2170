// Finding lines in a text file, whatever their endings are.
import type { Match, Regex } from '../../../values/regex/regex.ts';
import type { TextFile } from '../../kit/text-file.ts';

/**
 * A task's text as lines. A final newline starts no new one. A line keeps a carriage return that
 * the task gave it.
 */
export function linesOf(text: string): string[] {
  return text.replace(/\n$/, '').split('\n');
}

/** Whether these lines stand in the file from this index on. */
export function holdsAt(file: TextFile, start: number, lines: readonly string[]): boolean {
  return lines.every((line, offset) => {
    const present = file.lines[start + offset];
    return present === line || (file.endings[start + offset] === '\r\n' && `${present}\r` === line);
  });
}

/** Every index from which these lines stand in the file. */
export function placesOf(file: TextFile, lines: readonly string[]): number[] {
  return indexesWhere(file, (at) => holdsAt(file, at, lines));
}

export function indexesWhere(file: TextFile, test: (at: number) => unknown): number[] {
  const indexes: number[] = [];
  for (let at = 0; at < file.lines.length; at++) if (test(at)) indexes.push(at);
  return indexes;
}

export function matchingLines(file: TextFile, pattern: Regex): number[] {
  const { requiredText } = pattern;
  return indexesWhere(
    file,
    (at) => file.lines[at]?.includes(requiredText) && searchLine(file, at, pattern),
  );
}

/**
 * A pattern sees a line with its newline. It sees CRLF as a newline first, so that `$` and `.*`
 * stop before it.
 */
export function searchLine(file: TextFile, at: number, pattern: Regex): Match | undefined {
  const line = file.lines[at] ?? '';
  const ending = file.endings[at] ?? '';
  return (
    pattern.search(line + ending.slice(-1)) ??
    (ending === '\r\n' ? pattern.search(line + ending) : undefined)
  );
}
