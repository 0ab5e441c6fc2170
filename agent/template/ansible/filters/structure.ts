import { truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { compileRegex } from '../../../values/regex/regex.ts';
import { str } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import { asDict, asText, getItem, REQUIRED, withParameters, type Filter } from '../../plugin.ts';

import { NO_KEYWORDS } from '../../runtime/arguments.ts';
import { asList, defined, oneOf } from '../arguments.ts';

const PATH_STEP = /(?:^|\.)([^.[\]]+)|\[(?:(-?\d+)|'([^']*)'|"([^"]*)")\]/gy;
const isContainer = (value: Value): value is Dict | Value[] =>
  value instanceof Dict || Array.isArray(value);

/** The path is data, so it is followed step by step and never evaluated. */
function follow(value: Value, path: string): Value {
  const steps = [...path.matchAll(PATH_STEP)];
  if (steps.map(([text]) => text).join('') !== path)
    throw new KedgeError(`'${path}' is not a path such as a.b[0]['c']`);
  return steps.reduce((from: Value, [, name, index, single, double]) => {
    const key =
      single ??
      double ??
      (name !== undefined && !/^\d+$/.test(name) ? name : Number(name ?? index));
    return defined(getItem(from, key));
  }, value);
}

function pathsIn(value: Value, path: string): [Value, Value][] {
  if (!isContainer(value) || !truthy(value)) return [[path, value]];
  if (Array.isArray(value))
    return value.flatMap((item, index) => pathsIn(item, `${path}[${index}]`));
  return value.entries().flatMap(([key, item]) => {
    const name = str(key);
    const step = /^[a-zA-Z_]\w*$/.test(name) ? `.${name}` : `['${name}']`;
    return pathsIn(item, path === '' ? name : path + step);
  });
}

function keyMatcher(how: Value): (key: Value, target: Value) => boolean {
  if (how === null || how === 'equality') return (key, target) => key === target;
  const method = oneOf(how, ['starts_with', 'ends_with', 'regex'], 'matching_parameter');
  if (method === 'regex')
    return (key, target) => compileRegex(str(target)).match(str(key)) !== undefined;
  return (key, target) =>
    str(key)[method === 'starts_with' ? 'startsWith' : 'endsWith'](str(target));
}

function keyFilter(edit: (value: Value, matches: (key: Value) => boolean) => Value): Filter {
  return withParameters(
    { target: REQUIRED, matching_parameter: null },
    (value, { target, matching_parameter }) => {
      const matches = keyMatcher(matching_parameter);
      const targets = asList(target, 'target');
      return edit(defined(value), (key) => targets.some((one) => matches(key, one)));
    },
  );
}

function keepKeys(value: Value, matches: (key: Value) => boolean): Value {
  if (Array.isArray(value))
    return value
      .map((item) => keepKeys(item, matches))
      .filter((item) => !(item instanceof Dict) || item.size > 0);
  if (!(value instanceof Dict)) return value;
  const kept = value
    .entries()
    .map(([key, item]): [Value, Value] => [key, matches(key) ? item : keepKeys(item, matches)]);
  return new Dict(
    kept.filter(([key, item]) => matches(key) || (isContainer(item) && truthy(item))),
  );
}

function removeKeys(value: Value, matches: (key: Value) => boolean): Value {
  if (Array.isArray(value)) return value.map((item) => removeKeys(item, matches));
  if (!(value instanceof Dict)) return value;
  return new Dict(
    value
      .entries()
      .filter(([key]) => !matches(key))
      .map(([key, item]) => [key, removeKeys(item, matches)]),
  );
}

/** A renamed key moves to the end. */
function renameKeys(value: Value, newName: (key: Value) => Value | undefined): Value {
  if (Array.isArray(value)) return value.map((item) => renameKeys(item, newName));
  if (!(value instanceof Dict)) return value;
  const entries = value
    .entries()
    .toSorted(([a], [b]) => Number(newName(a) !== undefined) - Number(newName(b) !== undefined));
  return new Dict(entries.map(([key, item]) => [newName(key) ?? key, renameKeys(item, newName)]));
}

export const filters: Record<string, Filter> = {
  get_path: withParameters({ path: REQUIRED, wantlist: false }, (value, { path, wantlist }) => {
    const found = follow(value, asText(path, 'the path'));
    const result = isContainer(found) || typeof found === 'boolean' ? found : str(found ?? '');
    return truthy(wantlist) ? [result] : result;
  }),

  to_paths: withParameters({ prepend: '', wantlist: false }, (value, { prepend, wantlist }) => {
    const paths =
      truthy(value) || truthy(prepend) ? new Dict(pathsIn(value, str(prepend ?? ''))) : value;
    return truthy(wantlist) ? [paths] : paths;
  }),

  index_of: withParameters(
    { test: REQUIRED, value: undefined, key: null, fail_on_missing: false, wantlist: false },
    (data, given, call) => {
      const [, negation, name = ''] = /^(!(?!=)|not )?\s*(.*)$/.exec(str(given.test)) ?? [];
      const test = call.context.plugins.tests.get(name);
      const args = given.value === undefined ? [] : [given.value];
      const indexes = asList(data, 'index_of').flatMap((item, index) => {
        const subject = given.key === null ? item : asDict(item, 'each item').get(given.key);
        if (subject === undefined && truthy(given.fail_on_missing))
          throw new KedgeError(`'${str(given.key)}' was not found in '${str(item)}' at [${index}]`);
        return subject !== undefined &&
          test(subject, { ...call, name, args, keywords: NO_KEYWORDS }) === !negation
          ? [index]
          : [];
      });
      return indexes.length === 1 && !truthy(given.wantlist) ? (indexes[0] ?? null) : indexes;
    },
  ),

  keep_keys: keyFilter(keepKeys),
  remove_keys: keyFilter(removeKeys),

  replace_keys: withParameters(
    { target: REQUIRED, matching_parameter: null },
    (value, { target, matching_parameter }) => {
      const matches = keyMatcher(matching_parameter);
      const rules = asList(target, 'target').map((rule) => asDict(rule, 'each target'));
      return renameKeys(defined(value), (key) =>
        rules.find((rule) => matches(key, rule.get('before') ?? null))?.get('after'),
      );
    },
  ),
};
