import jmespath from 'jmespath';
import { compare, equals, truthy } from '../../../values/compare.ts';
import { toValue, type Loose } from '../../../values/convert.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError, messageOf } from '../../../values/errors.ts';
import type { Value } from '../../../values/value.ts';
import { slice } from '../../runtime/sequences.ts';
import { defined } from '../arguments.ts';
import { callFunction, typeOf, type Argument } from './functions.ts';

/**
 * The library's syntax tree. Its own interpreter is not used: it sorts numbers as text, finds null
 * below 1, and knows neither floats nor the order of keys.
 */
type Node =
  | { type: 'Field'; name: string }
  | { type: 'Identity' | 'Current' }
  | { type: 'Index'; value: number }
  | { type: 'Slice'; children: (number | null)[] }
  | { type: 'Literal'; value: Loose }
  | { type: 'Flatten' | 'NotExpression' | 'ExpressionReference'; children: [Node] }
  | {
      type: 'Subexpression' | 'IndexExpression' | 'Pipe' | 'OrExpression' | 'AndExpression';
      children: [Node, Node];
    }
  | { type: 'Projection' | 'ValueProjection' | 'FilterProjection'; children: [Node, Node, Node?] }
  | { type: 'Comparator'; name: 'EQ' | 'NE' | 'LT' | 'LTE' | 'GT' | 'GTE'; children: [Node, Node] }
  | { type: 'MultiSelectList'; children: Node[] }
  | { type: 'MultiSelectHash'; children: { name: string; value: Node }[] }
  | { type: 'Function'; name: string; children: Node[] };

const isTrue = (value: Value): boolean => typeOf(value) === 'number' || truthy(value);

function comparison(name: string, left: Value, right: Value): Value {
  if (name === 'EQ' || name === 'NE')
    return (typeOf(left) === typeOf(right) && equals(left, right)) === (name === 'EQ');
  if (![left, right].every((side) => ['number', 'string'].includes(typeOf(side)))) return null;
  const order = compare(left, right);
  return order === 0 ? name.endsWith('E') : order < 0 === name.startsWith('L');
}

function project(node: Extract<Node, { type: `${string}Projection` }>, value: Value): Value {
  const [source, each, condition] = node.children;
  const base = visit(source, value);
  const items =
    node.type === 'ValueProjection'
      ? base instanceof Dict && base.values()
      : Array.isArray(base) && base;
  if (!items) return null;
  const chosen = condition ? items.filter((item) => isTrue(visit(condition, item))) : items;
  return chosen.map((item) => visit(each, item)).filter((item) => item !== null);
}

function argument(node: Node, value: Value): Argument {
  return node.type === 'ExpressionReference'
    ? (item) => visit(node.children[0], item)
    : visit(node, value);
}

function visit(node: Node, value: Value): Value {
  switch (node.type) {
    case 'Field':
      return value instanceof Dict ? defined(value.get(node.name) ?? null) : null;
    case 'Identity':
    case 'Current':
      return value;
    case 'Index':
      return Array.isArray(value) ? (value.at(node.value) ?? null) : null;
    case 'Slice':
      return Array.isArray(value) ? slice(value, node.children) : null;
    case 'Literal':
      return toValue(node.value);
    case 'Flatten': {
      const base = visit(node.children[0], value);
      return Array.isArray(base) ? base.flatMap((item) => item) : null;
    }
    case 'NotExpression':
      return !isTrue(visit(node.children[0], value));
    case 'Subexpression':
    case 'IndexExpression':
    case 'Pipe':
      return visit(node.children[1], visit(node.children[0], value));
    case 'OrExpression':
    case 'AndExpression': {
      const left = visit(node.children[0], value);
      return isTrue(left) === (node.type === 'OrExpression')
        ? left
        : visit(node.children[1], value);
    }
    case 'Projection':
    case 'ValueProjection':
    case 'FilterProjection':
      return project(node, value);
    case 'Comparator':
      return comparison(node.name, visit(node.children[0], value), visit(node.children[1], value));
    case 'MultiSelectList':
      return value === null ? null : node.children.map((child) => visit(child, value));
    case 'MultiSelectHash':
      return value === null
        ? null
        : new Dict(node.children.map((pair) => [pair.name, visit(pair.value, value)]));
    case 'Function':
      return callFunction(
        node.name,
        node.children.map((child) => argument(child, value)),
      );
    default:
      throw new KedgeError('an expression with & can only be the argument of a function');
  }
}

/**
 * The library reads a literal such as `10.0.0.1` or `it's` wrongly or not at all, so each is made
 * valid JSON first.
 */
function quoteLiterals(expression: string): string {
  return expression.replace(
    /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`((?:\\.|[^`\\])*)`/gs,
    (whole, literal?: string) => {
      if (literal === undefined) return whole;
      try {
        JSON.parse(literal.replaceAll('\\`', '`'));
        return whole;
      } catch {
        return `\`"${literal.trimStart()}"\``;
      }
    },
  );
}

export function search(expression: string, value: Value): Value {
  let root: Node;
  try {
    root = (jmespath as unknown as { compile(text: string): Node }).compile(
      quoteLiterals(expression),
    );
  } catch (cause) {
    throw new KedgeError(`Invalid jmespath expression '${expression}': ${messageOf(cause)}`, {
      cause,
    });
  }
  return visit(root, defined(value));
}
