import { CST, Lexer } from 'yaml';
import type { Position } from '../errors.ts';
import { syntaxError } from './syntax-error.ts';

export type TokenType = CST.TokenType | 'block-scalar' | 'end';

export interface Token extends Required<Position> {
  type: TokenType;
  source: string;
  /** Whether only indentation comes before it on its line. */
  readonly first: boolean;
  /** The column of the block collection that it is in, or 0. */
  readonly parentColumn: number;
  /** Whether a `key:` begins here, with its anchor and tag. */
  startsKey: boolean;
}

type Lexemes = Generator<string, unknown>;

/** The members of the library's lexer that are overridden here. Its types call them private. */
interface LexerInternals {
  buffer: string;
  pos: number;
  indentNext: number;
  flowLevel: number;
  blockScalarKeep: boolean;
  lex(source: string): Lexemes;
  parseLineStart(): Lexemes;
  parseFlowCollection(): Lexemes;
  parseQuotedScalar(): Lexemes;
  parsePlainScalar(): Lexemes;
  parseBlockScalar(): Lexemes;
  pushUntil(test: (char: string | undefined) => boolean): Lexemes;
}

const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'`;
const PLAIN = String.raw`[\w/$~(](?:[^\s:]|:(?=\S)| +(?=[^\s#]))*`;
/** Indentation, a dash, a key, a scalar and a comment, each optional. */
const SIMPLE_LINE = new RegExp(
  String.raw`( *)(?! )(- +)?(?:(\w[\w./-]*)(: +|:(?=\n)))?(?:(${QUOTED})|(${PLAIN}))?(?: *|(?:(?<![^ \n])| +)#.*)\n`,
  'y',
);

const NEXT_INDENT = /(?: *\n)*( *)(?:\S|$)/y;

const endsName = (char: string | undefined): boolean => char === undefined || !/[\w-]/.test(char);

/**
 * The library's lexer with PyYAML's rules, under which indentation does not bind quoted strings or
 * flow collections.
 */
class Tokenizer extends (Lexer as unknown as new () => LexerInternals) {
  private readonly tokens: Token[] = [];
  /** The columns of the open block collections. */
  private readonly columns: number[] = [];
  private offset = 0;
  private line = 1;
  private lineStart = 0;
  private first = true;
  private tabbed = false;
  private depth = 0;
  /** The token at which a key would begin, if a colon followed. */
  private keyStart: Token | undefined;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    super();
  }

  override parseLineStart(): Lexemes {
    while (this.pos === this.lineStart && this.takeSimpleLine())
      this.endLine((this.offset = this.pos));
    return super.parseLineStart();
  }
  override parseFlowCollection(): Lexemes {
    this.indentNext = 0;
    return super.parseFlowCollection();
  }
  override parseQuotedScalar(): Lexemes {
    this.indentNext = 0;
    return super.parseQuotedScalar();
  }
  override parsePlainScalar(): Lexemes {
    if (this.flowLevel === 0) this.indentNext = this.enclosingColumn(this.pos - this.lineStart + 1);
    return super.parsePlainScalar();
  }
  override parseBlockScalar(): Lexemes {
    this.indentNext = this.columns.at(-1) ?? 1;
    // Which of the last lines count is decided with the text.
    this.blockScalarKeep = true;
    return super.parseBlockScalar();
  }
  override pushUntil(test: (char: string | undefined) => boolean): Lexemes {
    const char = this.buffer[this.pos];
    if (char !== '&' && char !== '*') return super.pushUntil(test);
    const start = this.pos;
    let at = start;
    return super.pushUntil((next) => at++ > start && endsName(next));
  }

  run(): Token[] {
    let scalarNext = false;
    for (const source of this.lex(this.text)) {
      const type: CST.TokenType | null = scalarNext ? 'scalar' : CST.tokenType(source);
      if (type === 'doc-mode' || type === 'flow-error-end') continue;
      if (type === 'scalar' && !scalarNext) {
        scalarNext = true;
        continue;
      }
      scalarNext = false;
      this.take(type, source, this.offset);
      this.offset += source.length;
    }
    this.first = true;
    this.tabbed = false;
    this.add('end', '', this.offset);
    return this.tokens;
  }

  /**
   * Most lines are simple, and one pattern reads them several times faster than the lexer's
   * generators.
   */
  private takeSimpleLine(): boolean {
    SIMPLE_LINE.lastIndex = this.pos;
    const line = SIMPLE_LINE.exec(this.text);
    if (!line) return false;
    const { 1: indent = '', 2: dash = '', 3: key = '', 4: colon = '', 5: quoted, 6: plain } = line;
    const itemIndent = dash ? indent.length : -1;
    const ownerIndent = key ? indent.length + dash.length : itemIndent;
    NEXT_INDENT.lastIndex = SIMPLE_LINE.lastIndex;
    const mayGoOn = plain && (NEXT_INDENT.exec(this.text)?.[1]?.length ?? Infinity) > ownerIndent;
    if (mayGoOn) return false;
    const keyAt = this.pos + indent.length + dash.length;
    const valueAt = keyAt + key.length + colon.length;
    if (dash) this.add('seq-item-ind', '-', keyAt - dash.length);
    if (key) this.add('scalar', key, keyAt);
    if (key) this.add('map-value-ind', ':', keyAt + key.length);
    if (plain) this.add('scalar', plain, valueAt);
    if (quoted)
      this.add(
        quoted.startsWith('"') ? 'double-quoted-scalar' : 'single-quoted-scalar',
        quoted,
        valueAt,
      );
    this.pos = SIMPLE_LINE.lastIndex;
    return true;
  }

  private endLine(nextStart: number): void {
    this.line++;
    this.lineStart = nextStart;
    this.first = true;
    this.tabbed = false;
    if (this.depth === 0) this.keyStart = undefined;
  }

  private take(type: CST.TokenType | null, source: string, offset: number): void {
    if (type === 'newline') {
      this.endLine(offset + source.length);
    } else if (type === 'space') {
      this.tabbed ||= this.first && this.depth === 0 && source.includes('\t');
    } else if (type !== 'comment') {
      const last = this.tokens.at(-1);
      if (type === 'scalar' && last?.type === 'block-scalar-header') {
        last.type = 'block-scalar';
        last.source += `\n${source}`;
      } else this.add(type ?? 'scalar', source, offset);
      for (let at = source.indexOf('\n'); at >= 0; at = source.indexOf('\n', at + 1)) {
        this.line++;
        this.lineStart = offset + at + 1;
      }
    }
  }

  private add(type: TokenType, source: string, offset: number): void {
    const { file, line, first } = this;
    const column = offset - this.lineStart + 1;
    const parentColumn = this.depth === 0 ? this.enclosingColumn(column) : 0;
    const token: Token = {
      type,
      source,
      file,
      line,
      column,
      first,
      parentColumn,
      startsKey: false,
    };
    if (this.tabbed) {
      throw syntaxError(
        'found a tab in the indentation',
        { file, line, column: 1 },
        'Indent with spaces only.',
      );
    }
    this.tokens.push(token);
    this.first = false;
    if (this.depth === 0) this.trackBlocks(token);
    if (type === 'flow-map-start' || type === 'flow-seq-start') this.depth++;
    else if (this.depth > 0 && (type === 'flow-map-end' || type === 'flow-seq-end')) this.depth--;
  }

  private trackBlocks(token: Token): void {
    const { type } = token;
    if (type === 'seq-item-ind' || type === 'explicit-key-ind' || type === 'map-value-ind') {
      const key =
        type === 'map-value-ind' && this.keyStart?.line === token.line ? this.keyStart : undefined;
      if (key) key.startsKey = true;
      const { column } = key ?? token;
      if (column > (this.columns.at(-1) ?? 0)) this.columns.push(column);
      this.keyStart = undefined;
    } else if (type === 'doc-start' || type === 'doc-end') this.columns.length = 0;
    else if (type !== 'block-scalar-header') this.keyStart ??= token;
  }

  private enclosingColumn(column: number): number {
    while ((this.columns.at(-1) ?? 0) > column) this.columns.pop();
    return this.columns.at(-1) ?? 0;
  }
}

/** The tokens of a text without its spaces and comments. The last one has the type `end`. */
export function tokenize(text: string, file: string): Token[] {
  return new Tokenizer(text, file).run();
}
