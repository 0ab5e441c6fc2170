import type { CST } from 'yaml';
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

/** Collects a text's tokens, and works out where each stands. */
export class TokenList {
  readonly tokens: Token[] = [];
  /** The columns of the open block collections. */
  readonly columns: number[] = [];
  lineStart = 0;
  private line = 1;
  private first = true;
  private tabbed = false;
  private depth = 0;
  /** The token at which a key would begin, if a colon followed. */
  private keyStart: Token | undefined;

  constructor(private readonly file: string) {}

  finish(offset: number): Token[] {
    this.first = true;
    this.tabbed = false;
    this.add('end', '', offset);
    return this.tokens;
  }

  endLine(nextStart: number): void {
    this.line++;
    this.lineStart = nextStart;
    this.first = true;
    this.tabbed = false;
    if (this.depth === 0) this.keyStart = undefined;
  }

  /** Takes any piece of the text, also a space or a comment. */
  take(type: CST.TokenType | null, source: string, offset: number): void {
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

  add(type: TokenType, source: string, offset: number): void {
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

  enclosingColumn(column: number): number {
    while ((this.columns.at(-1) ?? 0) > column) this.columns.pop();
    return this.columns.at(-1) ?? 0;
  }
}
