import { Dict } from '../values/dict.ts';
import { KedgeError } from '../values/errors.ts';
import { Tuple, type Value } from '../values/value.ts';
import { RenderedDict } from './rendered-dict.ts';
import { Fault } from './runtime/undefined.ts';

export interface LeafRenderer {
  /** Whether a part that is no list or dict has to wait until it is read. */
  waits(raw: Value): boolean;
  /** It gives an Undefined where it would throw. */
  render(raw: Value): Value;
}

function selfReference(raw: Value): Fault {
  const text = typeof raw === 'string' ? `: ${raw}` : '';
  return new Fault(new KedgeError(`recursive loop detected in template string${text}`));
}

/**
 * The list stays a real array, so that all code can take it. Only the item's place is special until
 * it is read.
 */
function deferItem(list: Value[], index: number, compute: () => Value): void {
  const place = { enumerable: true, configurable: true };
  const set = (value: Value): void =>
    void Object.defineProperty(list, index, { ...place, writable: true, value });
  const get = (): Value => {
    const value = compute();
    set(value);
    return value;
  };
  Object.defineProperty(list, index, { ...place, get, set });
}

/**
 * A copy of unrendered data in which each template is rendered when it is first read, so it may
 * read the others.
 */
export function renderLazily(raw: Value, leaves: LeafRenderer): Value {
  const later = (item: Value): (() => Value) => {
    let isOpen = false;
    return () => {
      if (isOpen) return selfReference(item);
      isOpen = true;
      return leaves.render(item);
    };
  };
  if (raw instanceof Dict && !(raw instanceof RenderedDict)) {
    const dict = new Dict();
    for (const [key, item] of raw) {
      if (leaves.waits(item)) dict.defer(key, later(item));
      else dict.set(key, renderLazily(item, leaves));
    }
    return dict;
  }
  if (!Array.isArray(raw)) return leaves.render(raw);
  const list: Value[] = raw instanceof Tuple ? new Tuple() : [];
  for (const item of raw) {
    if (leaves.waits(item)) deferItem(list, list.length, later(item));
    else list.push(renderLazily(item, leaves));
  }
  return list;
}

/**
 * A copy that renders nothing. Two variables that name the same list must not share it: a change to
 * one would show in the other, and `to_yaml` would write an alias.
 */
export function copyLazily(value: Value, copies = new Map<Value, Value>()): Value {
  const isContainer =
    Array.isArray(value) || (value instanceof Dict && !(value instanceof RenderedDict));
  if (!isContainer) return value;
  const known = copies.get(value);
  if (known) return known;
  if (value instanceof Dict) {
    const dict = new Dict();
    copies.set(value, dict);
    for (const key of value.keys())
      dict.defer(key, () => copyLazily(value.get(key) ?? null, copies));
    return dict;
  }
  const list = new (value.constructor as new () => Value[])();
  copies.set(value, list);
  for (const index of value.keys()) {
    const copy = (): Value => copyLazily(value[index] ?? null, copies);
    const isRendered = 'value' in (Object.getOwnPropertyDescriptor(value, index) ?? {});
    if (isRendered) list.push(copy());
    else deferItem(list, index, copy);
  }
  return list;
}
