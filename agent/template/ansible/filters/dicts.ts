import { behaves } from '../../../values/behaviours.ts';
import { equals, truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { repr, str, typeName } from '../../../values/repr.ts';
import { tuple, type Value } from '../../../values/value.ts';
import {
  bind,
  getItem,
  isIterable,
  iterate,
  REQUIRED,
  withParameters,
  type Filter,
} from '../../plugin.ts';
import { refuse } from '../../runtime/arguments.ts';
import { requireDefined } from '../../runtime/undefined.ts';
import { asList, defined, oneOf } from '../arguments.ts';
import { flatten } from './lists.ts';

const without = (items: Value[], others: Value[]): Value[] =>
  items.filter((a) => !others.some((b) => equals(a, b)));

const LIST_MERGES = {
  replace: (_low: Value[], high: Value[]) => high,
  keep: (low: Value[]) => low,
  append: (low: Value[], high: Value[]) => [...low, ...high],
  prepend: (low: Value[], high: Value[]) => [...high, ...low],
  append_rp: (low: Value[], high: Value[]) => [...without(low, high), ...high],
  prepend_rp: (low: Value[], high: Value[]) => [...high, ...without(low, high)],
};

export const MERGE_PARAMETERS = { recursive: false, list_merge: 'replace' };

/** A function that lays one dict over another, as `recursive` and `list_merge` say. */
export function merger(given: {
  recursive: Value;
  list_merge: Value;
}): (low: Dict, high: Dict) => Dict {
  const names = Object.keys(LIST_MERGES) as (keyof typeof LIST_MERGES)[];
  const mergeLists = LIST_MERGES[oneOf(given.list_merge, names, "'list_merge'")];
  const recursive = truthy(given.recursive);
  return function merge(low, high) {
    if (!recursive && given.list_merge === 'replace') return low.copy().update(high);
    if (equals(low, high)) return high.copy();
    const merged = low.copy();
    for (const [key, value] of high) {
      const old = merged.get(key);
      if (recursive && old instanceof Dict && value instanceof Dict)
        merged.set(key, merge(old, value));
      else
        merged.set(
          key,
          Array.isArray(old) && Array.isArray(value) ? mergeLists(old, value) : value,
        );
    }
    return merged;
  };
}

const combine: Filter = (value, call) => {
  if ([...call.keywords.keys()].some((name) => !Object.hasOwn(MERGE_PARAMETERS, name))) {
    throw new KedgeError("'recursive' and 'list_merge' are the only valid keyword arguments");
  }
  const merge = merger(bind({ ...call, args: [] }, MERGE_PARAMETERS));
  const terms = flatten([value, ...call.args], 1, true);
  if (!behaves('lazyVariables')) requireDefined(terms, true);
  if (terms.length === 1) return terms[0] ?? null;
  const dicts = terms.map((term) => {
    if (term instanceof Dict) return term;
    return refuse(
      term,
      `failed to combine variables, expected dicts but got a '${typeName(term)}': ${repr(term)}`,
    );
  });
  return dicts.length === 0 ? new Dict() : dicts.reduceRight((high, low) => merge(low, high));
};

function subelementsOf(element: Value, keys: readonly Value[], skipMissing: boolean): Value[] {
  let found = element;
  for (const key of keys) {
    if (!(found instanceof Dict))
      refuse(found, `the key ${str(key)} should point to a dictionary, got '${str(found)}'`);
    if (!found.has(key)) {
      if (skipMissing) return [];
      throw new KedgeError(`could not find ${repr(key)} key in iterated item ${repr(found)}`);
    }
    found = found.get(key) ?? null;
  }
  return Array.isArray(found)
    ? found
    : refuse(
        found,
        `the key ${repr(keys.at(-1) ?? null)} should point to a list, got ${repr(found)}`,
      );
}

export const filters: Record<string, Filter> = {
  combine,

  dict2items: withParameters(
    { key_name: 'key', value_name: 'value' },
    (value, { key_name, value_name }) => {
      if (!(value instanceof Dict))
        refuse(
          value,
          `dict2items requires a dictionary, got <class '${typeName(value)}'> instead.`,
        );
      return value
        .entries()
        .map(([key, item]) => new Dict().set(key_name, key).set(value_name, item));
    },
  ),

  items2dict: withParameters(
    { key_name: 'key', value_name: 'value' },
    (value, { key_name, value_name }) => {
      const dict = new Dict();
      for (const item of asList(value, 'items2dict')) {
        if (!(item instanceof Dict))
          refuse(item, `items2dict requires a list of dictionaries, got ${repr(value)} instead.`);
        if (!item.has(key_name) || !item.has(value_name)) {
          const keys = `the keys '${str(key_name)}' and '${str(value_name)}'`;
          throw new KedgeError(
            `items2dict requires each dictionary in the list to contain ${keys}, ` +
              `got ${repr(value)} instead.`,
          );
        }
        dict.set(item.get(key_name) ?? null, item.get(value_name) ?? null);
      }
      return dict;
    },
  ),

  extract: withParameters(
    { container: REQUIRED, morekeys: null },
    (key, { container, morekeys }) => {
      const given = Array.isArray(morekeys) ? morekeys : [morekeys];
      const keys = morekeys === null ? [] : given;
      return [key, ...keys].reduce((from, next) => getItem(from, next), container);
    },
  ),

  subelements: withParameters(
    { subelements: REQUIRED, skip_missing: false },
    (value, { subelements, skip_missing }) => {
      const elements = value instanceof Dict ? value.values() : value;
      if (!Array.isArray(elements)) refuse(value, 'obj must be a list of dicts or a nested dict');
      const keys = typeof subelements === 'string' ? subelements.split('.') : subelements;
      if (!Array.isArray(keys)) refuse(keys, 'subelements must be a list or a string');
      return elements.flatMap((element) =>
        subelementsOf(element, keys, truthy(skip_missing)).map((item) => tuple([element, item])),
      );
    },
  ),

  rekey_on_member: withParameters(
    { key: REQUIRED, duplicates: 'error' },
    (value, { key, duplicates }) => {
      if (duplicates !== 'error' && duplicates !== 'overwrite') {
        throw new KedgeError(
          `duplicates parameter to rekey_on_member has unknown value: ${str(duplicates)}`,
        );
      }
      if (typeof value === 'string' || !isIterable(value))
        refuse(value, 'Type is not a valid list, set, or dict');
      const rekeyed = new Dict();
      for (const item of value instanceof Dict ? value.values() : iterate(value)) {
        if (!(item instanceof Dict)) refuse(item, 'List item is not a valid dict');
        if (!item.has(defined(key))) throw new KedgeError(`Key ${str(key)} was not found`);
        const name = item.get(key) ?? null;
        if (duplicates === 'error' && rekeyed.has(name))
          throw new KedgeError(`Key ${str(name)} is not unique, cannot correctly turn into dict`);
        rekeyed.set(name, item);
      }
      return rekeyed;
    },
  ),
};
