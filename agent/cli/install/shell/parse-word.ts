// Reads one word of a shell script, with its quotes and expansions.
import type { Scanner } from './scanner.ts';
import type { Part, Script, Word } from './syntax.ts';

/** Reads the commands inside a word. */
export interface NestedScripts {
  /** Up to the closing parenthesis, which it takes too. */
  untilParenthesis(): Script;
  ofText(text: string): Script;
}

const WORD_END = /[ \t\n;&|()]|[<>](?!\()/y;

function text(content: string, isQuoted: boolean): Part {
  return { kind: 'text', text: content, isQuoted };
}

/** Passes over what follows an opening bracket, up to the one that matches it. */
export function skipBrackets(scanner: Scanner, open: string, close: string): void {
  for (let depth = 1; depth > 0;) {
    const [character] = scanner.expect(/\\?[^]/y, `a closing ${close}`);
    if (character === open) depth++;
    if (character === close) depth--;
  }
}

function bracedVariable(scanner: Scanner, nested: NestedScripts, isQuoted: boolean): Part {
  const [, plain] = scanner.take(/(\w+|[@*#]|\w+\[[@*]\])\}/y) ?? [];
  if (plain !== undefined) return { kind: 'variable', name: plain, isQuoted };
  const [, name, operator] = scanner.take(/(\w+):([-=])(?![^}]{256})/y) ?? [];
  if (name === undefined) {
    skipBrackets(scanner, '{', '}');
    return { kind: 'opaque' };
  }
  const fallback = wordUntil(/\}/y, scanner, nested, isQuoted);
  scanner.expect(/\}/y, 'a closing }');
  return { kind: 'variable', name, isQuoted, fallback, assigns: operator === '=' };
}

function expansion(scanner: Scanner, nested: NestedScripts, isQuoted: boolean): Part | undefined {
  if (scanner.take(/\$\((?=\()/y)) {
    skipBrackets(scanner, '(', ')');
    return { kind: 'opaque' };
  }
  if (scanner.take(/\$\(/y)) return { kind: 'output', script: nested.untilParenthesis(), isQuoted };
  if (scanner.take(/\$\{/y)) return bracedVariable(scanner, nested, isQuoted);
  if (scanner.take(/`/y)) {
    const [, body = ''] = scanner.expect(/((?:[^`\\]|\\[^])*)`/y, 'a closing `');
    return { kind: 'output', script: nested.ofText(body.replace(/\\([`\\$])/g, '$1')), isQuoted };
  }
  const [, name] = scanner.take(/\$([A-Za-z_](?:\w|\\\n)*|[\d@*#?$!-])/y) ?? [];
  if (name === undefined) return undefined;
  return { kind: 'variable', name: name.replaceAll('\\\n', ''), isQuoted };
}

function quotedParts(scanner: Scanner, nested: NestedScripts): Part[] {
  if (scanner.take(/\\\n/y)) return [];
  const part = expansion(scanner, nested, true);
  if (part) return [part];
  const [whole, escaped] = scanner.expect(/\\([$`"\\])|[^$`"\\}]+|[^]/y, 'a closing quote');
  return [text(escaped ?? whole, true)];
}

function doubleQuoted(scanner: Scanner, nested: NestedScripts): Part[] {
  const parts: Part[] = [];
  while (!scanner.take(/"/y)) parts.push(...quotedParts(scanner, nested));
  return parts.length > 0 ? parts : [text('', true)];
}

function unquotedParts(scanner: Scanner, nested: NestedScripts): Part[] {
  if (scanner.take(/\\\n/y)) return [];
  if (scanner.take(/'/y))
    return [text(scanner.expect(/([^']*)'/y, 'a closing quote')[1] ?? '', true)];
  if (scanner.take(/\$'(?:[^'\\]|\\[^])*'/y)) return [{ kind: 'opaque' }];
  if (scanner.take(/[<>]\(/y)) {
    return [
      { kind: 'output', script: nested.untilParenthesis(), isQuoted: true },
      { kind: 'opaque' },
    ];
  }
  const part = expansion(scanner, nested, false);
  if (part) return [part];
  const [whole, escaped] = scanner.expect(/\\([^])|[^\s;&|()<>$`"'\\}]+|[^]/y, 'a word');
  return [text(escaped ?? whole, escaped !== undefined)];
}

function wordUntil(end: RegExp, scanner: Scanner, nested: NestedScripts, isQuoted: boolean): Word {
  const start = scanner.at;
  const parts: Part[] = [];
  while (!scanner.isAtEnd && !scanner.peek(end)) {
    if (scanner.take(/"/y)) parts.push(...doubleQuoted(scanner, nested));
    else parts.push(...(isQuoted ? quotedParts : unquotedParts)(scanner, nested));
  }
  return { parts, source: scanner.text.slice(start, scanner.at) };
}

/** Its source is empty if no word starts here. */
export function parseWord(scanner: Scanner, nested: NestedScripts): Word {
  return wordUntil(WORD_END, scanner, nested, false);
}
