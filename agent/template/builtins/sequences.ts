import { compare, equals, truthy } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { checkLimit } from '../../values/limits.ts';
import { str } from '../../values/repr.ts';
import { tuple, Undefined, type Value } from '../../values/value.ts';
import { plain, withParameters, type Filter } from '../plugin.ts';
import { applyFilter, applyTest } from '../runtime/apply.ts';
import { asDict, asInt, bind, REQUIRED } from '../runtime/arguments.ts';
import { getPath, Group } from '../runtime/members.ts';
import { operate } from '../runtime/operators.ts';
import { iterate, slice, sorted } from '../runtime/sequences.ts';

function keyOf(
  attribute: Value,
  caseSensitive: Value,
  fallback: Value = null,
): (item: Value) => Value {
  return (item) => {
    const key = getPath(item, attribute, fallback);
    return typeof key === 'string' && !truthy(caseSensitive) ? key.toLowerCase() : key;
  };
}

function itemAt(index: number, which: string): Filter {
  return plain((value) => {
    const item = iterate(value).at(index);
    return item === undefined ? new Undefined(`No ${which} item, sequence was empty.`) : item;
  });
}

function extreme(sign: number): Filter {
  return withParameters(
    { case_sensitive: false, attribute: null },
    (value, { case_sensitive, attribute }) => {
      const items = iterate(value);
      const key = keyOf(attribute, case_sensitive);
      if (items.length === 0) return new Undefined('No aggregated item, sequence was empty.');
      return items.reduce((best, item) => (sign * compare(key(item), key(best)) > 0 ? item : best));
    },
  );
}

/** `select` and its kin. Like `map`, they take anything false, such as None, for an empty list. */
function selector(wanted: boolean, byAttribute: boolean): Filter {
  return (value, call) => {
    if (!truthy(value)) return [];
    const [attribute, name, ...args] = byAttribute ? call.args : [null, ...call.args];
    if (attribute === undefined) throw new KedgeError('Missing parameter for attribute name');
    const test = { ...call, name: str(name ?? ''), args };
    const passes = (subject: Value): boolean =>
      truthy(
        name === undefined
          ? subject
          : applyTest(test.context.plugins.tests.get(test.name), subject, test),
      );
    return iterate(value).filter((item) => passes(getPath(item, attribute)) === wanted);
  };
}

export const SEQUENCE_FILTERS: Record<string, Filter> = {
  first: itemAt(0, 'first'),
  last: itemAt(-1, 'last'),
  min: extreme(-1),
  max: extreme(1),
  select: selector(true, false),
  reject: selector(false, false),
  selectattr: selector(true, true),
  rejectattr: selector(false, true),
  reverse: plain((value) =>
    typeof value === 'string' ? slice(value, [null, null, -1]) : iterate(value).toReversed(),
  ),
  items: plain((value) =>
    value instanceof Undefined ? [] : asDict(value, 'what items is given').entries().map(tuple),
  ),
  map(value, call) {
    if (!truthy(value)) return [];
    const [name, ...args] = call.args;
    if (name !== undefined) {
      const inner = { ...call, name: str(name), args };
      return iterate(value).map((item) =>
        applyFilter(inner.context.plugins.filters.get(inner.name), item, inner),
      );
    }
    const options = bind(call, { attribute: REQUIRED, default: null });
    return iterate(value).map((item) => getPath(item, options.attribute, options.default));
  },
  sum: withParameters({ attribute: null, start: 0 }, (value, { attribute, start }) => {
    if (typeof start === 'string')
      throw new KedgeError("sum() can't sum strings", { hint: 'Use `join`.' });
    return iterate(value).reduce(
      (total, item) => operate('+', total, getPath(item, attribute)),
      start,
    );
  }),
  sort: withParameters(
    { reverse: false, case_sensitive: false, attribute: null },
    (value, options) => {
      const paths =
        typeof options.attribute === 'string' ? options.attribute.split(',') : [options.attribute];
      const keys = paths.map((path) => keyOf(path, options.case_sensitive));
      return sorted(
        iterate(value),
        (item) => keys.map((key) => key(item)),
        truthy(options.reverse),
      );
    },
  ),
  dictsort: withParameters(
    { case_sensitive: false, by: 'key', reverse: false },
    (value, options) => {
      if (options.by !== 'key' && options.by !== 'value')
        throw new KedgeError('You can only sort by either "key" or "value"');
      const pairs = asDict(value, 'what dictsort is given').entries().map(tuple);
      return sorted(
        pairs,
        keyOf(options.by === 'key' ? 0 : 1, options.case_sensitive),
        truthy(options.reverse),
      );
    },
  ),
  groupby: withParameters(
    { attribute: REQUIRED, default: null, case_sensitive: false },
    (value, options) => {
      const key = keyOf(options.attribute, options.case_sensitive, options.default);
      const runs: Value[][] = [];
      for (const item of sorted(iterate(value), key)) {
        const run = runs.at(-1);
        if (run && equals(key(run[0] ?? null), key(item))) run.push(item);
        else runs.push([item]);
      }
      return runs.map(
        (run) => new Group(getPath(run[0] ?? null, options.attribute, options.default), run),
      );
    },
  ),
  batch: withParameters(
    { linecount: REQUIRED, fill_with: null },
    (value, { linecount, fill_with }) => {
      const batches: Value[][] = [];
      let batch: Value[] = [];
      for (const item of iterate(value)) {
        if (equals(batch.length, linecount)) batches.push(batch.splice(0));
        batch.push(item);
      }
      if (batch.length === 0) return batches;
      if (fill_with !== null)
        batch = batch.concat(operate('*', [fill_with], operate('-', linecount, batch.length)));
      return [...batches, batch];
    },
  ),
  slice: withParameters({ slices: REQUIRED, fill_with: null }, (value, { slices, fill_with }) => {
    const items = iterate(value);
    const count = asInt(slices);
    if (count === 0) throw new KedgeError('division by zero');
    checkLimit('items', count);
    const size = Math.floor(items.length / count);
    const longer = items.length % count;
    const startOf = (column: number): number => column * size + Math.min(column, longer);
    return Array.from({ length: count }, (_, column) => {
      const part = items.slice(startOf(column), startOf(column + 1));
      return fill_with !== null && column >= longer ? [...part, fill_with] : part;
    });
  }),
};
