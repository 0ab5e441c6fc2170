import { compare, equals } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { typeName } from '../../values/repr.ts';
import { PyObject, Tuple, tuple, Undefined, type Value } from '../../values/value.ts';
import { Range, View } from './collections.ts';
import { asInt, asText, refuse } from './arguments.ts';
import { Absent } from './undefined.ts';

const SURROGATE_PAIR = /[\ud800-\udbff][\udc00-\udfff]/;

/** A string that can be indexed by code point: itself, unless it holds a pair of surrogates. */
export function codePoints(text: string): string | string[] {
  return SURROGATE_PAIR.test(text) ? [...text] : text;
}

export function isIterable(value: Value): boolean {
  if (value instanceof PyObject) return value.items !== undefined;
  return (
    typeof value === 'string' ||
    Array.isArray(value) ||
    value instanceof Dict ||
    Buffer.isBuffer(value)
  );
}

/**
 * What a `for` loop over a value sees. A list is given as it is, so copy it before you change it.
 */
export function iterate(value: Value): readonly Value[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Dict) return value.keys();
  if (typeof value === 'string' || Buffer.isBuffer(value)) return [...value];
  if (value instanceof PyObject && value.items) return [...value.items()];
  return refuse(value, `'${typeName(value)}' object is not iterable`);
}

/** Python's `len()`. */
export function length(value: Value): number {
  if (typeof value === 'string') return codePoints(value).length;
  if (value instanceof Dict || value instanceof Range) return value.size;
  return isIterable(value)
    ? iterate(value).length
    : refuse(value, `object of type '${typeName(value)}' has no len()`);
}

/** Python's `item in container`. */
export function contains(container: Value, item: Value): boolean {
  if (typeof container === 'string')
    return container.includes(asText(item, "the left side of 'in <string>'"));
  if (container instanceof Dict) return container.has(item);
  if (container instanceof Range || container instanceof View) return container.has(item);
  if (Buffer.isBuffer(container))
    return container.includes(Buffer.isBuffer(item) ? item : asInt(item));
  if (!isIterable(container))
    refuse(container, `argument of type '${typeName(container)}' is not iterable`);
  return iterate(container).some((member) => equals(member, item));
}

/** A range or a view of a dict as a list; anything else as it is. */
export function unroll(value: Value): Value {
  return value instanceof Range || value instanceof View ? value.items() : value;
}

/** Python's `value[start:stop:step]`. */
export function slice(value: Value, bounds: readonly Value[]): Value {
  if (value instanceof Undefined && !(value instanceof Absent)) return value;
  const sliceable = typeof value === 'string' || Array.isArray(value) || Buffer.isBuffer(value);
  if (!sliceable && !(value instanceof Range))
    refuse(value, `'${typeName(value)}' object cannot be sliced`);
  const [from, to, step = 1] = bounds.map((bound) => (bound === null ? undefined : asInt(bound)));
  if (step === 0) throw new KedgeError('slice step cannot be zero');
  const size = length(value);
  const lowest = step > 0 ? 0 : -1;
  const highest = step > 0 ? size : size - 1;
  const clamp = (at: number): number =>
    Math.max(lowest, Math.min(highest, at < 0 ? at + size : at));
  const first = step > 0 ? lowest : highest;
  const last = step > 0 ? highest : lowest;
  const start = from === undefined ? first : clamp(from);
  const stop = to === undefined ? last : clamp(to);
  if (value instanceof Range)
    return new Range(value.nth(start), value.nth(stop), value.step * step);

  const pick = <Item>(source: ArrayLike<Item>): Item[] =>
    new Range(start, stop, step).items().map((at) => source[at] as Item);
  if (Buffer.isBuffer(value)) return Buffer.from(pick(value));
  if (Array.isArray(value)) return value instanceof Tuple ? tuple(pick(value)) : pick(value);
  const points = codePoints(value);
  return step === 1 && typeof points === 'string'
    ? points.slice(start, stop)
    : pick(points).join('');
}

/** Python's `sorted()`. */
export function sorted(
  items: readonly Value[],
  keyOf = (item: Value): Value => item,
  reverse = false,
): Value[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.sort((a, b) => (reverse ? -1 : 1) * compare(a.key, b.key)).map(({ item }) => item);
}
