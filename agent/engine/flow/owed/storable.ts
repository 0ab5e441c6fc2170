// Which values may be stored in an owed handler's record.
import type { DynamicInclude } from '../../../playbook/plays/model.ts';
import type { Json } from '../../../values/convert.ts';
import { Dict } from '../../../values/dict.ts';
import { oncePer } from '../../../values/once.ts';
import { isSafeToStore } from '../../../values/secrets.ts';
import { Float, OctalInt, type Value } from '../../../values/value.ts';
import type { OwedInclude } from '../../run-types.ts';
import { includeMark, itemMark, unwrapped } from './marks.ts';

const LONGEST_TEXT = 4096;
const LONGEST_LIST = 200;

/** A value as JSON, or nothing where a part of it is a secret, is long, or has no form in JSON. */
export function storable(given: Value | undefined): Json | undefined {
  const value = unwrapped(given);
  if (value === null || typeof value === 'boolean') return value;
  if (value instanceof Float || value instanceof OctalInt) return value.value;
  if (typeof value === 'string' || typeof value === 'number') {
    return String(value).length <= LONGEST_TEXT && isSafeToStore(String(value)) ? value : undefined;
  }
  if (Array.isArray(value)) {
    const items = value.length <= LONGEST_LIST ? value.map(storable) : [undefined];
    return items.every((item) => item !== undefined) ? items : undefined;
  }
  if (!(value instanceof Dict) || value.size > LONGEST_LIST) return undefined;
  const fields: [string, Json][] = [];
  for (const [key, item] of value) {
    const kept = storable(item);
    if (kept === undefined || typeof key !== 'string' || !isSafeToStore(key)) return undefined;
    fields.push([key, kept]);
  }
  return Object.fromEntries(fields);
}

export const storableInclude = oncePer(
  ({ task, args, loopVariables }: DynamicInclude): OwedInclude => {
    const loop = task.context.keywords.no_log ? undefined : loopVariables?.copy();
    // This one lists every item.
    loop?.delete('ansible_loop');
    return {
      task: includeMark(task),
      options: storable(args),
      loop: storable(loop),
      item: itemMark(loopVariables),
    };
  },
);
