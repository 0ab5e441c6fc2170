import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { PyObject, Undefined, type Value } from '../../values/value.ts';
import { OMIT, OMIT_OBJECT } from '../omit.ts';
import { step } from './budget.ts';
import { Range } from './collections.ts';
import { Group } from './members.ts';
import { Absent } from './undefined.ts';

const DEEPEST = 500;
/** Objects that a variable can hold as they are. */
const STORABLE = ['date', 'datetime', 'time', 'timedelta'];

export type OnUndefined = (value: Undefined) => Value;

interface Options {
  /** What to put for an undefined value. Unless given, it is an error. */
  onUndefined?: OnUndefined;
  /** It becomes a part of a text, in which ranges and the pairs of `groupby` stay as they are. */
  isPrinted?: boolean;
}

/** For output that is only shown: each error stands, numbered, in the place of its value. */
export function errorNamer(): (error: { reason: string }) => string {
  let count = 0;
  return ({ reason }) => `<< error ${++count} - ${reason} >>`;
}

function finalObject(value: PyObject, onUndefined: OnUndefined): Value {
  if (value === OMIT_OBJECT) return OMIT;
  if (value instanceof Undefined) return onUndefined(value);
  if (STORABLE.includes(value.typeName)) return value;
  return value.items && value.simplify ? [...value.items()] : value.str();
}

/**
 * What a value becomes as it leaves the templates, with native values: all of it is rendered and
 * defined, what is `omit` is gone from its list or dict, and every other collection is a list.
 */
export function finalize(
  root: Value,
  { onUndefined = (value) => value.fail(), isPrinted = false }: Options = {},
): Value {
  const visit = (value: Value, depth: number): Value => {
    if (typeof value !== 'object' || value === null) return value;
    if (depth > DEEPEST)
      throw new KedgeError('recursive loop detected in template: a value holds itself');
    if (value instanceof Absent && depth === 0) return isPrinted ? '' : visit(value.fallback, 0);
    if (isPrinted && (value instanceof Range || value instanceof Absent)) return value;
    if (value instanceof PyObject) {
      const plain = finalObject(value, onUndefined);
      return Array.isArray(plain) ? visit(plain, depth + 1) : plain;
    }
    if (Array.isArray(value)) {
      step(value.length);
      const items = value.map((item) => visit(item, depth + 1)).filter((item) => item !== OMIT);
      return isPrinted && value instanceof Group ? Group.from(items) : items;
    }
    if (!(value instanceof Dict)) return value;
    step(value.size);
    const dict = new Dict();
    for (const [key, item] of value) {
      if (key instanceof Undefined && !isPrinted) onUndefined(key);
      const final = visit(item, depth + 1);
      if (final !== OMIT) dict.set(key, final);
    }
    return dict;
  };
  return visit(root, 0);
}
