import type { TaskNode } from '../../playbook/plays/model.ts';
import { loopItems as lookupItems } from '../../template/lookups/loop.ts';
import { Templar } from '../../template/templar.ts';
import { parseBoolean, toDict, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { LayeredScope } from '../variables/scope.ts';

export interface LoopItem {
  /** What the task sees, unrendered: the item, its index and the like. */
  variables: Dict;
  /** The same, as its result shows them. */
  fields: Dict;
  item: Value;
}

function itemsOf(
  task: TaskNode,
  { lookup, terms }: NonNullable<TaskNode['loop']>,
  templar: Templar,
): Value[] {
  if (lookup !== undefined)
    return toList(templar.settle(lookupItems(templar, lookup, terms, task.builtin)));
  return templar.renderList(terms, notAList);
}

function notAList(value: Value): KedgeError {
  return new KedgeError(
    `Invalid data passed to 'loop', it requires a list, got this instead: ${str(value)}.`,
    {
      hint: 'For a lookup, use query() or add wantlist=True. For a dict, use the dict2items filter.',
    },
  );
}

export function loopControl(task: TaskNode, key: string): Value | undefined {
  const control = task.source.get('loop_control');
  return control instanceof Dict ? (control.get(key) ?? undefined) : undefined;
}

function extendedDetails(items: Value[], index: number, withAllItems: boolean): Dict {
  const { length } = items;
  const details = toDict({
    index: index + 1,
    index0: index,
    first: index === 0,
    last: index === length - 1,
    length,
    revindex: length - index,
    revindex0: length - index - 1,
  });
  if (withAllItems) details.set('allitems', items);
  if (index + 1 < length) details.set('nextitem', items[index + 1] ?? null);
  if (index > 0) details.set('previtem', items[index - 1] ?? null);
  return details;
}

/** The items of a task's loop. */
export function loopItems(
  task: TaskNode,
  loop: NonNullable<TaskNode['loop']>,
  scope: LayeredScope,
): LoopItem[] {
  const templar = new Templar(scope);
  try {
    const { value: items, tainted } = templar.track(() => itemsOf(task, loop, templar));
    const setting = (key: string): Value => templar.render(loopControl(task, key) ?? null);
    const name = str(setting('loop_var') ?? 'item');
    const indexName = setting('index_var');
    const isExtended = parseBoolean(setting('extended'));
    const withAllItems = parseBoolean(setting('extended_allitems'));
    if (items.length > 0 && scope.variable(name) !== undefined) {
      scope.site.warn(
        `The loop variable '${name}' is already in use. Set another with loop_control's loop_var.`,
      );
    }
    return items.map((item, index) => {
      const fields = new Dict().set(name, item).set('ansible_loop_var', name);
      if (indexName !== null) fields.set(indexName, index).set('ansible_index_var', indexName);
      if (isExtended)
        fields.set('ansible_loop', extendedDetails(items, index, withAllItems ?? true));
      const variables = fields.copy();
      for (const key of [name, 'ansible_loop']) {
        if (fields.has(key))
          variables.set(key, templar.toVariable(fields.get(key) ?? null, tainted));
      }
      return { variables, fields, item };
    });
  } catch (error) {
    if (error instanceof KedgeError)
      error.position ??= positionOf(task.source, loop.lookup ? `with_${loop.lookup}` : 'loop');
    throw error;
  }
}
