import { Scanner } from './scanner.ts';
import {
  widthOf,
  type Anchor,
  type Flags,
  type Node,
  type Pattern,
  type SetMember,
  type Width,
} from './syntax.ts';

const DEEPEST = 200;
const FLAG_NAMES: Readonly<Record<string, keyof Flags>> = {
  i: 'ignoreCase',
  m: 'multiline',
  s: 'dotAll',
  x: 'verbose',
  a: 'ascii',
};
const ANCHORS: Readonly<Record<string, Anchor>> = {
  A: 'start',
  Z: 'end',
  b: 'boundary',
  B: 'no-boundary',
};
const QUANTIFIER = /[*+?]|\{(?!\})(\d*)(?:(,)(\d*))?\}/y;
const NEWLINE: SetMember = [10, 10];

/** Python's syntax, as of 3.11. */
class Parser extends Scanner {
  private groupCount = 0;
  private depth = 0;
  private readonly names = new Map<string, number>();
  private readonly closedGroups = new Map<number, Width>();
  private highestCondition = 0;

  constructor(
    source: string,
    private flags: Flags,
  ) {
    super(source);
  }

  pattern(): Pattern {
    for (;;) {
      this.skipComments();
      const found = this.match(/\(\?([aimsux]+)\)/y);
      if (!found) break;
      this.setFlags(found[1], true);
    }
    const root = this.choice();
    if (this.at < this.source.length) this.fail('unbalanced parenthesis');
    if (this.highestCondition > this.groupCount)
      this.fail(`invalid group reference ${this.highestCondition}`);
    return { root, flags: this.flags, groupCount: this.groupCount, names: this.names };
  }

  private setFlags(letters: string | undefined, on: boolean): void {
    for (const letter of letters ?? '') {
      this.flags = { ...this.flags, [FLAG_NAMES[letter] ?? 'ascii']: on && letter !== 'u' };
    }
  }

  private skipComments(): void {
    this.match(
      this.flags.verbose ? /(?:[ \t\n\r\v\f]|#[^\n]*|\(\?#[^)]*\))*/y : /(?:\(\?#[^)]*\))*/y,
    );
  }

  private choice(): Node {
    const parts = [this.sequence()];
    while (this.accept('|')) parts.push(this.sequence());
    return parts.length === 1 && parts[0] ? parts[0] : { kind: 'choice', parts };
  }

  private sequence(): Node {
    const parts: Node[] = [];
    let repeated = false;
    for (this.skipComments(); !'|)'.includes(this.source.charAt(this.at)); this.skipComments()) {
      const start = this.at;
      const quantifier = this.match(QUANTIFIER);
      if (quantifier && repeated) this.fail('multiple repeat', start);
      parts.push(quantifier ? this.repeat(parts.pop(), quantifier, start) : this.atom());
      repeated = quantifier !== null;
    }
    return { kind: 'sequence', parts };
  }

  private repeat(
    body: Node | undefined,
    [sign, least, comma, most]: RegExpExecArray,
    start: number,
  ): Node {
    if (!body || body.kind === 'anchor') this.fail('nothing to repeat', start);
    const min = sign === '+' ? 1 : Number(least ?? 0);
    const max = sign === '?' ? 1 : Number((comma ? most : least) || Infinity);
    if (max < min) this.fail('min repeat greater than max repeat', start + 1);
    const lazy = this.accept('?');
    const repeat: Node = { kind: 'repeat', body, min, max, lazy };
    return !lazy && this.accept('+') ? { kind: 'atomic', body: repeat } : repeat;
  }

  private set(members: SetMember[], negated = false): Node {
    return { kind: 'set', members, negated, flags: this.flags };
  }

  private anchor(anchor: Anchor): Node {
    return { kind: 'anchor', anchor, flags: this.flags };
  }

  private atom(): Node {
    const start = this.at;
    const code = this.codePoint();
    switch (this.source[start]) {
      case '.':
        return this.set(this.flags.dotAll ? [] : [NEWLINE], true);
      case '^':
        return this.anchor(this.flags.multiline ? 'line-start' : 'start');
      case '$':
        return this.anchor(this.flags.multiline ? 'line-end' : 'last-line-end');
      case '[': {
        const negated = this.accept('^');
        return this.set(this.setMembers(start), negated);
      }
      case '\\':
        return this.escape();
      case '(':
        return this.parenthesized(start);
      default:
        return this.set([[code, code]]);
    }
  }

  private escape(): Node {
    const anchor = ANCHORS[this.match(/[AZbB]/y)?.[0] ?? ''];
    if (anchor) return this.anchor(anchor);
    const group = this.match(/(?![0-7]{3})[1-9]\d?/y);
    return group ? this.reference(Number(group[0]), group.index) : this.set([this.escapedMember()]);
  }

  private reference(index: number, at: number): Node {
    if (index > this.groupCount) this.fail(`invalid group reference ${index}`, at);
    const width = this.closedGroups.get(index) ?? this.fail('cannot refer to an open group', at);
    return { kind: 'reference', index, width, flags: this.flags };
  }

  private parenthesized(start: number): Node {
    if (++this.depth > DEEPEST) this.fail(`groups are nested more than ${DEEPEST} deep`);
    const outer = this.flags;
    const node = this.accept('?') ? this.extension(start) : this.group();
    if (!this.accept(')')) this.fail('missing ), unterminated subpattern', start);
    this.flags = outer;
    this.depth--;
    return node;
  }

  private group(): Node {
    const index = ++this.groupCount;
    const body = this.choice();
    this.closedGroups.set(index, widthOf(body));
    return { kind: 'group', body, index };
  }

  private groupName(): string {
    return this.match(/[\w\x80-\uffff]+/y)?.[0] ?? this.fail('missing group name');
  }

  private numberOf(name: string): number {
    return this.names.get(name) ?? this.fail(`unknown group name '${name}'`, this.at - name.length);
  }

  private extension(start: number): Node {
    if (this.accept('P<')) {
      const name = this.groupName();
      if (/^\d/.test(name) || !this.accept('>'))
        this.fail('bad character in group name', start + 4);
      if (this.names.has(name)) this.fail(`redefinition of group name '${name}'`, start + 4);
      this.names.set(name, this.groupCount + 1);
      return this.group();
    }
    if (this.accept('P=')) return this.reference(this.numberOf(this.groupName()), start);
    if (this.accept('>')) return { kind: 'atomic', body: this.choice() };
    if (this.accept('(')) return this.condition();
    const look = this.match(/(<?)([=!])/y);
    if (look) {
      const body = this.choice();
      const [least, most] = widthOf(body);
      if (look[1] && least !== most) this.fail('look-behind requires fixed-width pattern', start);
      return { kind: 'look', body, behind: look[1] === '<', negated: look[2] === '!' };
    }
    if (this.match(/[aimsux]+\)/y))
      this.fail('global flags not at the start of the expression', start);
    const scoped = this.match(/([aimsux]*)(?:-([imsx]+))?:/y);
    if (!scoped)
      this.fail(`unknown extension ?${this.source.slice(this.at, this.at + 2)}`, start + 1);
    this.setFlags(scoped[1], true);
    this.setFlags(scoped[2], false);
    return this.choice();
  }

  private condition(): Node {
    const name = this.groupName();
    const index = /^\d+$/.test(name) ? Number(name) : this.numberOf(name);
    if (index === 0 || !this.accept(')')) this.fail('bad group number');
    this.highestCondition = Math.max(this.highestCondition, index);
    const yes = this.sequence();
    const no: Node = this.accept('|') ? this.sequence() : { kind: 'sequence', parts: [] };
    if (this.accept('|')) this.fail('conditional backref with more than two branches', this.at - 1);
    return { kind: 'condition', index, parts: [yes, no] };
  }
}

export function parsePattern(source: string, flags: Flags): Pattern {
  return new Parser(source, flags).pattern();
}
