import type { Spans } from './backtrack.ts';
import { CONTROL_ESCAPES } from './scanner.ts';
import { RegexError, type Pattern } from './syntax.ts';

/** A replacement: text, and the numbers of the groups that go between. */
export type Template = readonly (string | number)[];

const TEMPLATE_ESCAPE = /\\(?:g<([^>]*)>|(0[0-7]{0,2}|[0-7]{3})|(\d\d?)|([^]|$))/g;

function groupNumber(pattern: Pattern, group: number | string): number {
  const index = typeof group === 'number' ? group : pattern.names.get(group);
  if (index === undefined) throw new RegexError(`unknown group name '${group}'`);
  if (index > pattern.groupCount) {
    throw new RegexError(`invalid group reference ${index}`, {
      hint: 'Before a digit, write a group as \\g<1>.',
    });
  }
  return index;
}

export function parseTemplate(text: string, pattern: Pattern): Template {
  const parts: (string | number)[] = [];
  let at = 0;
  for (const { 0: whole, 1: name, 2: octal, 3: number, 4: char = '', index } of text.matchAll(
    TEMPLATE_ESCAPE,
  )) {
    parts.push(text.slice(at, index));
    at = index + whole.length;
    const group = name ?? number;
    const code = octal ? parseInt(octal, 8) : CONTROL_ESCAPES[char];
    if (group !== undefined)
      parts.push(groupNumber(pattern, /^\d+$/.test(group) ? Number(group) : group));
    else if (code !== undefined && code <= 0xff) parts.push(String.fromCharCode(code));
    else if (/^[^a-zA-Z]$/.test(char)) parts.push(char === '\\' ? char : whole);
    else {
      const hint = 'In a replacement, write a backslash as \\\\.';
      throw new RegexError(`bad escape ${whole} at position ${index}`, { hint });
    }
  }
  return [...parts, text.slice(at)];
}

/** Offsets count UTF-16 units, so that they suit `String.slice`. */
export class Match {
  readonly start: number;
  readonly end: number;

  constructor(
    private readonly pattern: Pattern,
    private readonly input: string,
    private readonly spans: Spans,
  ) {
    [this.start, this.end] = spans[0] ?? [0, 0];
  }

  get text(): string {
    return this.input.slice(this.start, this.end);
  }

  /** Undefined for a group that took no part in the match. */
  span(group: number | string = 0): readonly [number, number] | undefined {
    return this.spans[groupNumber(this.pattern, group)];
  }

  group(group: number | string = 0): string | undefined {
    const span = this.span(group);
    return span && this.input.slice(...span);
  }

  groups(): (string | undefined)[] {
    return Array.from({ length: this.pattern.groupCount }, (_, index) => this.group(index + 1));
  }

  named(): Map<string, string | undefined> {
    return new Map(Array.from(this.pattern.names, ([name, index]) => [name, this.group(index)]));
  }

  /** Fills in \1, \g<name> and escapes such as \n. */
  expand(template: string | Template): string {
    const parts = typeof template === 'string' ? parseTemplate(template, this.pattern) : template;
    return parts
      .map((part) => (typeof part === 'string' ? part : (this.group(part) ?? '')))
      .join('');
  }
}
