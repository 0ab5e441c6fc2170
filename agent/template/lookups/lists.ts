import { behaves } from '../../values/behaviours.ts';
import { parseBoolean, toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { repr, str } from '../../values/repr.ts';
import { PyObject, tuple, type Value } from '../../values/value.ts';
import { isIterable, iterate, type Lookup } from '../plugin.ts';
import { Range } from '../runtime/collections.ts';

const MOST_COMBINATIONS = 1_000_000;

/** A term's items. A string, or anything else that has none, is its own only item. */
export function itemsOf(term: Value): readonly Value[] {
  return typeof term !== 'string' && isIterable(term) ? iterate(term) : [term];
}

function flattenOnce(terms: readonly Value[]): Value[] {
  return terms.flatMap((term) => {
    if (term instanceof Range && behaves('rangeIsOneItem')) return term;
    return term instanceof PyObject ? itemsOf(term) : term;
  });
}

export function cartesianProduct(lists: readonly (readonly Value[])[]): Value[][] {
  if (lists.reduce((count, { length }) => count * length, 1) > MOST_COMBINATIONS) {
    throw new KedgeError(`the lists have more than ${MOST_COMBINATIONS} combinations`);
  }
  const extend = (rows: Value[][], items: readonly Value[]): Value[][] =>
    rows.flatMap((row) => items.map((item) => [...row, item]));
  return lists.reduce(extend, [[]]);
}

function listsIn(terms: Value[], lookup: string, where: string): (readonly Value[])[] {
  if (terms.length === 0)
    throw new KedgeError(`with_${lookup} requires at least one element in ${where}`);
  return terms.map((term) =>
    typeof term === 'string' && behaves('nestedOpensText') ? iterate(term) : itemsOf(term),
  );
}

export const items: Lookup = (terms) => flattenOnce(terms);

export const list: Lookup = (terms) => terms;

export const indexed_items: Lookup = (terms) =>
  flattenOnce(terms).map((item, index) => tuple([index, item]));

export const dict: Lookup = (terms) =>
  terms.flatMap((term) => {
    if (!(term instanceof Dict)) throw new KedgeError('with_dict expects a dict');
    return term.entries().map(([key, value]) => new Dict().set('key', key).set('value', value));
  });

/** Items that are lists are opened, two levels deep. */
export const nested: Lookup = (terms) =>
  cartesianProduct(listsIn(terms, 'nested', 'the nested list')).map((row) =>
    flattenOnce(row.length > 1 ? flattenOnce(row) : iterate(row[0] ?? null)),
  );

export const cartesian: Lookup = (terms) =>
  cartesianProduct(listsIn(terms, 'cartesian', 'each list')).map(flattenOnce);

export const together: Lookup = (terms) => {
  const lists = listsIn(terms, 'together', 'each list');
  const length = Math.max(...lists.map((each) => each.length));
  return Array.from({ length }, (_, at) => flattenOnce(lists.map((each) => each[at] ?? null)));
};

/** Strings are trimmed, and the word None or null ends the list that it is in. */
function flattenAll(terms: readonly Value[]): Value[] {
  const end = terms.findIndex((term) => term === 'None' || term === 'null');
  return (end < 0 ? terms : terms.slice(0, end)).flatMap((term) => {
    if (Array.isArray(term)) return flattenAll(term);
    return [typeof term === 'string' ? term.trim() : term];
  });
}

export const flattened: Lookup = (terms) => flattenAll(terms);

export const random_choice: Lookup = (terms) =>
  terms.length === 0 ? [] : [terms[Math.floor(Math.random() * terms.length)] ?? null];

function isSkipped(result: Dict): boolean {
  return (result.get('skipped') ?? false) !== false;
}

/**
 * Parts the list at the end of a path from what holds it. Undefined where it is missing and that is
 * allowed.
 */
function takeOut(
  holder: Dict,
  [key = '', ...deeper]: string[],
  skipMissing: boolean,
): [Dict, Value[]] | undefined {
  const inner = holder.get(key);
  if (inner === undefined || (deeper.length > 0 && !(inner instanceof Dict))) {
    if (skipMissing) return undefined;
    if (inner === undefined)
      throw new KedgeError(`could not find '${key}' key in iterated item '${repr(holder)}'`);
    throw new KedgeError(`the key ${key} should point to a dictionary, got '${str(inner)}'`);
  }
  const rest = holder.copy();
  if (deeper.length > 0 && inner instanceof Dict) {
    const taken = takeOut(inner, deeper, skipMissing);
    return taken && [rest.set(key, taken[0]), taken[1]];
  }
  if (!Array.isArray(inner))
    throw new KedgeError(`the key ${key} should point to a list, got '${str(inner)}'`);
  rest.delete(key);
  return [rest, inner];
}

export const subelements: Lookup = (terms, keywords) => {
  const fail = (reason: string): never => {
    throw new KedgeError(`subelements lookup expects a list of two or three items, ${reason}`);
  };
  const [source, path, flags = toDict({ skip_missing: keywords.get('skip_missing') })] = terms;
  if (source === undefined || terms.length > 3 || typeof path !== 'string') {
    return fail('first a dict or a list, second a string pointing to the subkey');
  }
  if (!(flags instanceof Dict)) {
    return fail('the optional third item must be a dict with flags skip_missing');
  }
  if (source instanceof Dict && isSkipped(source)) return [];
  const skipMissing = parseBoolean(flags.get('skip_missing')) ?? false;
  return (source instanceof Dict ? source.values() : itemsOf(source)).flatMap((element) => {
    if (!(element instanceof Dict))
      throw new KedgeError(`subelements lookup expects a dictionary, got '${str(element)}'`);
    const [rest = element, inner = []] = isSkipped(element)
      ? []
      : (takeOut(element, path.split('.'), skipMissing) ?? []);
    return inner.map((item) => tuple([rest, item]));
  });
};
