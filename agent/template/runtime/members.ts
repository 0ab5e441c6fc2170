import { Dict } from '../../values/dict.ts';
import { repr, typeName } from '../../values/repr.ts';
import { PyObject, Undefined, type Value } from '../../values/value.ts';
import { codePoints } from './sequences.ts';

/** `value.name`: an attribute, else an item, else an Undefined. */
export function getAttribute(value: Value, name: string): Value {
  return getItem(value, name);
}

/** `value[key]`: an item, else an attribute, else an Undefined. */
export function getItem(value: Value, key: Value): Value {
  if (value instanceof Undefined) return value;
  let found: Value | undefined;
  if (value instanceof Dict) found = value.get(key);
  else if (value instanceof PyObject) found = typeof key === 'string' ? value.attribute?.(key) : value.item?.(key);
  else if (typeof key === 'number' && typeof value === 'string') found = codePoints(value).at(key);
  else if (typeof key === 'number' && Array.isArray(value)) found = value.at(key);
  return found === undefined ? new Undefined(`'${typeName(value)} object' has no attribute ${repr(key)}`) : found;
}

/** Follows an `attribute=` argument such as 'users.0.name'. */
export function getPath(value: Value, path: Value): Value {
  if (typeof path !== 'string') return getItem(value, path);
  return path.split('.').reduce((from: Value, part) => getItem(from, /^\d+$/.test(part) ? Number(part) : part), value);
}
