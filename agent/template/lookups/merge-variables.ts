import { equals } from '../../values/compare.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { Undefined, type Value } from '../../values/value.ts';
import { getItem, iterate, type Lookup, type TemplateContext } from '../plugin.ts';
import { LookupOptions } from './options.ts';
import { identifier, patternOf } from './variables.ts';

type Variable = { name: string; value: Value };

function matcherOf(kind: 'regex' | 'prefix' | 'suffix', term: string): (name: string) => boolean {
  if (kind === 'prefix') return (name) => name.startsWith(term);
  if (kind === 'suffix') return (name) => name.endsWith(term);
  const pattern = patternOf(term);
  return (name) => Boolean(pattern.search(name));
}

/** In the order of their names: those in scope, or else those of each host of some groups. */
function variablesOf(
  context: TemplateContext,
  groups: string[],
  matches: (name: string) => boolean,
): Variable[] {
  const pick = (names: Iterable<string>, read: (name: string) => Value): Variable[] =>
    [...new Set(names)]
      .filter(matches)
      .sort()
      .map((name) => ({ name, value: read(name) }));
  if (groups.length === 0)
    return pick(context.scope.variableNames(), (name) => context.variable(name) ?? null);
  const all = context.variable('hostvars') ?? null;
  return iterate(all).flatMap((host) => {
    const variables = getItem(all, host);
    const own = ['all', ...iterate(getItem(variables, 'group_names'))];
    if (!groups.some((group) => own.includes(group))) return [];
    return pick(
      iterate(variables).map((name) => str(name)),
      (name) => getItem(variables, name),
    );
  });
}

function merge(old: Value, added: Value, path: string, onClash: (problem: string) => void): Value {
  if (Array.isArray(old) && Array.isArray(added)) return [...old, ...added];
  if (!(old instanceof Dict && added instanceof Dict)) {
    const key = path.slice(path.lastIndexOf('.') + 1);
    if (!equals(old, added)) {
      onClash(
        `The key '${key}' with value '${str(old)}' will be overwritten with value ` +
          `'${str(added)}' from '${path}'`,
      );
    }
    return added;
  }
  const merged = new Dict(old.entries());
  for (const [key, value] of added.entries()) {
    const held = merged.get(key);
    merged.set(
      key,
      held === undefined ? value : merge(held, value, `${path}.${str(key)}`, onClash),
    );
  }
  return merged;
}

export const merge_variables: Lookup = (terms, keywords, context) => {
  const defaults = {
    pattern_type: process.env.ANSIBLE_MERGE_VARIABLES_PATTERN_TYPE ?? 'regex',
    override: process.env.ANSIBLE_MERGE_VARIABLES_OVERRIDE ?? 'error',
    initial_value: null,
    groups: null,
  };
  const options = LookupOptions.read('merge_variables', defaults, keywords, context.scope);
  const kind = options.choice('pattern_type', ['regex', 'prefix', 'suffix']);
  const override = options.choice('override', ['error', 'warn', 'ignore']);
  const groups = toList(options.raw('groups')).map((group) => str(group));
  const onClash = (problem: string): void => {
    if (override === 'error') throw new KedgeError(problem);
    if (override === 'warn') context.scope.site.warn(problem);
  };
  return terms.map(identifier).map((term) => {
    let result = options.raw('initial_value') ?? null;
    for (const { name, value } of variablesOf(context, groups, matcherOf(kind, term))) {
      if (value instanceof Undefined) value.fail();
      if (!Array.isArray(value) && !(value instanceof Dict)) {
        throw new KedgeError(
          `Not supported type detected, variable must be a list or a dict: ${name}`,
        );
      }
      if (result !== null && Array.isArray(result) !== Array.isArray(value)) {
        throw new KedgeError(`Unable to merge, not all variables are of the same type: ${name}`);
      }
      result = result === null ? value : merge(result, value, name, onClash);
    }
    return result;
  });
};
