// Parses sh, and the parts of bash that wrapper scripts use.
import type { Position } from '../../../values/errors.ts';
import { parseWord, skipBrackets, type NestedScripts } from './parse-word.ts';
import { Scanner } from './scanner.ts';
import type { Assignment, Command, Pipeline, Redirection, Script } from './syntax.ts';
import type { SimpleCommand, Word } from './syntax.ts';

const BLANKS = /(?:[ \t]|\\\n)*(?:#.*)?/y;
const REDIRECTION = /\d*(&>>?|<<<|<<-?|>>|[<>]&|>\||<>|[<>](?!\())/y;
const SCRIPT_END = /\)|;;|(?:then|elif|else|fi|do|done|esac|\})(?![^\s;&|()<>])/y;
const COMPOUND_START = /\(\(?|(?:if|for|while|until|case|\{|\[\[)(?![^\s;&|()<>])/y;
const FUNCTION_HEAD = /function +([\w-]+)(?: *\( *\))?|([\w-]+) *\( *\)/y;
const DEEPEST_NESTING = 100;

class Parser implements NestedScripts {
  private readonly scanner: Scanner;
  /** The end marks of the here-documents that start on the next line. */
  private hereDocuments: string[] = [];

  constructor(
    text: string,
    start: Position,
    private depth = 0,
  ) {
    this.scanner = new Scanner(text, start);
  }

  whole(): Script {
    const script = this.script();
    if (!this.scanner.isAtEnd) this.unexpected();
    return script;
  }

  untilParenthesis(): Script {
    return this.scriptUntil(/\)/y, 'a closing )');
  }

  ofText(text: string): Script {
    const { start, line } = this.scanner;
    return new Parser(text, { file: start.file, line }, this.depth).whole();
  }

  private unexpected(): never {
    const [found = 'the end'] = this.scanner.peek(/\S{1,20}/y) ?? [];
    return this.scanner.fail(`${found} is not expected here`);
  }

  /** The next token, if it matches. Blanks and a comment before it are passed over. */
  private take(pattern: RegExp): RegExpExecArray | undefined {
    this.scanner.take(BLANKS);
    return this.scanner.take(pattern);
  }

  private word(): Word | undefined {
    this.scanner.take(BLANKS);
    const word = parseWord(this.scanner, this);
    return word.source === '' ? undefined : word;
  }

  private skipLineEnds(): void {
    const { scanner } = this;
    while (this.take(/\n/y)) {
      for (const mark of this.hereDocuments.splice(0)) {
        while (!scanner.isAtEnd && scanner.take(/[^\n]*\n?/y)?.[0].trim() !== mark);
      }
    }
  }

  private script(): Script {
    if (++this.depth > DEEPEST_NESTING) this.scanner.fail('it is nested too deeply');
    const script: Script = [];
    this.skipLineEnds();
    while (!this.scanner.isAtEnd && !this.scanner.peek(SCRIPT_END)) {
      script.push(this.pipelines());
      this.take(/;(?!;)|&/y);
      this.skipLineEnds();
    }
    this.depth--;
    return script;
  }

  private scriptUntil(end: RegExp, what: string): Script {
    const script = this.script();
    this.scanner.expect(end, what);
    return script;
  }

  private pipelines(): Pipeline[] {
    const pipelines = [this.pipeline(undefined)];
    for (let joint = this.take(/&&|\|\|/y); joint; joint = this.take(/&&|\|\|/y)) {
      this.skipLineEnds();
      pipelines.push(this.pipeline(joint[0] === '&&' ? '&&' : '||'));
    }
    return pipelines;
  }

  private pipeline(operator: Pipeline['operator']): Pipeline {
    const isNegated = this.take(/!(?=\s)/y) !== undefined;
    const commands = [this.command()];
    while (this.take(/\|(?!\|)&?/y)) {
      this.skipLineEnds();
      commands.push(this.command());
    }
    return { operator, isNegated, commands };
  }

  private command(): Command {
    const head = this.take(FUNCTION_HEAD);
    if (head) {
      this.skipLineEnds();
      return { kind: 'function', name: head[1] ?? head[2] ?? '', body: this.compound() };
    }
    return this.scanner.peek(COMPOUND_START) ? this.compound() : this.simple();
  }

  private compound(): Command {
    const [keyword] = this.scanner.expect(COMPOUND_START, 'the body of the function');
    const command = this.compoundAfter(keyword);
    while (this.redirection());
    return command;
  }

  private compoundAfter(keyword: string): Command {
    switch (keyword) {
      case '(':
        return { kind: 'group', body: this.untilParenthesis(), isSubshell: true };
      case '{':
        return { kind: 'group', body: this.scriptUntil(/\}/y, 'a closing }'), isSubshell: false };
      case '((':
      case '[[':
        return this.test(keyword);
      case 'if':
        return this.conditional();
      case 'case':
        return this.cases();
      default:
        return this.loop(keyword);
    }
  }

  /** Gives it as a command with words, whose first is the opening bracket. */
  private test(bracket: string): SimpleCommand {
    const { scanner } = this;
    const { line } = scanner;
    const start = scanner.at - bracket.length;
    const literal = (text: string): Word => ({
      parts: [{ kind: 'text', text, isQuoted: true }],
      source: text,
    });
    const words = [literal(bracket)];
    if (bracket === '((') {
      skipBrackets(scanner, '(', ')');
      scanner.expect(/\)/y, 'a closing )');
    } else {
      while (!this.take(/\]\]/y))
        words.push(this.word() ?? literal(scanner.expect(/[^]/y, 'a closing ]]')[0]));
    }
    const source = scanner.text.slice(start, scanner.at);
    return { kind: 'simple', assignments: [], words, redirections: [], line, source };
  }

  private conditional(): Command {
    const condition = this.scriptUntil(/then/y, "'then'");
    const body = this.script();
    const [keyword] = this.scanner.expect(/elif|else|fi/y, "'fi'");
    let otherwise: Script = [];
    if (keyword === 'else') otherwise = this.scriptUntil(/fi/y, "'fi'");
    if (keyword === 'elif')
      otherwise = [[{ operator: undefined, isNegated: false, commands: [this.conditional()] }]];
    return { kind: 'if', condition, body, otherwise };
  }

  private cases(): Command {
    const { line } = this.scanner;
    const source = `case ${this.word()?.source} in`;
    this.skipLineEnds();
    this.scanner.expect(/in\b/y, "'in'");
    const branches: Script[] = [];
    for (this.skipLineEnds(); !this.take(/esac\b/y); this.skipLineEnds()) {
      this.take(/\(/y);
      while (this.word() ?? this.take(/\|/y));
      this.scanner.expect(/\)/y, "'esac'");
      branches.push(this.script());
      this.take(/;;&?/y);
    }
    return { kind: 'case', branches, line, source };
  }

  private loop(keyword: string): Command {
    let variable: string | undefined;
    if (keyword === 'for') {
      if (this.take(/\(/y)) skipBrackets(this.scanner, '(', ')');
      else variable = this.word()?.source;
      while (!this.scanner.peek(/[ \t]+do\b/y) && this.word());
      this.take(/;/y);
    }
    const condition = this.scriptUntil(/do\b/y, "'do'");
    const body = [...condition, ...this.scriptUntil(/done/y, "'done'")];
    return { kind: 'loop', keyword, variable, body };
  }

  private redirection(): Redirection | undefined {
    const [, operator] = this.take(REDIRECTION) ?? [];
    if (operator === undefined) return undefined;
    const target = this.word() ?? this.scanner.fail(`nothing follows ${operator}`);
    if (/^<<-?$/.test(operator)) this.hereDocuments.push(target.source.replace(/["'\\]/g, ''));
    return { operator, target };
  }

  private assignment(): Assignment | undefined {
    const [, name, plus] = this.take(/([A-Za-z_]\w*)(\+?)=/y) ?? [];
    if (name === undefined) return undefined;
    const appends = plus === '+';
    if (!this.scanner.take(/\(/y)) return { name, appends, value: parseWord(this.scanner, this) };
    const items: Word[] = [];
    for (this.skipLineEnds(); !this.take(/\)/y); this.skipLineEnds())
      items.push(this.word() ?? this.unexpected());
    return { name, appends, value: items };
  }

  private simple(): SimpleCommand {
    const { scanner } = this;
    const { at: start, line } = scanner;
    const assignments: Assignment[] = [];
    const words: Word[] = [];
    const redirections: Redirection[] = [];
    let end = start;
    for (; ; end = scanner.at) {
      // The operands of these builtins are assignments too, and are not split into fields.
      const mayAssign = /^(export|local|readonly|declare|)$/.test(words[0]?.source ?? '');
      const found =
        this.redirection() ?? (mayAssign ? this.assignment() : undefined) ?? this.word();
      if (!found) break;
      if ('operator' in found) redirections.push(found);
      else if ('name' in found) assignments.push(found);
      else words.push(found);
    }
    if (end === start) this.unexpected();
    const source = scanner.text.slice(start, end);
    return { kind: 'simple', assignments, words, redirections, line, source };
  }
}

/** Throws a KedgeError, with the line, where the text is no script. */
export function parseScript(text: string, start: Position): Script {
  return new Parser(text, start).whole();
}
