import { behaves } from '../../values/behaviours.ts';
import { compare, compareText } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { repr, typeName } from '../../values/repr.ts';
import { splitLines } from '../../values/text.ts';
import { Tuple, type Value } from '../../values/value.ts';
import { plain } from '../plugin.ts';
import { Group } from '../runtime/members.ts';
import { length } from '../runtime/sequences.ts';

const WIDTH = 80;

/** Keys that have no order are ordered by the names of their types. */
function sortedEntries(dict: Dict): [Value, Value][] {
  return dict.entries().sort(([a], [b]) => {
    try {
      return compare(a, b);
    } catch (error) {
      if (error instanceof KedgeError) return compareText(typeName(a), typeName(b));
      throw error;
    }
  });
}

function brackets(items: Value[]): [open: string, close: string] {
  return items instanceof Tuple ? ['(', items.length === 1 ? ',)' : ')'] : ['[', ']'];
}

function oneLine(value: Value): string {
  if (value instanceof Group) return repr(value);
  if (Array.isArray(value)) return brackets(value).join(value.map(oneLine).join(', '));
  if (!(value instanceof Dict)) return repr(value);
  return `{${sortedEntries(value)
    .map((entry) => entry.map(oneLine).join(': '))
    .join(', ')}}`;
}

/** @param trailing how many characters will follow on its last line */
function layOut(value: Value, column: number, trailing: number): string {
  const flat = oneLine(value);
  if (length(flat) <= WIDTH - column - trailing || value instanceof Group) return flat;
  const nextLine = `,\n${' '.repeat(column + 1)}`;
  if (value instanceof Dict) {
    const entries = sortedEntries(value).map(([key, item], at) => {
      const label = `${oneLine(key)}: `;
      return (
        label + layOut(item, column + 1 + length(label), at === value.size - 1 ? trailing + 1 : 1)
      );
    });
    return `{${entries.join(nextLine)}}`;
  }
  if (Array.isArray(value)) {
    const [open, close] = brackets(value);
    const items = value.map((item, at) =>
      layOut(item, column + 1, at === value.length - 1 ? trailing + close.length : 1),
    );
    return open + items.join(nextLine) + close;
  }
  if (typeof value !== 'string' && !Buffer.isBuffer(value)) return flat;
  const outermost = column === 0;
  const pieces = outermost ? split(value, WIDTH - 1, 1) : split(value, WIDTH - column, trailing);
  if (pieces.length < 2) return flat;
  return outermost ? `(${pieces.join('\n ')})` : pieces.join(`\n${' '.repeat(column)}`);
}

/**
 * A long string as several quoted ones, cut after each line and between words; long bytes are cut
 * in fours.
 */
function split(value: string | Buffer, room: number, trailing: number): string[] {
  const isText = typeof value === 'string';
  const lines = isText ? splitLines(value, true) : [value.toString('latin1')];
  const quote = (piece: string): string => repr(isText ? piece : Buffer.from(piece, 'latin1'));
  const pieces: string[] = [];
  lines.forEach((line, lineNumber) => {
    const words = line.match(isText ? /\S+\s*|\s+/g : /.{1,4}/gs) ?? [];
    let piece = '';
    words.forEach((word, at) => {
      const last =
        lineNumber === lines.length - 1 && at === words.length - 1 && (isText || word.length < 4);
      if (piece !== '' && length(quote(piece + word)) > room - (last ? trailing : 0)) {
        pieces.push(quote(piece));
        piece = '';
      }
      piece += word;
    });
    pieces.push(quote(piece));
  });
  return pieces;
}

export const pprint = plain((value) => {
  const isListOrDict = value instanceof Dict || (Array.isArray(value) && !(value instanceof Tuple));
  return isListOrDict && behaves('pprintIsPlain') ? repr(value) : layOut(value, 0, 0);
});
