import { KedgeError } from '../../values/errors.ts';
import { strip } from './whitespace.ts';

const LETTER = String.raw`[\p{L}\p{Nl}\p{No}_]`;
const WORD = String.raw`[\p{L}\p{N}_]`;
const WORD_END = String.raw`[\p{L}\p{N}_!"'&.,?]`;
const AT_SPACES = /(?<=[\t-\r ])(?![\t-\r ])|(?<![\t-\r ])(?=[\t-\r ])/u;
/**
 * Also after a hyphen with two letters on each side, and around a dash of several hyphens between
 * words.
 */
const AT_HYPHENS = [
  AT_SPACES.source,
  `(?<=${LETTER}-?${LETTER}-)(?=${LETTER}-?${LETTER})`,
  `(?<=${WORD_END})(?=--+${WORD})`,
  `(?<=${WORD_END}--+)(?=${WORD})`,
].join('|');

interface Rules {
  readonly width: number;
  readonly longWords: boolean;
  readonly hyphens: boolean;
}

/** How much of a word that fits no line goes on this one. */
function cutOf(word: string[], room: number, hyphens: boolean): number {
  const hyphen = hyphens ? word.slice(0, room).lastIndexOf('-') : -1;
  return hyphen > 0 && word.slice(0, hyphen).some((char) => char !== '-') ? hyphen + 1 : room;
}

/** Fills lines as Python's textwrap does. Chunks are arrays of code points, and wait on a stack. */
export function wrap(paragraph: string, { width, longWords, hyphens }: Rules): string[] {
  if (width <= 0) throw new KedgeError(`invalid width ${width} (must be > 0)`);
  const waiting = paragraph
    .split(hyphens ? new RegExp(AT_HYPHENS, 'u') : AT_SPACES)
    .map((chunk) => [...chunk])
    .reverse();
  const isBlank = (chunk: string[] | undefined): boolean =>
    chunk !== undefined && strip(chunk.join('')) === '';
  const lines: string[] = [];
  while (waiting.length > 0) {
    if (lines.length > 0 && isBlank(waiting.at(-1))) waiting.pop();
    const line: string[][] = [];
    let room = width;
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      if (next.length <= room) {
        line.push(next);
        room -= next.length;
        continue;
      }
      const tooLong = next.length > width;
      if (tooLong && longWords) line.push(next.splice(0, cutOf(next, room, hyphens)));
      (tooLong && line.length === 0 ? line : waiting).push(next);
      break;
    }
    if (isBlank(line.at(-1))) line.pop();
    if (line.length > 0) lines.push(line.flat().join(''));
  }
  return lines;
}
