import { Deferred, Dict } from './dict.ts';
import { str } from './repr.ts';
import { decodeBytes } from './text.ts';
import { Float, numeric, OctalInt, PyObject, Tuple, type Value } from './value.ts';

/** Values mixed with ordinary JavaScript data. A property that is `undefined` is left out. */
export type Loose = Value | Deferred | undefined | readonly Loose[] | Fields;
export type Fields = { readonly [name: string]: Loose };

export type Json = null | boolean | number | string | Json[] | { [name: string]: Json };

export function toValue(data: Loose): Value {
  if (data === undefined || data === null) return null;
  if (typeof data === 'number') return Number.isInteger(data) ? data : new Float(data);
  if (typeof data !== 'object' || data instanceof Tuple) return data;
  if (data instanceof Deferred) return data.compute();
  if (Array.isArray(data)) return data.map(toValue);
  return Object.getPrototypeOf(data) === Object.prototype
    ? toDict(data as Fields)
    : (data as Value);
}

export function toDict(fields: Fields): Dict {
  const dict = new Dict();
  for (const name in fields) {
    const field = fields[name];
    if (field instanceof Deferred) dict.defer(name, field.compute);
    else if (field !== undefined) dict.set(name, toValue(field));
  }
  return dict;
}

/** For JavaScript libraries. It loses the order of number keys, and what sets 1.0 apart from 1. */
export function toJson(value: Value): Json {
  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Float || value instanceof OctalInt) return value.value;
  if (value instanceof PyObject) return toJson(value.simplify?.() ?? value.str());
  if (value instanceof Dict)
    return Object.fromEntries(value.entries().map(([key, item]) => [str(key), toJson(item)]));
  return Buffer.isBuffer(value) ? decodeBytes(value) : value.map(toJson);
}

const TRUE_WORDS = new Set(['y', 'yes', 'on', '1', 'true', 't']);
const FALSE_WORDS = new Set(['n', 'no', 'off', '0', 'false', 'f']);

/** A boolean as options and settings spell it; undefined for anything else. */
export function parseBoolean(value: Value | undefined): boolean | undefined {
  if (typeof value === 'string') {
    const word = value.trim().toLowerCase();
    return TRUE_WORDS.has(word) || (FALSE_WORDS.has(word) ? false : undefined);
  }
  const number = numeric(value);
  return number === 1 || (number === 0 ? false : undefined);
}

/** A list as it is, nothing as an empty list, and anything else as a list of one. */
export function toList(value: Value | undefined): Value[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}
