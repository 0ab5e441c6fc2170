import { Dict } from './dict.ts';
import { KedgeError } from './errors.ts';
import { typeName } from './repr.ts';
import { numeric, PyObject, Tuple, Undefined, type Value } from './value.ts';

/** Python's `bool()`. */
export function truthy(value: Value): boolean {
  if (typeof value !== 'object' || value === null) return Boolean(value);
  if (value instanceof PyObject) return value.truthy();
  if (value instanceof Dict) return value.size > 0;
  return Array.isArray(value) || Buffer.isBuffer(value) ? value.length > 0 : value.value !== 0;
}

/** Python's `==`. */
export function equals(left: Value, right: Value): boolean {
  if (left instanceof PyObject) return left.equals(right);
  if (right instanceof PyObject) return right.equals(left);
  if (typeof left === 'string' || left === null) return left === right;
  if (Buffer.isBuffer(left)) return Buffer.isBuffer(right) && left.equals(right);
  if (Array.isArray(left)) {
    if (!sameSequenceType(left, right) || left.length !== right.length) return false;
    return left.every((item, index) => equals(item, right[index] ?? null));
  }
  if (left instanceof Dict) {
    if (!(right instanceof Dict) || left.size !== right.size) return false;
    return left
      .entries()
      .every(([key, item]) => right.has(key) && equals(item, right.get(key) ?? null));
  }
  return compareNumbers(left, right) === 0;
}

/**
 * Python's ordering: below, at or above zero, or NaN where a float is. `operator` only words the
 * error.
 */
export function compare(left: Value, right: Value, operator = '<'): number {
  if (left instanceof Undefined) left.fail();
  if (right instanceof Undefined) right.fail();
  if (typeof left === 'string' && typeof right === 'string') return compareText(left, right);
  if (Buffer.isBuffer(left) && Buffer.isBuffer(right)) return Buffer.compare(left, right);
  if (Array.isArray(left) && sameSequenceType(left, right)) {
    const at = left.findIndex(
      (item, index) => index < right.length && !equals(item, right[index] ?? null),
    );
    return at < 0
      ? left.length - right.length
      : compare(left[at] ?? null, right[at] ?? null, operator);
  }
  const order = compareNumbers(left, right) ?? compareObjects(left, right);
  if (order !== undefined) return order;
  throw new KedgeError(
    `'${operator}' not supported between instances of '${typeName(left)}' and '${typeName(right)}'`,
  );
}

/** By code point, as in Python. JavaScript's own order is by UTF-16 unit. */
export function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

function sameSequenceType(left: Value[], right: Value): right is Value[] {
  return Array.isArray(right) && left instanceof Tuple === right instanceof Tuple;
}

function compareNumbers(left: Value, right: Value): number | undefined {
  const a = numeric(left);
  const b = numeric(right);
  if (a === undefined || b === undefined) return undefined;
  if (a < b) return -1;
  if (a > b) return 1;
  return Number.isNaN(a) || Number.isNaN(b) ? NaN : 0;
}

function compareObjects(left: Value, right: Value): number | undefined {
  if (left instanceof PyObject) return left.compare?.(right);
  const reversed = right instanceof PyObject ? right.compare?.(left) : undefined;
  return reversed === undefined ? undefined : -reversed;
}
