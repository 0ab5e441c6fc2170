import { backtrack, type Spans } from './backtrack.ts';
import { Match, parseTemplate } from './match.ts';
import { parsePattern } from './parse.ts';
import { requiredText, type Flags, type Node, type Pattern } from './syntax.ts';
import { isTranslatable, translate, type Alphabet } from './translate.ts';

export type { Match } from './match.ts';
export { RegexError, type Flags } from './syntax.ts';

type Mode = 'search' | 'match' | 'full';

const alphabetOf = (text: string): Alphabet => (/[^\0-\x7f]/.test(text) ? 'unicode' : 'ascii');
const after = (text: string, at: number): number =>
  at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);

/** A compiled pattern of Python's `re`. */
export class Regex {
  private readonly pattern: Pattern;
  private readonly translatable: boolean;
  private readonly natives = new Map<string, RegExp>();
  private readonly noSpans: Spans;

  constructor(
    readonly source: string,
    flags: Flags,
  ) {
    this.pattern = parsePattern(source, flags);
    this.translatable = isTranslatable(this.pattern.root, this.pattern.flags);
    this.noSpans = Array.from({ length: this.groupCount + 1 }, () => undefined);
  }

  get groupCount(): number {
    return this.pattern.groupCount;
  }

  /** A line that lacks this text cannot match, which is much quicker to tell. */
  get requiredText(): string {
    return requiredText(this.pattern.root);
  }

  search(text: string, from = 0): Match | undefined {
    return this.find(text, from, 'search', alphabetOf(text));
  }

  match(text: string, from = 0): Match | undefined {
    return this.find(text, from, 'match', alphabetOf(text));
  }

  fullMatch(text: string): Match | undefined {
    return this.find(text, 0, 'full', alphabetOf(text));
  }

  /** The matches that do not overlap, as from `finditer`. A limit of 0 is none. */
  findAll(text: string, limit = 0): Match[] {
    const alphabet = alphabetOf(text);
    const matches: Match[] = [];
    let match = limit < 0 ? undefined : this.find(text, 0, 'search', alphabet);
    while (match && matches.push(match) !== limit) {
      const { start, end } = match;
      // Where an empty match was found, a longer one may start as well.
      match = start === end ? this.matchByRules(this.pattern.root, text, end, end + 1) : undefined;
      match ??= this.find(text, start === end ? after(text, end) : end, 'search', alphabet);
    }
    return matches;
  }

  /** The pieces between the matches, with the groups of each match between them. */
  split(text: string, limit = 0): (string | undefined)[] {
    const pieces: (string | undefined)[] = [];
    let at = 0;
    for (const match of this.findAll(text, limit)) {
      pieces.push(text.slice(at, match.start), ...match.groups());
      at = match.end;
    }
    return [...pieces, text.slice(at)];
  }

  replace(
    text: string,
    replacement: string | ((match: Match) => string),
    limit = 0,
  ): { text: string; count: number } {
    const template =
      typeof replacement === 'string' ? parseTemplate(replacement, this.pattern) : replacement;
    const matches = this.findAll(text, limit);
    let result = '';
    let at = 0;
    for (const match of matches) {
      result +=
        text.slice(at, match.start) +
        (typeof template === 'function' ? template(match) : match.expand(template));
      at = match.end;
    }
    return { text: result + text.slice(at), count: matches.length };
  }

  private rootFor(mode: Mode): Node {
    const { root, flags } = this.pattern;
    return mode === 'full'
      ? { kind: 'sequence', parts: [root, { kind: 'anchor', anchor: 'end', flags }] }
      : root;
  }

  private find(text: string, from: number, mode: Mode, alphabet: Alphabet): Match | undefined {
    if (this.translatable) return this.findNatively(text, from, mode, alphabet);
    const root = this.rootFor(mode);
    for (let at = from; at <= text.length; at = after(text, at)) {
      const match = this.matchByRules(root, text, at, 0);
      if (match || mode !== 'search') return match;
    }
    return undefined;
  }

  private findNatively(
    text: string,
    from: number,
    mode: Mode,
    alphabet: Alphabet,
  ): Match | undefined {
    let native = this.natives.get(mode + alphabet);
    if (!native) {
      const flags = `du${mode === 'search' ? 'g' : 'y'}${this.pattern.flags.ignoreCase ? 'i' : ''}`;
      this.natives.set(
        mode + alphabet,
        (native = new RegExp(translate(this.rootFor(mode), alphabet), flags)),
      );
    }
    for (native.lastIndex = from; ;) {
      const found = native.exec(text);
      if (!found?.indices) return undefined;
      // V8 can report an empty match between the halves of a surrogate pair.
      if (after(text, found.index - 1) === found.index)
        return new Match(this.pattern, text, found.indices);
      native.lastIndex = found.index + 1;
    }
  }

  private matchByRules(root: Node, text: string, at: number, leastEnd: number): Match | undefined {
    const found = backtrack(root, text, at, this.noSpans, leastEnd);
    return found && new Match(this.pattern, text, found.spans.with(0, [at, found.at]));
  }
}

const compiled = new Map<string, Regex>();

/** Throws a RegexError where Python would refuse the pattern. */
export function compileRegex(pattern: string, flags: Flags = {}): Regex {
  const { ignoreCase, multiline, dotAll, verbose, ascii } = flags;
  const key =
    [ignoreCase, multiline, dotAll, verbose, ascii].map((on) => (on ? '1' : '0')).join('') +
    pattern;
  let regex = compiled.get(key);
  if (!regex) compiled.set(key, (regex = new Regex(pattern, flags)));
  return regex;
}

/** Python's `re.escape`. */
export function escapeRegex(text: string): string {
  return text.replace(/[()[\]{}?*+\-|^$\\.&~# \t\n\r\v\f]/g, '\\$&');
}
