import { sleep } from '../../host/sleep.ts';
import { findModule } from '../../modules/find.ts';
import { isVariableName } from '../../values/names.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { Templar } from '../../template/templar.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, ParseError, UndefinedError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { PlayRun } from '../flow/play-run.ts';
import type { HostState } from '../host-state.ts';
import type { LayeredScope } from '../variables/scope.ts';
import { runItem, variablesOf, type ItemRun, type TaskCall } from './item-run.ts';
import { firstFalse } from './conditions.ts';
import { Keywords } from './keywords.ts';
import { loopControl, loopItems, type LoopItem } from './loop.ts';
import { isSet, outcomeOf, statusOf } from './results.ts';
import { rememberItemSecrets } from './task-secrets.ts';

/** A whole task on one host: its one run, or the sum of its loop. */
export interface TaskResult extends ItemRun {
  itemRuns: readonly ItemRun[];
  looped: boolean;
  durationMs: number;
  register: string | undefined;
}

/**
 * `shared` under `run_once`, whose result counts for every host; `alone` for modules such as
 * `pause`.
 */
export function runsOnce(
  playRun: PlayRun,
  task: TaskNode,
  host: HostState,
): 'shared' | 'alone' | undefined {
  if (task.context.keywords.run_once) {
    const keywords = new Keywords(task, new Templar(playRun.scopeFor(task.context, host)));
    if (keywords.flag('run_once')) return 'shared';
  }
  return findModule(task.action)?.oncePerBatch ? 'alone' : undefined;
}

function registerOf({ source }: TaskNode): string | undefined {
  const name = source.get('register') ?? undefined;
  if (name === undefined || isVariableName(str(name))) return name === undefined ? name : str(name);
  throw new ParseError(`Invalid variable name in 'register' specified: '${str(name)}'`, {
    position: positionOf(source, 'register'),
  });
}

function labelOf(task: TaskNode, { item }: LoopItem, scope: LayeredScope): Value {
  const label = loopControl(task, 'label');
  try {
    return label === undefined ? item : new Templar(scope).render(label);
  } catch (error) {
    if (error instanceof KedgeError) return label ?? item;
    throw error;
  }
}

async function runItems(
  call: TaskCall,
  items: LoopItem[],
  scope: LayeredScope,
  register?: string,
): Promise<ItemRun[]> {
  const { task, playRun } = call;
  const itemRuns: ItemRun[] = [];
  // Each item sees what the ones before it set and registered.
  const earlier = new Dict();
  for (const item of items) {
    const itemScope = scope.with(earlier).with(item.variables);
    const pause =
      itemRuns.length > 0
        ? Number(str(new Templar(itemScope).render(loopControl(task, 'pause') ?? 0)))
        : 0;
    if (pause > 0) await sleep(pause * 1000);
    const itemRun = await runItem(call, itemScope, { register, loopVariables: item.variables });
    if (itemRun.isBroken) return [...itemRuns, itemRun];
    itemRun.result = itemRun.result.copy().update(item.fields);
    if (itemRun.factsOwner === undefined) earlier.update(variablesOf(itemRun));
    if (register !== undefined) earlier.set(register, new Unsafe(itemRun.result));
    itemRun.label = itemRun.isSecret ? null : labelOf(task, item, itemScope);
    itemRuns.push(itemRun);
    playRun.site.emit({ type: 'item_end', label: itemRun.label, ...outcomeOf(call, itemRun) });
    const breakWhen = loopControl(task, 'break_when');
    if (breakWhen !== undefined && firstFalse(new Templar(itemScope), [breakWhen]) === undefined)
      break;
  }
  return itemRuns;
}

function sumOf(itemRuns: ItemRun[], last: ItemRun): ItemRun {
  const any = (field: string): boolean => itemRuns.some(({ result }) => isSet(result, field));
  const failures = itemRuns.filter(({ status }) => status === 'failed' || status === 'unreachable');
  const skipped = itemRuns.every(({ status }) => status === 'skipped');
  const outcome =
    failures.length > 0
      ? 'One or more items failed'
      : `All items ${skipped ? 'skipped' : 'completed'}`;
  const result = toDict({ skipped, changed: any('changed'), msg: outcome });
  for (const { status } of failures) result.set(status, true);
  result.set(
    'results',
    itemRuns.map((itemRun) => itemRun.result),
  );
  return {
    ...(failures[0] ?? last),
    result,
    status: statusOf(result),
    isShown: false,
    isSecret: itemRuns.some((itemRun) => itemRun.isSecret),
    ignoresErrors: failures.every((itemRun) => itemRun.ignoresErrors),
    ignoresUnreachable: failures.every((itemRun) => itemRun.ignoresUnreachable),
  };
}

async function runLoop(
  call: TaskCall,
  scope: LayeredScope,
  register?: string,
): Promise<[ItemRun, ItemRun[]?]> {
  const { task } = call;
  if (!task.loop) return [await runItem(call, scope, { register })];
  let items: LoopItem[];
  try {
    items = loopItems(task, task.loop, scope);
  } catch (error) {
    // A loop over something undefined is no fault in a task that its condition skips.
    return [
      await runItem(call, scope, {
        loopError: error,
        isConditional: error instanceof UndefinedError,
      }),
    ];
  }
  rememberItemSecrets(
    call.playRun.site,
    task,
    () => scope,
    items.map(({ variables }) => variables),
  );
  const itemRuns = await runItems(call, items, scope, register);
  const last = itemRuns.at(-1);
  if (last) return [last.isBroken ? last : sumOf(itemRuns, last), itemRuns];
  const result = toDict({
    changed: false,
    skipped: true,
    skipped_reason: 'No items in the list',
    results: [],
  });
  return [await runItem(call, scope, { result }), itemRuns];
}

function mayIgnoreErrors(task: TaskNode, scope: LayeredScope): boolean {
  try {
    return new Keywords(task, new Templar(scope)).flag('ignore_errors') ?? false;
  } catch (error) {
    // It may depend on the item.
    if (error instanceof KedgeError) return true;
    throw error;
  }
}

function scopeOf({ playRun, task, host }: TaskCall, isRescuable: boolean): LayeredScope {
  const scope = playRun.scopeFor(task.context, host);
  if (!isRescuable && !task.context.keywords.ignore_errors) return scope;
  return scope.withFailureHandled(() => isRescuable || mayIgnoreErrors(task, scope));
}

export async function runTask(call: TaskCall, isRescuable: boolean): Promise<TaskResult> {
  const started = process.uptime();
  const register = registerOf(call.task);
  const [whole, items] = await runLoop(call, scopeOf(call, isRescuable), register);
  const durationMs = (process.uptime() - started) * 1000;
  return {
    itemRuns: items ?? [whole],
    looped: items !== undefined && !whole.isBroken,
    register,
    durationMs,
    ...whole,
  };
}
