// Most lines are simple, and patterns read them several times faster than the library's lexer. A
// text with no other lines does not load the library at all.
import type { TokenList, TokenType } from './tokens.ts';

type Piece = [type: TokenType, source: string, offset: number];

const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'(?!')`;
const PLAIN = String.raw`[\w/$~(](?:[^\s:]|:(?=\S)| +(?=[^\s#]))*`;
const PLAIN_IN_FLOW = String.raw`[\w/$~(](?:[^\s:,[\]{}]|:(?=[^\s,[\]{}])| +(?=[^\s#:,[\]{}]))*`;
const ENDING = String.raw`(?: *|(?:(?<![^ \n])| +)#.*)\n`;
const REST = String.raw`(?:(${QUOTED})|(${PLAIN}))?${ENDING}|([[{]).*\n`;

/** Indentation, a dash, a key, a value and a comment, each optional. */
const SIMPLE_LINE = new RegExp(
  String.raw`( *)(?! )(- +)?(?:(\w[\w./-]*)(: +|:(?=\n)))?(?:${REST})`,
  'y',
);
const FLOW_PIECE = new RegExp(
  String.raw` *([[\]{},]|:(?= )|${QUOTED}|${PLAIN_IN_FLOW}(?= *[,\]}]|: ))`,
  'y',
);
const LINE_END = new RegExp(ENDING, 'y');
const NEXT_INDENT = /(?: *\n)*( *)(?:\S|$)/y;
const DOCUMENT_START = '---\n';

/** By a piece's first character. Any other is a plain scalar. */
const TYPES: Readonly<Record<string, TokenType>> = {
  '"': 'double-quoted-scalar',
  "'": 'single-quoted-scalar',
  '[': 'flow-seq-start',
  ']': 'flow-seq-end',
  '{': 'flow-map-start',
  '}': 'flow-map-end',
  ',': 'comma',
  ':': 'map-value-ind',
};

function typeOf(source: string): TokenType {
  return TYPES[source.charAt(0)] ?? 'scalar';
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** Undefined unless the collection has only simple scalars, and ends the line that it begins on. */
function flowPieces(text: string, start: number): Piece[] | undefined {
  const pieces: Piece[] = [];
  let offset = start;
  let depth = 0;
  do {
    const source = matchAt(FLOW_PIECE, text, offset)?.[1];
    if (source === undefined) return undefined;
    offset = FLOW_PIECE.lastIndex;
    pieces.push([typeOf(source), source, offset - source.length]);
    if (source === '[' || source === '{') depth++;
    if (source === ']' || source === '}') depth--;
  } while (depth > 0);
  return matchAt(LINE_END, text, offset) ? pieces : undefined;
}

/** Gives where the next line starts, or undefined if this one is not simple. */
function takeLine(list: TokenList, text: string): number | undefined {
  const start = list.lineStart;
  if (text.startsWith(DOCUMENT_START, start)) {
    list.add('doc-start', '---', start);
    return start + DOCUMENT_START.length;
  }
  const line = matchAt(SIMPLE_LINE, text, start);
  if (!line) return undefined;
  const end = SIMPLE_LINE.lastIndex;
  const { 1: indent = '', 2: dash = '', 3: key = '', 4: colon = '' } = line;
  const { 5: quoted, 6: plain, 7: bracket } = line;
  const itemIndent = dash ? indent.length : -1;
  const ownerIndent = key ? indent.length + dash.length : itemIndent;
  const mayGoOn = plain && (matchAt(NEXT_INDENT, text, end)?.[1]?.length ?? Infinity) > ownerIndent;
  if (mayGoOn) return undefined;
  const keyAt = start + indent.length + dash.length;
  const valueAt = keyAt + key.length + colon.length;
  const flow = bracket && flowPieces(text, valueAt);
  if (bracket && !flow) return undefined;
  if (dash) list.add('seq-item-ind', '-', keyAt - dash.length);
  if (key) list.add('scalar', key, keyAt);
  if (key) list.add('map-value-ind', ':', keyAt + key.length);
  if (plain) list.add('scalar', plain, valueAt);
  if (quoted) list.add(typeOf(quoted), quoted, valueAt);
  if (flow) for (const piece of flow) list.add(...piece);
  return end;
}

/** Takes the lines from the list's `lineStart` on, up to the first that is not simple. */
export function takeSimpleLines(list: TokenList, text: string): void {
  for (let next = takeLine(list, text); next !== undefined; next = takeLine(list, text))
    list.endLine(next);
}
