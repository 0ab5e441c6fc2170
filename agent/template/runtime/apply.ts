import { behaves } from '../../values/behaviours.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { LimitError } from '../../values/limits.ts';
import { madeFrom } from '../../values/secrets.ts';
import type { Undefined, Value } from '../../values/value.ts';
import { shortName, UnknownPlugin } from '../plugin-names.ts';
import type { Call, Filter, Test } from '../plugin.ts';
import type { KeywordArguments } from './arguments.ts';
import { callValue, PyFunction } from './callable.ts';
import { LOOKUP_FUNCTIONS } from './lookup.ts';
import { unroll } from './sequences.ts';
import { Fault, isUndefined, orUndefined } from './undefined.ts';

/**
 * The filters that are given an undefined value to look at, and those that may be given one to
 * choose.
 */
const TAKE_UNDEFINED = new Set(['default', 'd', 'mandatory', 'type_debug']);
const TAKE_UNDEFINED_ARGUMENTS = new Set([...TAKE_UNDEFINED, 'ternary']);
/** The filters that do not mind an undefined item in a list or a dict. */
const PASS_UNDEFINED_ITEMS = new Set([
  ...TAKE_UNDEFINED_ARGUMENTS,
  ...'length count first last map select reject selectattr rejectattr extract attr random'.split(
    ' ',
  ),
]);
/** The filters that read every value of a dict. Most see only its keys. */
const READ_VALUES = new Set(['dict2items', 'dictsort', 'items', 'combine']);

/** The functions that do. */
const COPY_DICTS = ['dict', 'namespace'];

/**
 * A result, or its failure for whatever uses it. What kedge cannot do is never passed over.
 */
export function orFault(work: () => Value): Value {
  try {
    return orUndefined(work);
  } catch (error) {
    const isOwnLimit = error instanceof UnknownPlugin || error instanceof LimitError;
    if (!(error instanceof KedgeError) || isOwnLimit) throw error;
    return new Fault(error);
  }
}

function itemsOf(value: Value, filter: string): readonly Value[] {
  if (Array.isArray(value)) return value;
  return value instanceof Dict && READ_VALUES.has(filter) ? value.values() : [];
}

/** The undefined value that a filter gives in place of running. */
function obstacleOf(name: string, value: Value, others: Value[]): Undefined | undefined {
  if (TAKE_UNDEFINED.has(name)) return value instanceof Fault ? value : undefined;
  if (isUndefined(value)) return value;
  if (TAKE_UNDEFINED_ARGUMENTS.has(name)) return undefined;
  const given = others.find(isUndefined);
  if (given || PASS_UNDEFINED_ITEMS.has(name)) return given;
  return [value, ...others].flatMap((each) => itemsOf(each, name)).find(isUndefined);
}

/** The one way to run a filter, from an expression or from another filter such as `map`. */
export function applyFilter(filter: Filter, value: Value, call: Call): Value {
  const others = [...call.args, ...call.keywords.values()];
  const run = (): Value => madeFrom([value, ...others], filter(value, call));
  if (!behaves('undefinedPassesOn')) return call.context.noteResult(call.name, run());
  return obstacleOf(shortName(call.name), value, others) ?? unroll(orFault(run));
}

export function applyTest(test: Test, value: Value, call: Call): Value {
  if (!behaves('undefinedPassesOn')) return test(value, call);
  if (value instanceof Fault) return value;
  if (['defined', 'undefined'].includes(shortName(call.name))) return test(value, call);
  return (
    [value, ...call.args, ...call.keywords.values()].find(isUndefined) ??
    orFault(() => test(value, call))
  );
}

/** A call of a function, a method or a macro. Lookups and macros may be given what is undefined. */
export function applyCall(callee: Value, args: Value[], keywords: KeywordArguments): Value {
  if (!behaves('undefinedPassesOn')) return callValue(callee, args, keywords);
  const isStrict = callee instanceof PyFunction && !LOOKUP_FUNCTIONS.includes(callee.name);
  const readsValues = callee instanceof PyFunction && COPY_DICTS.includes(callee.name);
  const read = readsValues
    ? args.flatMap((each) => (each instanceof Dict ? each.values() : []))
    : [];
  const obstacle = isStrict
    ? [...args, ...read, ...keywords.values()].find(isUndefined)
    : undefined;
  const result = obstacle ?? orFault(() => callValue(callee, args, keywords));
  return callee instanceof PyFunction && callee.name === 'range' ? result : unroll(result);
}
