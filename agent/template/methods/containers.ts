import { behaves } from '../../values/behaviours.ts';
import { equals, truthy } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { checkLimit } from '../../values/limits.ts';
import { repr, str, typeName } from '../../values/repr.ts';
import { Tuple, tuple, Undefined, type Value } from '../../values/value.ts';
import { asInt, bind, REQUIRED, type Arguments } from '../runtime/arguments.ts';
import { callValue, type Methods } from '../runtime/callable.ts';
import { View } from '../runtime/collections.ts';
import { ownItem } from '../runtime/items.ts';
import { replaceItems, willChange } from '../runtime/mutation.ts';
import { contains, iterate, length, sorted } from '../runtime/sequences.ts';
import { isUndefined } from '../runtime/undefined.ts';

function fail(message: string): never {
  throw new KedgeError(message);
}

function only(call: Arguments): Value {
  return bind(call, { value: REQUIRED }).value;
}

/** A method that changes its container and gives None. */
function changing<Self extends Value[] | Dict>(
  change: (self: Self, call: Arguments) => unknown,
): Methods<Self>[string] {
  return (self, call) => {
    change(willChange(self), call);
    if (Array.isArray(self)) checkLimit('items', self.length);
    return null;
  };
}

function indexOf(items: Value[], value: Value, start = 0, stop = items.length): number {
  const from = start < 0 ? Math.max(0, start + items.length) : start;
  const at = items.slice(from, stop).findIndex((item) => equals(item, value));
  return at < 0 ? fail(`${repr(value)} is not in ${typeName(items)}`) : from + at;
}

function checkedIndex(list: Value[], index: Value): number {
  return list.at(asInt(index)) === undefined
    ? fail(`list index ${repr(index)} out of range`)
    : asInt(index);
}

/** Python's `dict(...)`. */
export function makeDict(call: Arguments): Dict {
  const { source } = bind({ ...call, keywords: new Map() }, { source: [] });
  if (source instanceof Undefined) source.fail();
  const dict = source instanceof Dict ? source.copy() : new Dict();
  for (const pair of source instanceof Dict ? [] : iterate(source)) {
    const [key = null, value, extra] = iterate(pair);
    if (value === undefined || extra !== undefined)
      fail(`a dict is made of pairs, and ${repr(pair)} is not one`);
    dict.set(key, value);
  }
  for (const [name, value] of call.keywords) dict.set(name, value);
  return dict;
}

export const TUPLE_METHODS: Methods<Value[]> = {
  count(items, call) {
    const value = only(call);
    return items.filter((item) => equals(item, value)).length;
  },
  index(items, call) {
    const { value, start, stop } = bind(call, { value: REQUIRED, start: 0, stop: items.length });
    return indexOf(items, value, asInt(start), asInt(stop));
  },
};

export const LIST_METHODS: Methods<Value[]> = {
  ...TUPLE_METHODS,
  copy: (list, call) => bind(call, {}) && [...list],
  append: changing((list, call) => list.push(only(call))),
  extend: changing((list, call) => [...iterate(only(call))].forEach((item) => list.push(item))),
  remove: changing((list, call) => list.splice(indexOf(list, only(call)), 1)),
  clear: changing((list, call) => bind(call, {}) && list.splice(0)),
  reverse: changing((list, call) => bind(call, {}) && list.reverse()),
  insert: changing((list, call) => {
    const { index, value } = bind(call, { index: REQUIRED, value: REQUIRED });
    list.splice(asInt(index), 0, value);
  }),
  sort: changing((list, call) => {
    const { key, reverse } = bind(call, { key: null, reverse: false });
    replaceItems(
      list,
      sorted(list, (item) => (key === null ? item : callValue(key, [item])), truthy(reverse)),
    );
  }),
  pop: (list, call) =>
    willChange(list).splice(checkedIndex(list, bind(call, { index: -1 }).index), 1)[0] ?? null,
};

function popKey(dict: Dict, key: Value, fallback?: Value): Value {
  const value = dict.has(key) ? dict.get(key) : fallback;
  willChange(dict).delete(key);
  return value === undefined ? fail(`the dict has no key ${repr(key)}`) : value;
}

function viewOf(dict: Dict, part: 'keys' | 'values' | 'items'): Value {
  const view = new View(dict, part);
  if (!behaves('viewsAreLists')) return view;
  return (part === 'keys' ? undefined : dict.values().find(isUndefined)) ?? view.items();
}

export const DICT_METHODS: Methods<Dict> = {
  keys: (dict, call) => bind(call, {}) && viewOf(dict, 'keys'),
  values: (dict, call) => bind(call, {}) && viewOf(dict, 'values'),
  items: (dict, call) => bind(call, {}) && viewOf(dict, 'items'),
  copy: (dict, call) => bind(call, {}) && new Dict(dict.entries()),
  update: changing((dict, call) =>
    makeDict(call)
      .entries()
      .forEach(([key, value]) => dict.set(key, value)),
  ),
  clear: changing((dict, call) => bind(call, {}) && dict.keys().forEach((key) => dict.delete(key))),
  get(dict, call) {
    const { key, fallback } = bind(call, { key: REQUIRED, fallback: null });
    return dict.has(key) ? (dict.get(key) ?? null) : fallback;
  },
  setdefault(dict, call) {
    const { key, fallback } = bind(call, { key: REQUIRED, fallback: null });
    if (!dict.has(key)) willChange(dict).set(key, fallback);
    return dict.get(key) ?? null;
  },
  pop(dict, call) {
    const { key, fallback } = bind(call, { key: REQUIRED, fallback: undefined });
    return popKey(dict, key, fallback);
  },
  popitem(dict) {
    const key = dict.keys().at(-1);
    return key === undefined
      ? fail('popitem(): dictionary is empty')
      : tuple([key, popKey(dict, key)]);
  },
  fromkeys(_, call) {
    const { keys, value } = bind(call, { keys: REQUIRED, value: null });
    return new Dict(iterate(keys).map((key) => [key, value]));
  },
};

/** The methods with double underscores that templates in the wild call. */
export const SPECIAL_METHODS: Methods<Value> = {
  __len__: (self) => length(self),
  __str__: (self) => str(self),
  __repr__: (self) => repr(self),
  __contains__: (self, call) => contains(self, only(call)),
  __getitem__(self, call) {
    const item = ownItem(self, only(call));
    return item === undefined
      ? fail(`the ${typeName(self)} has no item ${repr(only(call))}`)
      : item;
  },
  __setitem__(self, call) {
    const { key, value } = bind(call, { key: REQUIRED, value: REQUIRED });
    if (self instanceof Dict) willChange(self).set(key, value);
    else if (Array.isArray(self) && !(self instanceof Tuple))
      willChange(self as Value[]).splice(checkedIndex(self, key), 1, value);
    else fail(`'${typeName(self)}' object does not support item assignment`);
    return null;
  },
};
