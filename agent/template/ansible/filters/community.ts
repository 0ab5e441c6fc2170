import { gzipSync } from 'node:zlib';
import { compare, truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { repr, str } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import { compareVersions } from '../../../values/version.ts';
import {
  asDict,
  asInt,
  asText,
  bind,
  contains,
  iterate,
  plain,
  REQUIRED,
  withParameters,
  type Filter,
} from '../../plugin.ts';
import { asList, oneOf, toBytes } from '../arguments.ts';
import { MERGE_PARAMETERS, merger } from './dicts.ts';
import { distinct, flatten } from './lists.ts';

/**
 * A filter that folds any number of lists into one. With `flatten`, its input is the list of them.
 */
function foldLists(fold: (left: Value[], right: Value[]) => Value[]): Filter {
  return (value, call) => {
    const given = bind({ ...call, args: [] }, { flatten: false });
    const lists = (
      truthy(given.flatten) ? flatten([value, ...call.args], 1, false) : [value, ...call.args]
    ).map((list) => asList(list, call.name));
    return lists.length === 0 ? [] : distinct(lists.reduce(fold));
  };
}

const onlyIn = (left: Value[], right: Value[]): Value[] =>
  left.filter((item) => !contains(right, item));

const mergeBy: Filter = (value, call) => {
  const merge = merger(bind({ ...call, args: [] }, MERGE_PARAMETERS));
  const index = asText(call.args.at(-1) ?? null, 'the last argument of lists_mergeby');
  const lists = [value, ...call.args.slice(0, -1)].map((list) => asList(list, 'lists_mergeby'));
  const merged = new Dict();
  for (const item of flatten(lists, 2, false)) {
    const entry = asDict(item, 'each item of lists_mergeby');
    const key = entry.get(index);
    if (key !== undefined) merged.set(key, merge(asDict(merged.get(key) ?? new Dict()), entry));
  }
  return merged
    .entries()
    .sort(([a], [b]) => compare(a, b))
    .map(([, entry]) => entry);
};

export const filters: Record<string, Filter> = {
  dict: plain((value) => {
    if (value instanceof Dict) return value.copy();
    return new Dict(
      iterate(value).map((pair) => {
        const [key, item, extra] = iterate(pair);
        if (key === undefined || item === undefined || extra !== undefined)
          throw new KedgeError(`${repr(pair)} is not a pair`);
        return [key, item];
      }),
    );
  }),

  dict_kv: withParameters({ key: REQUIRED }, (value, { key }) => new Dict([[key, value]])),

  groupby_as_dict: withParameters({ attribute: REQUIRED }, (value, { attribute }) => {
    const grouped = new Dict();
    for (const [index, item] of asList(value, 'groupby_as_dict').entries()) {
      const key = asDict(item, `element #${index} of the sequence`).get(attribute);
      if (key === undefined)
        throw new KedgeError(`Attribute not contained in element #${index} of sequence`);
      if (grouped.has(key))
        throw new KedgeError(`Multiple sequence entries have attribute value ${repr(key)}`);
      grouped.set(key, item);
    }
    return grouped;
  }),

  counter: plain((value) => {
    const counts = new Dict();
    for (const item of typeof value === 'string' ? iterate(value) : asList(value, 'counter'))
      counts.set(item, asInt(counts.get(item) ?? 0) + 1);
    return counts;
  }),

  lists_mergeby: mergeBy,
  lists_union: foldLists((left, right) => [...left, ...right]),
  lists_intersect: foldLists((left, right) => left.filter((item) => contains(right, item))),
  lists_difference: foldLists(onlyIn),
  lists_symmetric_difference: foldLists((left, right) => [
    ...onlyIn(left, right),
    ...onlyIn(right, left),
  ]),

  version_sort: withParameters({ reverse: false }, (value, { reverse }) =>
    iterate(value).toSorted((a, b) => compareVersions(str(a), str(b)) * (truthy(reverse) ? -1 : 1)),
  ),

  unicode_normalize: withParameters({ form: 'NFC' }, (value, { form }) =>
    asText(value, 'the input of unicode_normalize').normalize(
      oneOf(form, ['NFC', 'NFD', 'NFKC', 'NFKD'], 'the form'),
    ),
  ),

  crc32: plain((value) => {
    // A gzip stream ends with the checksum and the length; zlib.crc32 needs Node 20.15.
    const stream = gzipSync(toBytes(asText(value, 'the input of crc32')), { level: 0 });
    return stream.readUInt32LE(stream.length - 8).toString(16);
  }),
};
