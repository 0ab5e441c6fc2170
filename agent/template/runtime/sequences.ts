import { equals } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { typeName } from '../../values/repr.ts';
import { PyObject, type Value } from '../../values/value.ts';
import { asInt, asText, refuse } from './arguments.ts';

const SURROGATE_PAIR = /[\ud800-\udbff][\udc00-\udfff]/;

/** A string that can be indexed by code point: itself, unless it holds a pair of surrogates. */
export function codePoints(text: string): string | string[] {
  return SURROGATE_PAIR.test(text) ? [...text] : text;
}

export function isIterable(value: Value): boolean {
  if (value instanceof PyObject) return value.items !== undefined;
  return typeof value === 'string' || Array.isArray(value) || value instanceof Dict || Buffer.isBuffer(value);
}

/** What a `for` loop over a value sees. A list is given as it is, so copy it before you change it. */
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
  if (value instanceof Dict) return value.size;
  return isIterable(value) ? iterate(value).length : refuse(value, `object of type '${typeName(value)}' has no len()`);
}

/** Python's `item in container`. */
export function contains(container: Value, item: Value): boolean {
  if (typeof container === 'string') return container.includes(asText(item, "the left side of 'in <string>'"));
  if (container instanceof Dict) return container.has(item);
  if (Buffer.isBuffer(container)) return container.includes(Buffer.isBuffer(item) ? item : asInt(item));
  if (!isIterable(container)) refuse(container, `argument of type '${typeName(container)}' is not iterable`);
  return iterate(container).some((member) => equals(member, item));
}
