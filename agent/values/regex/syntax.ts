import { KedgeError } from '../errors.ts';

export class RegexError extends KedgeError {}

export interface Flags {
  readonly ignoreCase?: boolean;
  readonly multiline?: boolean;
  readonly dotAll?: boolean;
  readonly verbose?: boolean;
  readonly ascii?: boolean;
}

/** A range of code points, or the letter of a category such as \d or \W. */
export type SetMember = readonly [low: number, high: number] | string;

export type Anchor =
  | 'start'
  | 'end'
  | 'line-start'
  | 'line-end'
  | 'last-line-end'
  | 'boundary'
  | 'no-boundary';

/** A node that matches one character, or a place between two. */
export type Leaf =
  | {
      readonly kind: 'set';
      readonly members: readonly SetMember[];
      readonly negated: boolean;
      readonly flags: Flags;
    }
  | { readonly kind: 'anchor'; readonly anchor: Anchor; readonly flags: Flags };

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Node;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

export type Node =
  | Leaf
  | Repeat
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly Node[] }
  | { readonly kind: 'group'; readonly body: Node; readonly index: number }
  | { readonly kind: 'atomic'; readonly body: Node }
  | {
      readonly kind: 'look';
      readonly body: Node;
      readonly behind: boolean;
      readonly negated: boolean;
    }
  | {
      readonly kind: 'reference';
      readonly index: number;
      readonly width: Width;
      readonly flags: Flags;
    }
  | { readonly kind: 'condition'; readonly index: number; readonly parts: readonly [Node, Node] };

export type Width = readonly [least: number, most: number];

export interface Pattern {
  readonly root: Node;
  readonly flags: Flags;
  readonly groupCount: number;
  readonly names: ReadonlyMap<string, number>;
}

/** The character that a node stands for, if it stands for just one. */
function characterOf(node: Node): string | undefined {
  if (node.kind !== 'set' || node.negated || node.flags.ignoreCase || node.members.length !== 1)
    return undefined;
  const [member] = node.members;
  return typeof member === 'object' && member[0] === member[1]
    ? String.fromCodePoint(member[0])
    : undefined;
}

/** A text within one line that every match holds. It is empty if there is no obvious one. */
export function requiredText(root: Node): string {
  const spelled = (root.kind === 'sequence' ? root.parts : [root])
    .map((part) => characterOf(part) ?? '\n')
    .join('');
  return spelled
    .split(/[\r\n]/)
    .reduce((longest, run) => (run.length > longest.length ? run : longest));
}

/** How many characters a node can match. */
export function widthOf(node: Node): Width {
  switch (node.kind) {
    case 'set':
      return [1, 1];
    case 'anchor':
    case 'look':
      return [0, 0];
    case 'reference':
      return node.width;
    case 'group':
    case 'atomic':
      return widthOf(node.body);
    case 'repeat': {
      const [least, most] = widthOf(node.body);
      return [least * node.min, most && node.max && most * node.max];
    }
    case 'sequence':
      return node.parts.map(widthOf).reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    default:
      return node.parts.map(widthOf).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
  }
}
