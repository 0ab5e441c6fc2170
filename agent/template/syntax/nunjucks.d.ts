// The parts of nunjucks that are subclassed here. They are private to it, so its version is pinned.

declare module 'nunjucks/src/lexer.js' {
  /** Lines start at 0. */
  export interface Token {
    type: string;
    value: string;
    lineno: number;
    colno: number;
  }
  export class Tokenizer {
    constructor(source: string);
    protected str: string;
    protected index: number;
    lineno: number;
    nextToken(): Token | null;
    protected isFinished(): boolean;
  }
  export function lex(source: string): Tokenizer;
}

declare module 'nunjucks/src/nodes.js' {
  export class Node {
    constructor(lineno: number, colno: number);
    static extend(name: string, properties: { fields: string[] }): typeof Node;
    readonly typename: string;
    lineno: number;
    [field: string]: unknown;
  }
  const nodes: { Node: typeof Node } & Record<string, typeof Node | undefined>;
  export default nodes;
}

declare module 'nunjucks/src/parser.js' {
  import type { Token, Tokenizer } from 'nunjucks/src/lexer.js';
  import type { Node } from 'nunjucks/src/nodes.js';

  export class Parser {
    constructor(tokens: Tokenizer);
    protected tokens: Tokenizer;
    protected breakOnBlocks: string[] | null;
    protected nextToken(): Token;
    protected peekToken(): Token;
    protected pushToken(token: Token): void;
    protected fail(message: string, lineno?: number): never;
    protected skip(type: string): boolean;
    protected skipValue(type: string, value: string): boolean;
    protected skipSymbol(name: string): boolean;
    protected expect(type: string): Token;
    protected advanceAfterVariableEnd(): void;
    protected parseExpression(): Node;
    protected parseOr(): Node;
    protected parseIn(): Node;
    protected parsePow(): Node;
    protected parsePrimary(): Node;
    protected parsePostfix(target: Node): Node;
    protected parseFilter(target: Node): Node;
    protected parseFilterName(): Node;
    protected parseStatement(): Node | null;
    protected parseWithContext(): boolean | null;
    protected parseUntilBlocks(...names: string[]): Node;
    parse(): Node;
  }
}
