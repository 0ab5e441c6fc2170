import { Dict } from '../../values/dict.ts';
import { Float, numeric, PyObject, Tuple, type Value } from '../../values/value.ts';
import { codePoints } from './sequences.ts';

export function ownItem(value: Value, key: Value): Value | undefined {
  if (value instanceof Dict) return isHashable(key) ? value.get(key) : undefined;
  if (value instanceof PyObject) return value.item?.(key);
  const index = key instanceof Float ? undefined : numeric(key);
  if (typeof index !== 'number') return undefined;
  if (typeof value === 'string') return codePoints(value).at(index);
  return Array.isArray(value) || Buffer.isBuffer(value) ? value.at(index) : undefined;
}

function isHashable(key: Value): boolean {
  return key instanceof Tuple
    ? key.every(isHashable)
    : !Array.isArray(key) && !(key instanceof Dict);
}
