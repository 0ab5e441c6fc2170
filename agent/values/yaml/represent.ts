import { compare } from '../compare.ts';
import { Dict } from '../dict.ts';
import { KedgeError } from '../errors.ts';
import { floatRepr, repr, str } from '../repr.ts';
import { PySet } from '../set.ts';
import { Float, isInt, PyObject, Vaulted, type Value } from '../value.ts';
import type { Style } from './dump-scalar.ts';

/**
 * A value as YAML will hold it. A tag is a type of the schema, such as `int`, or starts with `!`.
 */
export type Node = { anchor?: string; readonly tag: string } & (
  | { readonly kind: 'scalar'; readonly text: string; readonly style?: Style }
  | { readonly kind: 'sequence' | 'mapping'; readonly children: Node[] }
);

function floatText(value: number): string {
  if (Number.isNaN(value)) return '.nan';
  if (!Number.isFinite(value)) return value < 0 ? '-.inf' : '.inf';
  return floatRepr(value).replace(/^(-?\d+)e/, '$1.0e');
}

function scalar(value: Value): Node | undefined {
  const node = (tag: string, text: string, style?: Style): Node => ({
    kind: 'scalar',
    tag,
    text,
    style,
  });
  if (typeof value === 'string') return node('str', value);
  if (value === null) return node('null', 'null');
  if (typeof value === 'boolean') return node('bool', String(value));
  if (isInt(value)) return node('int', str(value));
  if (value instanceof Float) return node('float', floatText(value.value));
  if (value instanceof Vaulted) return node('!vault', value.ciphertext, '|');
  if (Buffer.isBuffer(value))
    return node('binary', value.toString('base64').replace(/.{1,76}/g, '$&\n'), '|');
  const dated =
    value instanceof PyObject && (value.typeName === 'date' || value.typeName === 'datetime');
  return dated ? node('timestamp', value.str()) : undefined;
}

/** Keys that have no order among them stay as they are. */
function sorted(entries: [Value, Value][]): [Value, Value][] {
  try {
    return entries.toSorted(([a], [b]) => compare(a, b));
  } catch (error) {
    if (error instanceof KedgeError) return entries;
    throw error;
  }
}

/** A list or dict that occurs twice becomes one node with an anchor, unless `aliases` is off. */
export function represent(root: Value, sortKeys: boolean, aliases: boolean): Node {
  const seen = new Map<Value, Node>();
  let anchors = 0;

  function visit(value: Value): Node {
    const simple = scalar(value);
    if (simple) return simple;
    const known = seen.get(value);
    if (known) {
      known.anchor ??= `id${String(++anchors).padStart(3, '0')}`;
      return known;
    }
    if (Array.isArray(value)) return collection(value, 'sequence', 'seq', value);
    if (value instanceof Dict) return mapping(value, 'map', value.entries());
    if (value instanceof PySet)
      return mapping(
        value,
        'set',
        value.items().map((member) => [member, null]),
      );
    if (value instanceof PyObject && value.simplify) return visit(value.simplify());
    throw new KedgeError(`cannot represent an object in YAML: ${repr(value)}`);
  }

  function mapping(value: Value, tag: string, entries: [Value, Value][]): Node {
    return collection(value, 'mapping', tag, (sortKeys ? sorted(entries) : entries).flat(1));
  }

  function collection(
    value: Value,
    kind: 'sequence' | 'mapping',
    tag: string,
    members: Value[],
  ): Node {
    const children: Node[] = [];
    const node: Node = { kind, tag, children };
    if (aliases) seen.set(value, node);
    for (const member of members) children.push(visit(member));
    return node;
  }

  return visit(root);
}
