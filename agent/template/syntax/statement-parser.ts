import type { Token } from 'nunjucks/src/lexer.js';
import type { Node } from 'nunjucks/src/nodes.js';
import { suggest } from '../../values/suggest.ts';
import { ExpressionParser } from './expression-parser.ts';
import { node, toPlain } from './nodes.ts';
import type { Syntax } from './parse.ts';
import { declareOwnNames } from './scopes.ts';
import { JinjaTokenizer } from './tokenizer.ts';
import { walk, type Body } from './tree.ts';

const EXTENSION_OF = new Map(
  Object.entries({ do: 'do', break: 'loopcontrols', continue: 'loopcontrols' }),
);
const SPECIALS = ['caller', 'varargs', 'kwargs'];

export function parseTemplate(text: string, syntax: Syntax, file: string | undefined): Body {
  const tokens = new JinjaTokenizer(text, syntax, file);
  try {
    const parser = new StatementParser(tokens, syntax);
    const body = toPlain(parser.parse()) as Body;
    if (parser.hasTags) declareOwnNames(body);
    return body;
  } catch (error) {
    // A chain of thousands of operators has no brackets to count, and ends at the stack's limit.
    if (error instanceof RangeError) tokens.fail('it is nested too deeply');
    throw error;
  }
}

/** Jinja2's tags. nunjucks drives the parse, and calls `parseStatement` after each `{%`. */
class StatementParser extends ExpressionParser {
  hasTags = false;
  private readonly blockNames = new Set<string>();
  private inLoop = false;

  private readonly tags: Record<string, (tag: Token) => Node> = {
    if: (tag) => this.parseIf(tag),
    for: (tag) => this.parseFor(tag),
    set: (tag) => this.parseSet(tag),
    with: (tag) => this.parseWith(tag),
    macro: (tag) => this.parseMacro(tag),
    call: (tag) => this.parseCall(tag),
    filter: (tag) => node('Output', tag, { children: [this.parseCapture(tag, true)] }),
    block: (tag) => this.parseBlock(tag),
    extends: (tag) => node('Extends', tag, { template: this.parseConditional() }),
    include: (tag) => this.parseInclude(tag),
    import: (tag) => this.parseImport(tag),
    from: (tag) => this.parseFrom(tag),
    autoescape: (tag) =>
      node('Autoescape', tag, { cond: this.parseConditional(), body: this.parseBody(tag) }),
    print: (tag) => node('Output', tag, { children: [this.parseConditional()] }),
    do: (tag) => node('Do', tag, { value: this.parseTuple() }),
    break: (tag) => this.parseLoopControl('Break', tag),
    continue: (tag) => this.parseLoopControl('Continue', tag),
  };

  constructor(
    tokens: JinjaTokenizer,
    private readonly syntax: Syntax,
  ) {
    super(tokens);
  }

  protected override parseStatement(): Node | null {
    const tag = this.peekToken();
    if (tag.type !== 'symbol') this.fail('tag name expected', tag.lineno);
    if (this.breakOnBlocks?.includes(tag.value)) return null;
    this.hasTags = true;
    const { tags } = this;
    const unknown = `Encountered unknown tag '${tag.value}'`;
    const extension = EXTENSION_OF.get(tag.value);
    if (extension && !this.syntax.extensions?.includes(extension)) {
      this.fail(
        unknown,
        tag.lineno,
        `Set jinja2_extensions = jinja2.ext.${extension} in ansible.cfg.`,
      );
    }
    const parseTag = Object.hasOwn(tags, tag.value) ? tags[tag.value] : undefined;
    if (!parseTag) {
      const ends = this.breakOnBlocks ?? [];
      const wanted = ends.length > 0 ? `, expected '${ends.join("' or '")}'` : '';
      this.fail(unknown + wanted, tag.lineno, suggest(tag.value, [...ends, ...Object.keys(tags)]));
    }
    const statement = this.nested(() => parseTag(this.nextToken()));
    this.expect('block-end');
    return statement;
  }

  /**
   * From the end of an opening tag to the name of one of the tags that may follow it, which is left
   * unread.
   */
  private parseSection(tag: Token, ...ends: string[]): Node {
    this.skipOperator(':');
    this.expect('block-end');
    const body = this.parseUntilBlocks(...ends);
    if (this.peekToken()) return body;
    return this.fail(
      `Unexpected end of template: '${tag.value}' is not closed by '${ends.at(-1)}'`,
      tag.lineno,
    );
  }

  private parseBody(tag: Token): Node {
    const body = this.parseSection(tag, `end${tag.value}`);
    this.nextToken();
    return body;
  }

  private within<Result>(inLoop: boolean, parse: () => Result): Result {
    const outer = this.inLoop;
    this.inLoop = inLoop;
    const result = parse();
    this.inLoop = outer;
    return result;
  }

  private parseIf(tag: Token): Node {
    const cond = this.parseTuple(() => this.parseOr());
    const body = this.parseSection(tag, 'elif', 'else', 'endif');
    const next = this.nextToken();
    let else_ = null;
    if (next.value === 'elif') else_ = [this.parseIf(tag)];
    else if (next.value === 'else') else_ = this.parseBody(tag);
    return node('If', cond, { cond, body, else_ });
  }

  private parseFor(tag: Token): Node {
    const name = this.parseTargets('in');
    this.expect('symbol', 'in');
    const arr = this.parseTuple(() => this.parseOr(), 'recursive');
    const cond = this.skipSymbol('if') ? this.parseConditional() : null;
    const recursive = this.skipSymbol('recursive');
    const body = this.within(true, () => this.parseSection(tag, 'else', 'endfor'));
    const else_ = this.nextToken().value === 'else' ? this.parseBody(tag) : null;
    return node('For', tag, { name, arr, cond, recursive, body, else_ });
  }

  private parseLoopControl(kind: 'Break' | 'Continue', tag: Token): Node {
    return this.inLoop ? node(kind, tag) : this.fail(`'${tag.value}' outside a loop`, tag.lineno);
  }

  private parseTargets(endWord?: string): Node {
    const check = (target: Node): Node => {
      if (target.typename === 'Group') (target.children as Node[]).forEach(check);
      else if (target.typename !== 'Symbol' && (target.typename !== 'Attribute' || endWord)) {
        this.fail('only a name, or an attribute of a namespace, can be assigned to', target.lineno);
      }
      return target;
    };
    return check(this.parseTuple(() => this.parsePrimary(), endWord));
  }

  private parseSet(tag: Token): Node {
    const targets = this.parseTargets();
    const value = this.skipOperator('=')
      ? this.parseTuple()
      : this.parseCapture(tag, this.skipOperator('|'));
    return node('Set', tag, { targets, value });
  }

  /** A block whose output is a value, with the filters that its tag names. */
  private parseCapture(tag: Token, filtered: boolean): Node {
    const capture = node('Capture', tag);
    let value = capture;
    for (let more = filtered; more; more = this.skipOperator('|'))
      value = this.parseOneFilter(value);
    capture.body = this.within(false, () => this.parseBody(tag));
    return value;
  }

  private parseWith(tag: Token): Node {
    const names: Node[] = [];
    const values: Node[] = [];
    while (this.peekToken().type !== 'block-end') {
      if (names.length > 0) this.expect('operator', ',');
      names.push(this.parseTargets());
      this.expect('operator', '=');
      values.push(this.parseConditional());
    }
    return node('With', tag, { names, values, body: this.parseBody(tag) });
  }

  private parseParameters(): Node[] {
    this.expect('operator', '(');
    let defaults = false;
    return this.parseList(')', () => {
      const name = this.expect('symbol');
      const fallback = this.skipOperator('=') ? this.parseConditional() : null;
      if (defaults && !fallback)
        this.fail('non-default argument follows default argument', name.lineno);
      defaults = fallback !== null;
      return node('Parameter', name, { name: name.value, fallback });
    });
  }

  private parseCallable(kind: 'Macro' | 'Caller', tag: Token, name: string, args: Node[]): Node {
    const body = this.within(false, () => this.parseBody(tag));
    const read = new Set<string>();
    walk(toPlain(body), (inner) => inner.kind === 'Symbol' && read.add(inner.value));
    const specials = SPECIALS.filter(
      (special) => read.has(special) && !args.some((arg) => arg.name === special),
    );
    return node(kind, tag, { name, args, body, specials });
  }

  private parseMacro(tag: Token): Node {
    return this.parseCallable('Macro', tag, this.expect('symbol').value, this.parseParameters());
  }

  /** As in nunjucks, a call block is a call with one more keyword argument. */
  private parseCall(tag: Token): Node {
    const parameters = this.at('(') ? this.parseParameters() : [];
    const call = this.parseConditional();
    if (call.typename !== 'FunCall') this.fail('expected call', tag.lineno);
    const value = this.parseCallable('Caller', tag, 'caller', parameters);
    (call.args as Node[]).push(node('Argument', tag, { name: 'caller', value }));
    return node('CallBlock', tag, { children: [call] });
  }

  private parseBlock(tag: Token): Node {
    const name = this.expect('symbol').value;
    if (this.blockNames.has(name)) this.fail(`block '${name}' defined twice`, tag.lineno);
    this.blockNames.add(name);
    const scoped = this.skipSymbol('scoped');
    const required = this.skipSymbol('required');
    const body = this.within(false, () => this.parseBody(tag));
    this.skipSymbol(name);
    return node('Block', tag, { name, body, scoped, required });
  }

  private parseInclude(tag: Token): Node {
    const template = this.parseConditional();
    const ignoreMissing = this.skipSymbol('ignore') && Boolean(this.expect('symbol', 'missing'));
    return node('Include', tag, {
      template,
      ignoreMissing,
      withContext: this.parseWithContext() ?? true,
    });
  }

  private parseImport(tag: Token): Node {
    const template = this.parseConditional();
    this.expect('symbol', 'as');
    const target = this.expect('symbol').value;
    return node('Import', tag, { template, target, withContext: this.parseWithContext() ?? false });
  }

  private parseFrom(tag: Token): Node {
    const template = this.parseConditional();
    this.expect('symbol', 'import');
    const names: [string, string][] = [];
    while (!this.at('with', 'symbol') && !this.at('without', 'symbol')) {
      const name = this.expect('symbol').value;
      if (name.startsWith('_'))
        this.fail('names starting with an underline can not be imported', tag.lineno);
      names.push([name, this.skipSymbol('as') ? this.expect('symbol').value : name]);
      if (!this.skipOperator(',')) break;
    }
    return node('FromImport', tag, {
      template,
      names,
      withContext: this.parseWithContext() ?? false,
    });
  }
}
