export type Style = '' | "'" | '"' | '|' | '>';

export interface Layout {
  /** The column in which continued lines start. */
  readonly indent: number;
  /** Lines are folded once they pass this column. */
  readonly width: number;
  readonly allowUnicode: boolean;
}

const BREAK = '\\n\\x85\\u2028\\u2029';
const BLANK = `[\\0 \\t\\r${BREAK}]`;
const HAS_BREAK = new RegExp(`[${BREAK}]`);
const SPECIAL = /[^\n -~\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd]/;
const SPACE_THEN_BREAK = new RegExp(` [${BREAK}]`);
const BREAK_THEN_SPACE = new RegExp(`[${BREAK}] `);
const NEVER_PLAIN = new RegExp(
  `^(?:---|\\.\\.\\.|[ #,[\\]{}&*!|>'"%@\`]|[-?](?:${BLANK}|$))|:(?:${BLANK}|$)|${BLANK}#| $`,
);
const ESCAPES = new Map(
  Array.from('\0\x07\b\t\n\v\f\r\x1b"\\\x85\xa0\u2028\u2029', (char, at) => [
    char,
    '0abtnvfre"\\N_LP'[at],
  ]),
);

export const isMultiline = (text: string): boolean => HAS_BREAK.test(text);

/** The nearest style to the wanted one that can hold a text. */
export function chooseStyle(
  text: string,
  wanted: Style,
  where: { flow: boolean; key: boolean },
  layout: Layout,
): Style {
  const special =
    (layout.allowUnicode ? SPECIAL : /[^\n -~]/).test(text) || SPACE_THEN_BREAK.test(text);
  if (special || wanted === '"') return '"';
  if (wanted === '|' || wanted === '>')
    return where.flow || where.key || text === '' || text.endsWith(' ') ? '"' : wanted;
  if (BREAK_THEN_SPACE.test(text)) return '"';
  const quoted =
    isMultiline(text) || NEVER_PLAIN.test(text) || (where.flow && /[,?[\]{}:]/.test(text));
  return quoted || (text === '' && (where.flow || where.key)) ? "'" : wanted;
}

/** Text under construction, which knows its column. */
export class Output {
  text = '';
  column = 0;

  write(piece: string): void {
    this.text += piece;
    this.column += /[\ud800-\udbff]/.test(piece) ? [...piece].length : piece.length;
  }

  newLine(indent: number, lineBreak = '\n'): void {
    this.text += lineBreak + ' '.repeat(indent);
    this.column = indent;
  }
}

/** Writes words, folding at a lone space once past the width. */
function writeWords(
  out: Output,
  line: string,
  layout: Layout,
  foldable = /((?<=[^ ]) (?=[^ ]))/,
): void {
  for (const [index, piece] of line.split(foldable).entries()) {
    if (index % 2 && out.column > layout.width) out.newLine(layout.indent);
    else out.write(piece);
  }
}

function writeSingleQuoted(out: Output, text: string, layout: Layout): void {
  out.write("'");
  for (const [index, piece] of text
    .replaceAll("'", "''")
    .split(new RegExp(`([${BREAK}]+)`))
    .entries()) {
    if (index % 2) out.newLine(layout.indent, piece.startsWith('\n') ? `\n${piece}` : piece);
    else writeWords(out, piece, layout);
  }
  out.write("'");
}

function escaped(char: string, allowUnicode: boolean): string {
  const short = char === '\xa0' && allowUnicode ? undefined : ESCAPES.get(char);
  if (short) return `\\${short}`;
  if (char <= '~' ? char >= ' ' : allowUnicode && !SPECIAL.test(char)) return char;
  const hex = (char.codePointAt(0) ?? 0).toString(16).toUpperCase();
  if (hex.length <= 2) return `\\x${hex.padStart(2, '0')}`;
  return hex.length <= 4 ? `\\u${hex.padStart(4, '0')}` : `\\U${hex.padStart(8, '0')}`;
}

function writeDoubleQuoted(out: Output, text: string, layout: Layout): void {
  const chars = [...text];
  out.write('"');
  for (const [at, char] of chars.entries()) {
    const foldable = char === ' ' && at > 0 && at < chars.length - 1 && chars[at - 1] !== ' ';
    if (foldable && out.column > layout.width) {
      out.newLine(layout.indent);
      if (chars[at + 1] === ' ') out.write('\\');
    } else out.write(escaped(char, layout.allowUnicode));
  }
  out.write('"');
}

function writeBlock(out: Output, text: string, style: Style, layout: Layout, step: number): void {
  const keeping = /(?:^|\n)\n$/.test(text) ? '+' : '';
  const chomping = text.endsWith('\n') ? keeping : '-';
  out.write(style + (/^[ \n]/.test(text) ? step : '') + chomping);
  out.newLine(0);
  const pieces = text.split(/(\n+)/);
  for (const [index, piece] of pieces.entries()) {
    if (index % 2) {
      const joins =
        style === '>' &&
        /^[^ \t]/.test(pieces[index - 1] ?? '') &&
        /^[^ \t]/.test(pieces[index + 1] ?? '');
      out.newLine(0, joins ? `\n${piece}` : piece);
    } else if (piece !== '') {
      out.write(' '.repeat(layout.indent));
      if (style === '|') out.write(piece);
      else writeWords(out, piece, layout, /( (?! ))/);
    }
  }
}

export function writeScalar(
  out: Output,
  text: string,
  style: Style,
  layout: Layout,
  step: number,
): void {
  if (style === '') writeWords(out, text, layout);
  else if (style === "'") writeSingleQuoted(out, text, layout);
  else if (style === '"') writeDoubleQuoted(out, text, layout);
  else writeBlock(out, text, style, layout, step);
}
