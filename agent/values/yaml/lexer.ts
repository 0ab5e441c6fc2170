// What is left to the yaml library. Calling any of it loads that library.
import { CST, Lexer } from 'yaml';
import { takeSimpleLines } from './simple-lines.ts';
import type { TokenList } from './tokens.ts';

type Lexemes = Generator<string, unknown>;

/** The members of the library's lexer that are overridden here. Its types call them private. */
interface LexerInternals {
  buffer: string;
  pos: number;
  next: 'stream' | 'line-start';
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

const endsName = (char: string | undefined): boolean => char === undefined || !/[\w-]/.test(char);

/**
 * The library's lexer with PyYAML's rules, under which indentation does not bind quoted strings or
 * flow collections.
 */
class Tokenizer extends (Lexer as unknown as new () => LexerInternals) {
  private offset = 0;

  constructor(
    private readonly text: string,
    private readonly list: TokenList,
  ) {
    super();
  }

  override parseLineStart(): Lexemes {
    if (this.pos === this.list.lineStart) {
      takeSimpleLines(this.list, this.text);
      this.offset = this.pos = this.list.lineStart;
    }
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
    if (this.flowLevel === 0)
      this.indentNext = this.list.enclosingColumn(this.pos - this.list.lineStart + 1);
    return super.parsePlainScalar();
  }
  override parseBlockScalar(): Lexemes {
    this.indentNext = this.list.columns.at(-1) ?? 1;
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

  run(): void {
    this.offset = this.pos = this.list.lineStart;
    this.next = this.list.tokens.length > 0 ? 'line-start' : 'stream';
    let scalarNext = false;
    for (const source of this.lex(this.text)) {
      const type: CST.TokenType | null = scalarNext ? 'scalar' : CST.tokenType(source);
      if (type === 'doc-mode' || type === 'flow-error-end') continue;
      if (type === 'scalar' && !scalarNext) {
        scalarNext = true;
        continue;
      }
      scalarNext = false;
      // The library makes up an empty scalar for the missing value in `{a: , b: 1}`.
      if (source === '' && this.flowLevel > 0) continue;
      this.list.take(type, source, this.offset);
      this.offset += source.length;
    }
  }
}

/** Takes the rest of a text, from the list's `lineStart` on. */
export function takeAllLines(list: TokenList, text: string): void {
  new Tokenizer(text, list).run();
}

/** The text of a quoted scalar, with its escapes and folding undone. */
export function unquote(source: string, fail: (message: string) => never): string {
  const type = source.startsWith('"') ? 'double-quoted-scalar' : 'single-quoted-scalar';
  const token = { type, source, offset: 0, indent: 0 } as const;
  return CST.resolveAsScalar(token, true, (_offset, _code, message) => fail(message)).value;
}
