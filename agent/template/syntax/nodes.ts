import nodes, { type Node } from 'nunjucks/src/nodes.js';
import type { Argument, Expression, Statement } from './tree.ts';

type Kind = (Expression | Statement | Argument)['kind'] | 'Pair' | 'CompareOperand' | 'Parameter';

const added: Partial<Record<Kind, typeof Node>> = {};

/** A node of nunjucks, or of a kind that only Jinja2 has. */
export function node(
  kind: Kind,
  at: { lineno: number },
  fields: Record<string, unknown> = {},
): Node {
  const Class = nodes[kind] ?? (added[kind] ??= nodes.Node.extend(kind, { fields: [] }));
  return Object.assign(new Class(at.lineno, 0), fields);
}

/** Nodes as the plain data that tree.ts describes. */
export function toPlain(tree: unknown): unknown {
  if (Array.isArray(tree)) return tree.map(toPlain);
  if (!(tree instanceof nodes.Node)) return tree;
  if (tree.typename === 'NodeList') return toPlain(tree.children);
  const plain: Record<string, unknown> = { kind: tree.typename, line: tree.lineno + 1 };
  for (const field of Object.keys(tree)) {
    if (field !== 'lineno' && field !== 'colno') plain[field] = toPlain(tree[field]);
  }
  return plain;
}
