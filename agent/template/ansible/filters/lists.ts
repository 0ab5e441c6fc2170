import { behaves } from '../../../values/behaviours.ts';
import { equals, truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { IntSet } from '../../../values/int-set.ts';
import { PySet } from '../../../values/set.ts';
import { PyObject, Tuple, tuple, type Value } from '../../../values/value.ts';
import {
  asInt,
  bind,
  contains,
  getPath,
  iterate,
  REQUIRED,
  withParameters,
  type Filter,
} from '../../plugin.ts';
import { defined, optional } from '../arguments.ts';

const MOST_COMBINATIONS = 1_000_000;

export function flatten(items: readonly Value[], levels: number, skipNulls: boolean): Value[] {
  return items.flatMap((item) => {
    if (skipNulls && (defined(item) === null || item === 'None' || item === 'null')) return [];
    return Array.isArray(item) && levels >= 1 ? flatten(item, levels - 1, skipNulls) : [item];
  });
}

function isHashable(value: Value): boolean {
  if (value instanceof Tuple) return value.every(isHashable);
  return !Array.isArray(value) && !(value instanceof Dict) && !(value instanceof PyObject);
}

/** A set that also takes lists and dicts, which it has to compare one by one. */
class Members {
  private readonly hashed = new Dict();
  private readonly others: Value[] = [];

  constructor(items: readonly Value[] = []) {
    for (const item of items) this.add(item);
  }
  has(item: Value): boolean {
    return isHashable(item)
      ? this.hashed.has(item)
      : this.others.some((other) => equals(other, item));
  }
  add(item: Value): boolean {
    if (this.has(defined(item))) return false;
    if (isHashable(item)) this.hashed.set(item, null);
    else this.others.push(item);
    return true;
  }
}

export function distinct(items: readonly Value[], keyOf = (item: Value): Value => item): Value[] {
  const seen = new Members();
  return items.filter((item) => seen.add(keyOf(item)));
}

type Membership = (item: Value) => boolean;

const areInts = (items: readonly Value[]): items is number[] =>
  items.every((item) => typeof item === 'number');

/**
 * Members keep the order in which they first occur, where Ansible's is that or differs from run to
 * run. Before 2.16, only two strings or tuples give a set.
 */
function setFilter(
  operation: 'union' | 'intersection' | 'difference' | 'symmetricDifference',
  select: (
    left: readonly Value[],
    right: readonly Value[],
    inLeft: Membership,
    inRight: Membership,
  ) => Value[],
): Filter {
  return withParameters({ b: REQUIRED }, (a, { b }) => {
    const left = iterate(a);
    const right = iterate(b);
    const usesSets = behaves('setFiltersUseSets');
    const asSets = usesSets
      ? [...left, ...right].every(isHashable)
      : isHashable(a) && isHashable(b);
    if (asSets && areInts(left) && areInts(right)) {
      const members = new IntSet(left)[operation](new IntSet(right)).members();
      return usesSets ? members : new PySet(members);
    }
    const membership = (of: Value): Membership => {
      if (typeof of === 'string' && !asSets) return (item) => contains(of, item);
      const members = new Members(iterate(of));
      return (item) => members.has(item);
    };
    const items = distinct(select(left, right, membership(a), membership(b)));
    return asSets && !usesSets ? new PySet(items) : items;
  });
}

/**
 * Every tuple of a size in which each place takes one of the indexes that those before it allow.
 */
function arrangements(
  size: number,
  choices: (chosen: readonly number[]) => number[],
  itemAt: (index: number, place: number) => Value,
): Value[] {
  if (size < 0) throw new KedgeError('r must be non-negative');
  const found: Value[] = [];
  const extend = (chosen: number[]): void => {
    if (chosen.length < size) for (const index of choices(chosen)) extend([...chosen, index]);
    else if (found.push(tuple(chosen.map(itemAt))) > MOST_COMBINATIONS) {
      throw new KedgeError(`the result would have more than ${MOST_COMBINATIONS} items`);
    }
  };
  extend([]);
  return found;
}

function selections(
  value: Value,
  size: Value,
  allows: (index: number, chosen: readonly number[], spare: number) => boolean,
): Value[] {
  const items = iterate(value);
  const count = optional(size, asInt) ?? items.length;
  if (count > items.length) return [];
  const choices = (chosen: readonly number[]): number[] =>
    [...items.keys()].filter((index) => allows(index, chosen, items.length - count));
  return arrangements(count, choices, (index) => items[index] ?? null);
}

function zip(lists: readonly (readonly Value[])[], length: number, filler: Value = null): Value[] {
  return Array.from({ length }, (_, at) =>
    tuple(lists.map((list) => (at < list.length ? (list[at] ?? null) : filler))),
  );
}

export const filters: Record<string, Filter> = {
  flatten: withParameters({ levels: null, skip_nulls: true }, (value, { levels, skip_nulls }) =>
    flatten(
      iterate(value),
      optional(levels, (given) => (typeof given === 'string' ? Number(given) : asInt(given))) ??
        Infinity,
      truthy(skip_nulls),
    ),
  ),

  unique: withParameters(
    { case_sensitive: null, attribute: null },
    (value, { case_sensitive, attribute }) => {
      const items = iterate(value);
      // Ansible folds case only as long as every item can be hashed.
      const folds = !truthy(case_sensitive) && (attribute !== null || items.every(isHashable));
      if (case_sensitive === false && !folds) {
        throw new KedgeError(
          'unique cannot fall back to comparing lists or dicts, ' +
            'as that does not support case_sensitive=False',
          { hint: 'Leave out case_sensitive, or name an attribute.' },
        );
      }
      return distinct(items, (item) => {
        const key = attribute === null ? item : getPath(item, attribute);
        return folds && typeof key === 'string' ? key.toLowerCase() : key;
      });
    },
  ),

  union: setFilter('union', (left, right) => [...left, ...right]),
  intersect: setFilter('intersection', (left, _right, _inLeft, inRight) => left.filter(inRight)),
  difference: setFilter('difference', (left, _right, _inLeft, inRight) =>
    left.filter((item) => !inRight(item)),
  ),
  symmetric_difference: setFilter('symmetricDifference', (left, right, inLeft, inRight) =>
    [...left, ...right].filter((item) => !inLeft(item) || !inRight(item)),
  ),

  zip(value, call) {
    const { strict } = bind({ ...call, args: [] }, { strict: false });
    const lists = [value, ...call.args].map(iterate);
    const lengths = lists.map(({ length }) => length);
    if (truthy(strict) && new Set(lengths).size > 1)
      throw new KedgeError('zip() arguments differ in length');
    return zip(lists, Math.min(...lengths));
  },

  zip_longest(value, call) {
    const { fillvalue } = bind({ ...call, args: [] }, { fillvalue: null });
    const lists = [value, ...call.args].map(iterate);
    return zip(lists, Math.max(...lists.map(({ length }) => length)), fillvalue);
  },

  product(value, call) {
    const { repeat } = bind({ ...call, args: [] }, { repeat: 1 });
    const lists = [value, ...call.args].map(iterate);
    const listAt = (place: number): readonly Value[] => lists[place % lists.length] ?? [];
    const choices = ({ length }: readonly number[]): number[] => [...listAt(length).keys()];
    return arrangements(
      lists.length * asInt(repeat),
      choices,
      (index, place) => listAt(place)[index] ?? null,
    );
  },

  permutations: withParameters({ r: null }, (value, { r }) =>
    selections(value, r, (index, chosen) => !chosen.includes(index)),
  ),
  combinations: withParameters({ r: REQUIRED }, (value, { r }) =>
    selections(
      value,
      r,
      (index, chosen, spare) => index > (chosen.at(-1) ?? -1) && index <= spare + chosen.length,
    ),
  ),
};
