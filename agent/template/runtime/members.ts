import { behaves } from '../../values/behaviours.ts';
import { Dict } from '../../values/dict.ts';
import type { ErrorDetails } from '../../values/errors.ts';
import { repr, str, typeName } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { PyObject, Tuple, Undefined, type Value } from '../../values/value.ts';
import {
  DICT_METHODS,
  LIST_METHODS,
  SPECIAL_METHODS,
  TUPLE_METHODS,
} from '../methods/containers.ts';
import { scalarAttribute } from '../methods/scalars.ts';
import { formatMethods, STRING_METHODS } from '../methods/strings.ts';
import { methodOf } from './callable.ts';
import { Range } from './collections.ts';
import { ownItem } from './items.ts';
import { PyType } from './objects.ts';
import { Absent, Missing } from './undefined.ts';

/** `value.name`: an attribute, else an item, else an Undefined. */
export function getAttribute(value: Value, name: string): Value {
  if (value instanceof Undefined) return chain(value);
  let found = ownAttribute(value, name);
  if (found === undefined) found = ownItem(value, name);
  return found === undefined ? missingMember(value, name) : found;
}

/** `value[key]`: an item, else an attribute, else an Undefined. */
export function getItem(value: Value, key: Value): Value {
  if (value instanceof Undefined) return chain(value);
  let found = ownItem(value, key);
  if (found === undefined && typeof key === 'string') found = ownAttribute(value, key);
  return found === undefined ? missingMember(value, key) : found;
}

/**
 * Follows an `attribute=` argument such as 'users.0.name'. `fallback` stands in for any step that
 * is undefined.
 */
export function getPath(value: Value, path: Value, fallback: Value = null): Value {
  if (path === null) return value;
  const steps =
    typeof path === 'string'
      ? path.split('.').map((part) => (/^\d+$/.test(part) ? Number(part) : part))
      : [path];
  return steps.reduce((from: Value, step) => {
    const found = getItem(from, step);
    return fallback !== null && found instanceof Undefined ? fallback : found;
  }, value);
}

/** A member of an undefined value is that value again, so that `a.b.c | default(1)` works. */
function chain(value: Undefined): Value {
  return value instanceof Absent ? value.fail() : value;
}

/** Python's `getattr`. This and `ownItem` are all that a template can reach of a value. */
export function ownAttribute(value: Value, name: string): Value | undefined {
  if (name === '__class__') return new PyType(typeName(value));
  if (name.startsWith('__') && !(value instanceof PyObject))
    return methodOf(SPECIAL_METHODS, value, name);
  if (value instanceof Dict) return methodOf(DICT_METHODS, value, name);
  if (value instanceof Range && Object.hasOwn(TUPLE_METHODS, name))
    return methodOf(TUPLE_METHODS, value.items(), name);
  if (value instanceof PyObject) return value.attribute?.(name);
  if (value instanceof Group && (name === 'grouper' || name === 'list'))
    return value[name === 'list' ? 1 : 0];
  if (Array.isArray(value))
    return methodOf(value instanceof Tuple ? TUPLE_METHODS : LIST_METHODS, value, name);
  if (value === null) return undefined;
  if (typeof value === 'string') {
    return (
      methodOf(STRING_METHODS, value, name) ?? methodOf(formatMethods(fieldMember), value, name)
    );
  }
  return scalarAttribute(value, name);
}

function fieldMember(value: Value, key: string | number, isAttribute: boolean): Value | undefined {
  return isAttribute ? ownAttribute(value, String(key)) : ownItem(value, key);
}

export function missingMember(value: Value, key: Value): Undefined {
  const owner = value === null ? 'None' : `${typeName(value)} object`;
  const sought = { name: key, owner: value };
  if (typeof key !== 'string') {
    return new Missing(`${owner} has no element ${repr(key)}`, () => ({}), sought);
  }
  const subject = behaves('nativeValues') ? `object of type '${typeName(value)}'` : `'${owner}'`;
  const details = (): ErrorDetails => ({
    hint: value instanceof Dict ? suggest(key, value.keys().map(str)) : undefined,
  });
  return new Missing(`${subject} has no attribute ${repr(key)}`, details, sought);
}

/** A pair that `groupby` gives, whose parts also have the names `grouper` and `list`. */
export class Group extends Tuple {}
