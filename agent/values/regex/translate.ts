import {
  widthOf,
  type Anchor,
  type Flags,
  type Leaf,
  type Node,
  type SetMember,
} from './syntax.ts';

/**
 * Unicode's categories take a millisecond each to compile, so they are used only on text that is
 * not all ASCII.
 */
export type Alphabet = 'ascii' | 'unicode';

const SPACES =
  '\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000';

function category(letter: string, flags: Flags, alphabet: Alphabet): string {
  if (letter === 's') return flags.ascii ? '\\t-\\r ' : SPACES;
  if (flags.ascii || alphabet === 'ascii') return `\\${letter}`;
  return letter === 'd' ? '\\p{Nd}' : '\\p{L}\\p{N}_';
}

const character = (code: number): string => `\\u{${code.toString(16)}}`;

function setSource(
  members: readonly SetMember[],
  negated: boolean,
  flags: Flags,
  alphabet: Alphabet,
): string {
  let listed = '';
  const complements: string[] = [];
  for (const member of members) {
    if (typeof member !== 'string') listed += [...new Set(member)].map(character).join('-');
    else if (member >= 'a') listed += category(member, flags, alphabet);
    else complements.push(`[^${category(member.toLowerCase(), flags, alphabet)}]`);
  }
  if (complements.length === 0) return `[${negated ? '^' : ''}${listed}]`;
  if (members.length === 1 && !negated) return complements.join('');
  return `(?:(?${negated ? '!' : '='}[${listed}]|${complements.join('|')})[^])`;
}

function anchorSource(anchor: Anchor, flags: Flags, alphabet: Alphabet): string {
  const word = `[${category('w', flags, alphabet)}]`;
  const boundary = word === '[\\w]' ? '\\b' : `(?:(?<=${word})(?!${word})|(?<!${word})(?=${word}))`;
  return {
    start: '^',
    end: '$',
    'line-start': '(?<=^|\\n)',
    'line-end': '(?=\\n|$)',
    'last-line-end': '(?=\\n?$)',
    boundary,
    'no-boundary': `(?!${boundary}|^$)`,
  }[anchor];
}

export function leafSource(leaf: Leaf, alphabet: Alphabet): string {
  if (leaf.kind === 'anchor') return anchorSource(leaf.anchor, leaf.flags, alphabet);
  return setSource(leaf.members, leaf.negated, leaf.flags, alphabet);
}

/** Whether a node has a group that one pass through it may leave unset. */
function maySkipGroup(node: Node, optional = false): boolean {
  if (node.kind === 'group' && optional) return true;
  if ('parts' in node)
    return node.parts.some((part) => maySkipGroup(part, optional || node.kind !== 'sequence'));
  return (
    'body' in node &&
    maySkipGroup(node.body, optional || (node.kind === 'repeat' && node.min === 0))
  );
}

/**
 * Whether JavaScript's engine gives Python's answer. It has no conditions, atomic groups or local
 * case folding; it lets a reference to an unset group match, forgets groups at each turn of a loop,
 * and refuses a turn that matches nothing.
 */
export function isTranslatable(node: Node, flags: Flags): boolean {
  switch (node.kind) {
    case 'set':
    case 'anchor':
      return Boolean(node.flags.ignoreCase) === Boolean(flags.ignoreCase);
    case 'sequence':
    case 'choice':
      return node.parts.every((part) => isTranslatable(part, flags));
    case 'repeat':
      if (widthOf(node.body)[0] === 0 || (node.max > 1 && maySkipGroup(node.body))) return false;
      return isTranslatable(node.body, flags);
    case 'group':
    case 'look':
      return isTranslatable(node.body, flags);
    default:
      return false;
  }
}

/** The source of a translatable node, for the `u` flag. */
export function translate(node: Node, alphabet: Alphabet): string {
  if ('parts' in node) {
    const parts = node.parts.map((part) => translate(part, alphabet));
    return node.kind === 'sequence' ? parts.join('') : `(?:${parts.join('|')})`;
  }
  if (!('body' in node)) return leafSource(node as Leaf, alphabet);
  const body = translate(node.body, alphabet);
  if (node.kind === 'look') return `(?${node.behind ? '<' : ''}${node.negated ? '!' : '='}${body})`;
  if (node.kind !== 'repeat') return `(${body})`;
  return `(?:${body}){${node.min},${node.max === Infinity ? '' : node.max}}${node.lazy ? '?' : ''}`;
}
