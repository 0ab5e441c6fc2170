// From the words of a script to the arguments that a program gets.
import { unknown, type Field, type ShellState } from './state.ts';
import type { Part, Script, Word } from './syntax.ts';

export interface Expander {
  readonly state: ShellState;
  /** What `$(script)` would give, or undefined if only running it would tell. */
  outputOf(script: Script): string | undefined;
  homeOf(user: string): string | undefined;
  /** Whether the shell would put the names of files in a pattern's place. */
  matchesFiles(pattern: string): boolean;
}

type VariablePart = Extract<Part, { kind: 'variable' }>;

const UNKNOWN = [unknown('')];
/** A script can double a value with each line. */
const LONGEST_VALUE = 16_384;
const MOST_FIELDS = 1000;

/** Undefined for a variable that is not set. */
function fieldsOfVariable(name: string, state: ShellState): readonly Field[] | undefined {
  const args = state.args.slice(1);
  const areArgsKnown = args.every(({ isUnknown }) => !isUnknown);
  if (name === '@' || name === '*') return args;
  if (name === '#') return areArgsKnown ? [{ text: String(args.length) }] : UNKNOWN;
  if (/^\d+$/.test(name))
    return areArgsKnown ? [state.args[Number(name)] ?? { text: '' }] : UNKNOWN;
  if (name === 'PWD') return [state.folder];
  const [, array] = /^(\w+)\[/.exec(name) ?? [];
  if (array !== undefined) return state.variables.get(array)?.fields;
  return state.variables.get(name)?.fields.slice(0, 1);
}

function expandVariable(part: VariablePart, expander: Expander): readonly Field[] {
  const fields = fieldsOfVariable(part.name, expander.state);
  const isEmpty = (fields ?? []).every(({ text, isUnknown }) => text === '' && !isUnknown);
  // A variable that the script does not set may be one of the shell's own, such as RANDOM.
  if (!part.fallback || !isEmpty) return fields ?? UNKNOWN;
  const value = [expandToOne(part.fallback, expander)];
  if (part.assigns) expander.state.set(part.name, value);
  return value;
}

/** More than one for "$@" and an array. */
function expandPart(part: Part, expander: Expander): readonly Field[] {
  switch (part.kind) {
    case 'text':
      return [{ text: part.text }];
    case 'opaque':
      return UNKNOWN;
    case 'output': {
      const text = expander.outputOf(part.script);
      return text === undefined ? UNKNOWN : [{ text }];
    }
    case 'variable': {
      const fields = expandVariable(part, expander);
      return part.name.includes('*') ? [joined(fields)] : fields;
    }
  }
}

function joined(fields: readonly Field[]): Field {
  const isUnknown = fields.some((field) => field.isUnknown);
  return { text: fields.map(({ text }) => text).join(' '), isUnknown };
}

function withHome({ parts }: Word, expander: Expander): Part[] {
  const [first, ...rest] = parts;
  if (first?.kind !== 'text' || first.isQuoted) return parts;
  const [, user, path = ''] = /^~([\w.-]*)(\/.*)?$/.exec(first.text) ?? [];
  if (user === undefined || (path === '' && rest.length > 0)) return parts;
  const tail = [{ ...first, text: path }, ...rest];
  if (user === '') return [{ kind: 'variable', name: 'HOME', isQuoted: true }, ...tail];
  const home = expander.homeOf(user);
  return home === undefined ? parts : [{ kind: 'text', text: home, isQuoted: true }, ...tail];
}

function isKnown(fields: readonly Field[]): boolean {
  const length = fields.reduce((sum, { text }) => sum + text.length + 1, 0);
  return length <= LONGEST_VALUE && !fields.some(({ isUnknown }) => isUnknown);
}

/** As for an assignment or a redirection: nothing is split, and patterns stay. */
export function expandToOne(word: Word, expander: Expander): Field {
  const pieces = withHome(word, expander).map((part) => joined(expandPart(part, expander)));
  return isKnown(pieces) ? { text: pieces.map(({ text }) => text).join('') } : unknown(word.source);
}

export function expandWords(words: readonly Word[], expander: Expander): Field[] {
  const fields: Field[] = [];
  for (const word of words) {
    fields.push(...expandWord(word, expander));
    if (fields.length > MOST_FIELDS) return [unknown('so many words')];
  }
  return fields;
}

function expandWord(word: Word, expander: Expander): Field[] {
  const pieces = withHome(word, expander).map((part) => ({
    part,
    fields: expandPart(part, expander),
  }));
  if (!isKnown(pieces.flatMap(({ fields }) => fields))) return [unknown(word.source)];
  const texts: string[] = [];
  let isOpen = false;
  let hasPattern = false;
  for (const { part, fields } of pieces) {
    const isQuoted = 'isQuoted' in part && part.isQuoted;
    const isSplit = !isQuoted && part.kind !== 'text';
    const whole = fields.map(({ text }) => text);
    hasPattern ||= !isQuoted && /[*?[]/.test(whole.join(''));
    for (const [at, text] of (isSplit ? whole.join(' ').split(/[ \t\n]+/) : whole).entries()) {
      if (at > 0) isOpen = false;
      if (text === '' && !isQuoted) continue;
      texts.push(isOpen ? `${texts.pop()}${text}` : text);
      isOpen = true;
    }
  }
  // bash makes several words of {a,b}, and sh does not.
  const bare = word.parts.map((part) => (part.kind === 'text' && !part.isQuoted ? part.text : '_'));
  const isAmbiguous =
    /\{.*,.*\}/.test(bare.join('')) ||
    (hasPattern && texts.some((text) => expander.matchesFiles(text)));
  return isAmbiguous ? [unknown(word.source)] : texts.map((text) => ({ text }));
}
