import type { Token } from 'nunjucks/src/lexer.js';
import type { Node } from 'nunjucks/src/nodes.js';
import { Parser } from 'nunjucks/src/parser.js';
import { LIMITS } from '../../values/limits.ts';
import { node } from './nodes.ts';
import type { JinjaTokenizer } from './tokenizer.ts';
import type { Arithmetic } from './tree.ts';

const CONSTANTS = new Map(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
);
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];

/** From the loosest to the tightest. nunjucks's own `parsePow` follows. */
const LEVELS: Record<string, Arithmetic | 'Concat'>[] = [
  { '+': 'Add', '-': 'Sub' },
  { '~': 'Concat' },
  { '*': 'Mul', '/': 'Div', '//': 'FloorDiv', '%': 'Mod' },
];

const TOKEN_NAMES: Record<string, string> = {
  'variable-end': 'end of print statement',
  'block-end': 'end of statement block',
  symbol: 'name',
};

function describe(token: Token): string {
  return token.type.endsWith('-end') ? (TOKEN_NAMES[token.type] ?? '') : token.value;
}

/** Jinja2's expressions. `or`, `and`, `not`, `**` and the signs are parsed by nunjucks. */
export class ExpressionParser extends Parser {
  declare protected tokens: JinjaTokenizer;
  private depth = 0;

  protected override fail(message: string, lineno?: number, hint?: unknown): never {
    return this.tokens.fail(message, lineno, typeof hint === 'string' ? hint : undefined);
  }

  protected override expect(type: string, value?: string): Token {
    const token = this.nextToken();
    if (token.type === type && (value === undefined || token.value === value)) return token;
    return this.fail(
      `expected token '${value ?? TOKEN_NAMES[type]}', got '${describe(token)}'`,
      token.lineno,
    );
  }

  protected at(value: string, type = 'operator'): boolean {
    const token = this.peekToken();
    return token.type === type && token.value === value;
  }

  protected skipOperator(operator: string): boolean {
    return this.skipValue('operator', operator);
  }

  protected nested<Result>(parse: () => Result): Result {
    if (++this.depth > LIMITS.syntaxDepth)
      this.fail(`it is nested more than ${LIMITS.syntaxDepth} levels deep`);
    const result = parse();
    this.depth--;
    return result;
  }

  protected override advanceAfterVariableEnd(): void {
    this.expect('variable-end');
  }

  /** What `{{ }}` holds: a tuple needs no brackets there. */
  protected override parseExpression(): Node {
    return this.parseTuple();
  }

  /** One item, or several with commas between them. */
  protected parseTuple(parseItem = (): Node => this.parseConditional(), endWord?: string): Node {
    const first = parseItem();
    if (!this.at(',')) return first;
    const children = [first];
    while (this.skipOperator(',')) {
      if (
        this.at(')') ||
        this.peekToken().type.endsWith('-end') ||
        (endWord && this.at(endWord, 'symbol'))
      )
        break;
      children.push(parseItem());
    }
    return node('Group', first, { children });
  }

  protected parseConditional(): Node {
    return this.nested(() => {
      let body = this.parseOr();
      while (this.skipSymbol('if')) {
        const cond = this.parseOr();
        body = node('InlineIf', body, {
          cond,
          body,
          else_: this.skipSymbol('else') ? this.parseConditional() : null,
        });
      }
      return body;
    });
  }

  /** All comparisons: they share one level, and chain. */
  protected override parseIn(): Node {
    const expr = this.parseLevel(0);
    const ops: Node[] = [];
    for (let type = this.parseComparison(); type; type = this.parseComparison()) {
      ops.push(node('CompareOperand', expr, { type, expr: this.parseLevel(0) }));
    }
    return ops.length > 0 ? node('Compare', expr, { expr, ops }) : expr;
  }

  private parseComparison(): string | undefined {
    if (COMPARISONS.some((operator) => this.at(operator)) || this.at('in', 'symbol'))
      return this.nextToken().value;
    return this.skipSymbol('not') ? `not ${this.expect('symbol', 'in').value}` : undefined;
  }

  private parseLevel(level: number): Node {
    const kinds = LEVELS[level];
    if (!kinds) return this.parsePow();
    let left = this.parseLevel(level + 1);
    for (;;) {
      const { type, value } = this.peekToken();
      const kind = type === 'operator' ? kinds[value] : undefined;
      if (!kind) return left;
      this.nextToken();
      left = node(kind, left, { left, right: this.parseLevel(level + 1) });
    }
  }

  protected override parsePrimary(): Node {
    return this.parsePostfix(this.parseAtom());
  }

  private parseAtom(): Node {
    const token = this.nextToken();
    const { type, value } = token;
    if (type === 'symbol') {
      return CONSTANTS.has(value)
        ? node('Literal', token, { value: CONSTANTS.get(value) })
        : node('Symbol', token, { value });
    }
    if (type === 'string') {
      let text = value;
      while (this.peekToken().type === 'string') text += this.nextToken().value;
      return node('Literal', token, { value: text });
    }
    if (type === 'float') return node('FloatLiteral', token, { digits: value });
    if (type === 'int') {
      const small = Number.isSafeInteger(Number(value));
      return small
        ? node('Literal', token, { value: Number(value) })
        : node('BigLiteral', token, { digits: value });
    }
    if (value === '[')
      return node('Array', token, { children: this.parseList(']', () => this.parseConditional()) });
    if (value === '{')
      return node('Dict', token, { children: this.parseList('}', () => this.parsePair()) });
    if (value !== '(') return this.fail(`unexpected '${describe(token)}'`, token.lineno);
    const inner = this.at(')') ? node('Group', token) : this.parseTuple();
    this.expect('operator', ')');
    return inner;
  }

  private parsePair(): Node {
    const key = this.parseConditional();
    if (key.typename !== 'Literal' && this.at('}')) {
      this.fail(
        "expected token ':', got '}'",
        key.lineno,
        'Inside {{ }} or {% %}, name a variable without braces.',
      );
    }
    this.expect('operator', ':');
    return node('Pair', key, { key, value: this.parseConditional() });
  }

  /** Items with commas between them, up to and with a closing bracket. */
  protected parseList<Item>(closer: string, parseItem: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.skipOperator(closer)) {
      items.push(parseItem());
      if (!this.at(closer)) this.expect('operator', ',');
    }
    return items;
  }

  protected override parsePostfix(start: Node): Node {
    for (let target = start; ;) {
      if (this.at('('))
        target = node('FunCall', target, { name: target, args: this.parseArguments() });
      else if (this.skipOperator('[')) target = this.parseSubscript(target);
      else if (!this.skipOperator('.')) return target;
      else if (this.peekToken().type === 'int')
        target = node('LookupVal', target, { target, val: this.parseAtom() });
      else target = node('Attribute', target, { target, name: this.expect('symbol').value });
    }
  }

  private parseSubscript(target: Node): Node {
    if (this.skipOperator(']'))
      return node('LookupVal', target, { target, val: node('Group', target) });
    const bounds: (Node | null)[] = [];
    do bounds.push(this.at(':') || this.at(']') ? null : this.parseTuple());
    while (bounds.length < 3 && this.skipOperator(':'));
    this.expect('operator', ']');
    if (bounds.length > 1) return node('Slice', target, { target, bounds });
    return node('LookupVal', target, { target, val: bounds[0] });
  }

  /** The arguments in brackets, if any follow. */
  protected parseArguments(): Node[] {
    if (!this.skipOperator('(')) return [];
    const names: (string | null)[] = [];
    return this.parseList(')', () => {
      const token = this.peekToken();
      let name = this.at('*') || this.at('**') ? this.nextToken().value : null;
      let value = this.parseConditional();
      if (
        name === null &&
        token.type === 'symbol' &&
        value.lineno === token.lineno &&
        this.at('=')
      ) {
        if (value.typename !== 'Symbol' && value.typename !== 'Literal')
          this.expect('operator', ',');
        this.nextToken();
        name = token.value;
        value = this.parseConditional();
      }
      if (names.includes('**') || (name === null ? names.some(Boolean) : names.includes(name))) {
        this.fail('invalid syntax for function call expression', token.lineno);
      }
      names.push(name);
      return node('Argument', token, { name, value });
    });
  }

  /** The filters, tests and calls that follow an operand. */
  protected override parseFilter(start: Node): Node {
    for (let target = start; ;) {
      if (this.skipOperator('|')) target = this.parseOneFilter(target);
      else if (this.skipSymbol('is')) target = this.parseTest(target);
      else if (this.at('('))
        target = node('FunCall', target, { name: target, args: this.parseArguments() });
      else return target;
    }
  }

  protected parseOneFilter(target: Node): Node {
    const name = this.parseFilterName();
    return node('Filter', name, { target, name: name.value, args: this.parseArguments() });
  }

  private parseTest(target: Node): Node {
    const negated = this.skipSymbol('not');
    const name = this.parseFilterName();
    const args = this.atTestArgument()
      ? [node('Argument', name, { name: null, value: this.parsePrimary() })]
      : this.parseArguments();
    const test = node('Test', name, { target, name: name.value, args });
    return negated ? node('Not', name, { target: test }) : test;
  }

  /** A test takes one argument without brackets, as in `n is divisibleby 3`. */
  private atTestArgument(): boolean {
    const { type, value, lineno } = this.peekToken();
    if (type !== 'symbol')
      return ['string', 'int', 'float'].includes(type) || this.at('[') || this.at('{');
    if (value === 'is') this.fail('You cannot chain multiple tests with is', lineno);
    return !['else', 'or', 'and'].includes(value);
  }
}
