import { behaves } from '../../values/behaviours.ts';
import { truthy } from '../../values/compare.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import { repr, str } from '../../values/repr.ts';
import { Undefined, type Value } from '../../values/value.ts';
import { UnknownPlugin } from '../plugin-names.ts';
import type { TemplateContext } from '../plugin.ts';
import { withLists } from '../stored.ts';
import { asText, type Arguments } from './arguments.ts';
import { Range } from './collections.ts';
import { unroll } from './sequences.ts';
import { requireDefined } from './undefined.ts';

export const LOOKUP_FUNCTIONS = ['lookup', 'query', 'q'];

const foundDicts = new WeakMap<Value[], Dict>();

/**
 * What a lookup gives where it found a dict in place of a list: its keys, except to one who asks
 * for the whole.
 */
export function foundDict(dict: Dict): Value[] {
  const keys = dict.keys();
  foundDicts.set(keys, dict);
  return keys;
}

/** `lookup(name, terms...)`, or with `wantsList` `query`. */
export function lookupFunction(
  context: TemplateContext,
  call: Arguments,
  wantsList: boolean,
): Value {
  const [name, ...terms] = call.args.map((term) =>
    term instanceof Range && behaves('rangeIsOneItem') ? term : unroll(term),
  );
  if (name === undefined) throw new KedgeError(`${call.name}() needs the name of a lookup`);
  const keywords = new Map(call.keywords);
  const errors = str(keywords.get('errors') ?? 'strict');
  const asList = wantsList || truthy(keywords.get('wantlist') ?? false);
  for (const own of ['errors', 'wantlist', 'allow_unsafe']) keywords.delete(own);
  // A lazy list or dict is the lookup's to read.
  if (behaves('lazyVariables')) requireDefined(terms.filter((term) => term instanceof Undefined));
  else requireDefined(terms);

  let found: Value[];
  try {
    // Up to 2.18 the terms are copied as a variable is.
    const given = behaves('nativeValues') ? terms : terms.map(withLists);
    found = context.lookup(asText(name), given, keywords);
  } catch (error) {
    const tolerated = errors === 'ignore' || errors === 'warn';
    if (
      !tolerated ||
      !(error instanceof KedgeError) ||
      error instanceof UndefinedError ||
      error instanceof UnknownPlugin
    ) {
      throw error;
    }
    if (errors === 'warn')
      context.scope.site.warn(`The lookup ${repr(name)} failed: ${error.message}`);
    return asList ? [] : null;
  }
  if (asList || found.length === 0) return foundDicts.get(found) ?? found;
  if (found.every((item) => typeof item === 'string')) return found.join(',');
  return found.length === 1 ? (found[0] ?? null) : found;
}
