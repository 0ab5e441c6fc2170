import { operate } from '../../template/runtime/operators.ts';
import { Dict } from '../../values/dict.ts';
import { typeName } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineControllerModule } from '../kit/module.ts';
import { checkVariableName } from './support/variables.ts';

/**
 * Numbers add up, lists and text join, and dicts merge. A value of another type than the first is
 * passed over.
 */
function aggregated(old: Value, value: Value): Value {
  if (typeName(old) !== typeName(value)) return old;
  return old instanceof Dict && value instanceof Dict
    ? old.copy().update(value)
    : operate('+', old, value);
}

export default defineControllerModule({
  name: 'set_stats',
  summary: 'Sets figures for the end of the run, shown where `show_custom_stats` is on.',
  options: {
    data: { type: 'raw', required: true, doc: 'A dict of the names and their values.' },
    per_host: { type: 'bool', default: false, doc: 'Keep them for each host, not for the run.' },
    aggregate: {
      type: 'bool',
      default: true,
      doc: 'Add each to the value that it has, in place of replacing it.',
    },
  },
  returns: { ansible_stats: 'The options.' },
  act({ data, per_host, aggregate }, { customStats, hostName }) {
    if (!(data instanceof Dict))
      throw new ModuleFailure("The 'data' option needs to be a dictionary/hash");
    const owner = per_host ? hostName : '_run';
    const known = customStats.get(owner);
    const stats = known instanceof Dict ? known : new Dict();
    for (const [name, value] of data) {
      checkVariableName(name);
      const old = aggregate ? stats.get(name) : undefined;
      stats.set(name, old === undefined ? value : aggregated(old, value));
    }
    customStats.set(owner, stats);
    return { ansible_stats: { data, per_host, aggregate } };
  },
});
