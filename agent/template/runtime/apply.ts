import { madeFrom } from '../../values/secrets.ts';
import type { Value } from '../../values/value.ts';
import type { Call, Filter } from '../plugin.ts';

/** The one way to run a filter, from an expression or from another filter such as `map`. */
export function applyFilter(filter: Filter, value: Value, call: Call): Value {
  const inputs = [value, ...call.args, ...call.keywords.values()];
  return call.context.noteResult(call.name, madeFrom(inputs, filter(value, call)));
}
