import { lex, type Token, type Tokenizer } from 'nunjucks/src/lexer.js';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { unescapePython } from '../../values/literal.ts';
import { SPACE, stripEnd } from '../runtime/whitespace.ts';
import type { Syntax } from './parse.ts';

const NunjucksTokenizer = lex('').constructor as typeof Tokenizer;

const DIGITS = String.raw`\d+(?:_\d+)*`;
const FLOAT = new RegExp(
  String.raw`(?<!\.)${DIGITS}(?:(?:\.${DIGITS})?e[+-]?${DIGITS}|\.${DIGITS})`,
  'iy',
);
const INT = /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy;
const ASCII_NAME = /[A-Za-z_]\w*(?![\w\x80-\uffff])/y;
const STRING = /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy;
const VERBATIM_STRING = /'[^']*'|"[^"]*"/y;
const OPERATOR = /\/\/|\*\*|[=!<>]=|[-+*/%~[\](){}<>=.:|,;]/y;
const SPACES = new RegExp(`${SPACE}+`, 'y');
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

type Tag = 'variable' | 'block' | 'line' | 'bare';

function quote(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** The patterns that depend on the delimiters. */
function compile(syntax: Syntax): Record<Tag | 'start' | 'comment' | 'raw' | 'endRaw', RegExp> {
  const { blockStart = '{%', blockEnd = '%}', variableStart = '{{', variableEnd = '}}' } = syntax;
  const {
    commentStart = '{#',
    commentEnd = '#}',
    lineStatementPrefix: line,
    lineCommentPrefix: remark,
  } = syntax;
  const closing = (end: string): string =>
    `(?:\\+${quote(end)}|-${quote(end)}${SPACE}*|${quote(end)}${syntax.trimBlocks === false ? '' : '\\n?'})`;
  const starts = [
    [variableStart, `(?<variable>${quote(variableStart)})`],
    [blockStart, `(?<block>${quote(blockStart)})`],
    [commentStart, `(?<comment>${quote(commentStart)})`],
    ...(line ? [[line, `(?<line>(?<![^\\n])[ \\t\\v]*${quote(line)})`]] : []),
    ...(remark ? [[remark, `(?<remark>(?<![^\\S\\n])[^\\S\\n]*${quote(remark)})`]] : []),
  ].sort(([a = ''], [b = '']) => b.length - a.length);
  return {
    start: new RegExp(`(?:${starts.map(([, pattern]) => pattern).join('|')})(?<sign>[-+]?)`, 'g'),
    variable: new RegExp(`-${quote(variableEnd)}${SPACE}*|${quote(variableEnd)}`, 'y'),
    block: new RegExp(closing(blockEnd), 'y'),
    line: /\s*(?:\n|$)/y,
    bare: /$/y,
    comment: new RegExp(closing(commentEnd), 'g'),
    raw: new RegExp(`\\s*raw\\s*(?:-${quote(blockEnd)}${SPACE}*|${quote(blockEnd)})`, 'y'),
    endRaw: new RegExp(`${quote(blockStart)}([-+]?)\\s*endraw\\s*${closing(blockEnd)}`, 'g'),
  };
}

const compiled = new WeakMap<Syntax, ReturnType<typeof compile>>();

/**
 * Jinja2's tokens. Comments, raw blocks and whitespace control end here, and tags reach the parser
 * with the usual delimiters, whatever the template's own are.
 */
export class JinjaTokenizer extends NunjucksTokenizer {
  private readonly patterns: ReturnType<typeof compile>;
  private readonly ready: Token[] = [];
  private readonly brackets: string[] = [];
  private tag: Tag | undefined;
  private tagLine = 0;

  constructor(
    private readonly source: string,
    private readonly syntax: Syntax,
    private readonly file: string | undefined,
  ) {
    const text = source.replace(/\r\n?/g, '\n');
    super(syntax.keepTrailingNewline || !text.endsWith('\n') ? text : text.slice(0, -1));
    this.patterns = compiled.get(syntax) ?? compile(syntax);
    compiled.set(syntax, this.patterns);
    this.lineno = syntax.linesBefore ?? 0;
    if (syntax.bare) this.open('bare');
  }

  override nextToken(): Token | null {
    while (this.ready.length === 0 && (this.tag || !this.isFinished())) {
      if (this.tag) this.readCode(this.tag);
      else this.readText();
    }
    return this.ready.shift() ?? null;
  }

  fail(problem: string, lineno = this.lineno, hint?: string): never {
    const message = `template error while templating string: ${problem}`;
    if (this.file === undefined)
      throw new KedgeError(`${message}. String: ${this.source}`, { hint });
    throw new KedgeError(message, { position: { file: this.file, line: lineno + 1 }, hint });
  }

  private readText(): void {
    const start = this.find(this.patterns.start);
    if (!start) return this.emitText(this.str.length, '+');
    const { variable, block, comment, line, sign = '' } = start.groups ?? {};
    this.emitText(start.index, variable !== undefined && sign === '' ? '+' : sign);
    this.moveTo(start.index + start[0].length);
    if (variable !== undefined) this.open('variable');
    else if (line !== undefined) this.open('line');
    else if (comment !== undefined) this.skipComment();
    else if (block === undefined) this.take(/[^\n]*/y);
    else if (this.take(this.patterns.raw) === undefined) this.open('block');
    else this.readRaw();
  }

  private skipComment(): void {
    const hint =
      "Where `{#` is not meant as a comment, as in the shell's ${#name}, " +
      'put it in {% raw %}...{% endraw %}.';
    const end =
      this.find(this.patterns.comment) ??
      this.fail('Missing end of comment tag', this.lineno, hint);
    this.moveTo(end.index + end[0].length);
  }

  private readRaw(): void {
    const end = this.find(this.patterns.endRaw) ?? this.fail('Missing end of raw directive');
    this.emitText(end.index, end[1] ?? '');
    this.moveTo(end.index + end[0].length);
  }

  /**
   * Emits the text before a tag, less the whitespace that the tag's sign or `lstrip_blocks`
   * removes.
   */
  private emitText(end: number, sign: string): void {
    let text = this.str.slice(this.index, end);
    if (sign === '-') text = stripEnd(text);
    else if (sign === '' && this.syntax.lstripBlocks) {
      const lineStart = end === 0 ? 0 : this.str.lastIndexOf('\n', end - 1) + 1;
      const indented = lineStart >= this.index && stripEnd(this.str.slice(lineStart, end)) === '';
      if (indented) text = this.str.slice(this.index, lineStart);
    }
    if (text !== '') this.emit('data', this.withNewlines(text));
    this.moveTo(end);
  }

  private open(tag: Tag): void {
    this.tag = tag;
    this.tagLine = this.lineno;
    if (tag === 'variable' || tag === 'bare') this.emit('variable-start', '{{');
    else this.emit('block-start', '{%');
  }

  private readCode(tag: Tag): void {
    const lineno = this.lineno;
    const prints = tag === 'variable' || tag === 'bare';
    if (this.brackets.length === 0 && this.take(this.patterns[tag]) !== undefined) {
      this.tag = undefined;
      return prints
        ? this.emit('variable-end', '}}', lineno)
        : this.emit('block-end', '%}', lineno);
    }
    if (this.take(SPACES) !== undefined) return;
    if (this.isFinished()) {
      const wanted =
        this.brackets.at(-1) ?? (prints ? 'end of print statement' : 'end of statement block');
      this.fail(`unexpected end of template, expected '${wanted}'`, this.tagLine);
    }
    let text: string | undefined;
    if ((text = this.take(ASCII_NAME))) this.emit('symbol', text);
    else if ((text = this.take(OPERATOR))) this.emitOperator(text);
    else if (prints && this.syntax.verbatimStrings && (text = this.take(VERBATIM_STRING))) {
      this.emit('string', this.withNewlines(text.slice(1, -1)), lineno);
    } else if ((text = this.take(STRING)))
      this.emit('string', this.unescape(text.slice(1, -1)), lineno);
    else if ((text = this.take(FLOAT))) this.emit('float', text.replaceAll('_', ''));
    else if ((text = this.take(INT))) this.emit('int', text.replaceAll('_', ''));
    else if ((text = this.take(/\p{XIDS}\p{XIDC}*|_\p{XIDC}*/uy))) this.emit('symbol', text);
    else this.fail(`unexpected char ${JSON.stringify(this.str[this.index])}`);
  }

  private emitOperator(operator: string): void {
    const closer = CLOSERS[operator];
    if (closer) this.brackets.push(closer);
    else if (')]}'.includes(operator)) {
      const wanted = this.brackets.pop();
      if (wanted !== operator)
        this.fail(`unexpected '${operator}'${wanted ? `, expected '${wanted}'` : ''}`);
    }
    this.emit('operator', operator);
  }

  private unescape(body: string): string {
    if (/(?<!\\)(?:\\\\)*\\N\{/.test(body))
      this.fail('\\N{...} is not supported: write the character itself');
    try {
      return unescapePython(this.withNewlines(body));
    } catch (error) {
      return this.fail(messageOf(error));
    }
  }

  private withNewlines(text: string): string {
    return text.replaceAll('\n', this.syntax.newlineSequence ?? '\n');
  }

  private emit(type: string, value: string, lineno = this.lineno): void {
    this.ready.push({ type, value, lineno, colno: 0 });
  }

  private find(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.index;
    return pattern.exec(this.str);
  }

  private take(sticky: RegExp): string | undefined {
    const text = this.find(sticky)?.[0];
    if (text) this.moveTo(this.index + text.length);
    return text;
  }

  private moveTo(end: number): void {
    for (; this.index < end; this.index++)
      if (this.str.charCodeAt(this.index) === 10) this.lineno++;
  }
}
