// The registered results that an owed handler reads. They are stored with it, because in a later
// run the task is `ok` and registers something else.
import type { TaskNode } from '../../../playbook/plays/model.ts';
import type { Scope } from '../../../template/scope.ts';
import { Templar } from '../../../template/templar.ts';
import { toDict, toJson, toValue, type Json } from '../../../values/convert.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { Unsafe, type Value } from '../../../values/value.ts';
import type { HostState } from '../../host-state.ts';
import type { ItemRun } from '../../task/item-run.ts';
import { firstFalse } from '../../task/conditions.ts';
import type { LayeredScope } from '../../variables/scope.ts';
import type { PlayRun } from '../play-run.ts';
import { itemMark, unwrapped } from './marks.ts';
import { storable } from './storable.ts';
import { wordsReadBy, type Words } from './words.ts';

type JsonObject = Record<string, Json>;

const FLAGS = ['changed', 'failed', 'skipped'];
/** Fields with what a task has read on the host. They are stored only if a condition reads them. */
const CONTENTS = /^(std(out|err)(_lines)?|content|json|diff|invocation|ansible_facts)$/;
/** In a kept result of a loop: which item it is for. */
const ITEM = 'kedge_item';
/** In a kept result: it was registered after the change. */
const LATER = 'kedge_later';

/** Registered under `no_log`. */
const hidden = new WeakSet<object>();

export function noteHiddenResult(registered: Value | undefined): void {
  if (typeof registered === 'object' && registered !== null) hidden.add(registered);
}

export function registerOf({ source }: TaskNode): string | undefined {
  const name = source.get('register');
  return typeof name === 'string' ? name : undefined;
}

export function standInResult({ loop }: TaskNode, changed: boolean): Value {
  return new Unsafe(toDict({ changed, failed: false, results: loop && [] }));
}

const isChanged = (result: Value | undefined): boolean =>
  result instanceof Dict && unwrapped(result.get('changed')) === true;

const isResult = (value: Value | undefined): value is Dict =>
  value instanceof Dict && value.has('changed');

function itemOf(result: Value): Value | undefined {
  return result instanceof Dict ? (result.get(ITEM) ?? itemMark(result)) : undefined;
}

/** The fields that are read, at every depth. */
function pruned(given: Value | undefined, isRead: (field: string) => boolean): Json | undefined {
  const value = unwrapped(given);
  if (!(value instanceof Dict)) return storable(value);
  const kept: [string, Json | undefined][] = [];
  for (const field of value.keys()) {
    if (typeof field !== 'string' || !(FLAGS.includes(field) || isRead(field))) continue;
    const inner = unwrapped(value.get(field));
    const isLoop = field === 'results' && Array.isArray(inner);
    kept.push([
      field,
      isLoop ? inner.map((item) => pruned(item, isRead) ?? null) : pruned(inner, isRead),
    ]);
  }
  const item = isRead(ITEM) ? itemOf(value) : undefined;
  if (item !== undefined) kept.push([ITEM, toJson(item)]);
  return Object.fromEntries(
    kept.filter((entry): entry is [string, Json] => entry[1] !== undefined),
  );
}

/**
 * Merges the results of two runs of a loop, item by item. Items that only `upper` has come last.
 */
function layeredItems(upper: Value[], lower: Value[]): Value[] {
  const byItem = new Map<Value, Value>(
    upper.map((result, index) => [itemOf(result) ?? index, result]),
  );
  const shared = lower.map((result, index) => {
    const key = [itemOf(result) ?? index, index].find((each) => byItem.has(each)) ?? null;
    const above = byItem.get(key);
    byItem.delete(key);
    return above === undefined ? result : layered(above, result);
  });
  return [...shared, ...byItem.values()];
}

/**
 * Merges two results of one task, and `upper` wins. The merged one has changed if either has, and
 * is skipped or failed only if both are.
 */
function layered(upper: Value, given: Value | undefined): Value {
  const lower = unwrapped(given);
  if (!(upper instanceof Dict) || !(lower instanceof Dict)) return upper;
  const whole = new Dict(
    lower.entries().map(([field, value]) => [field, unwrapped(value) ?? null]),
  );
  for (const [field, value] of upper) {
    const below = whole.get(field);
    const isLoop = field === 'results' && Array.isArray(value) && Array.isArray(below);
    whole.set(
      field,
      isLoop ? layeredItems(value, below) : layered(unwrapped(value) ?? null, below),
    );
  }
  if (!isResult(upper)) return whole;
  whole.set('changed', isChanged(upper) || isChanged(lower));
  if (upper.get('skipped') !== true || isChanged(lower)) whole.delete('skipped');
  const hasWorkedSince =
    lower.get('failed') === false && !lower.has('skipped') && !lower.has(LATER);
  if (isChanged(upper) && hasWorkedSince) whole.set('failed', false);
  return whole;
}

/** Undefined where it cannot be told without running the handler, as for a condition on `item`. */
function holds({ context }: TaskNode, scope: Scope): boolean | undefined {
  try {
    return firstFalse(new Templar(scope), context.keywords.when) === undefined;
  } catch (error) {
    if (error instanceof KedgeError) return undefined;
    throw error;
  }
}

/**
 * The variables that one owed handler reads, as they were when the change was made. Results that
 * were registered after that describe the host, and the run that runs the handler gets them afresh.
 * So those count only for `changed`, and for fields that the new result lacks.
 */
export class KeptResults {
  private readonly values = new Map<string, Value>();
  private readonly read: Words;

  constructor(
    playRun: PlayRun,
    private readonly handler: TaskNode,
    private readonly host: HostState,
  ) {
    this.read = wordsReadBy(playRun, handler, host);
  }

  get words(): ReadonlySet<string> {
    return this.read.all;
  }

  toJson(): JsonObject | undefined {
    const entries = [...this.values].map(([name, value]) => [name, toJson(value)] as const);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }

  /**
   * Adds the results that an earlier run stored. `assumed` names the results of tasks that are
   * known to have changed something then.
   */
  keepStored(results: JsonObject = {}, assumed: Iterable<string> = []): void {
    for (const [name, value] of Object.entries(results)) this.putUnder(name, toValue(value));
    for (const name of assumed)
      if (this.words.has(name)) this.putUnder(name, toDict({ changed: true }));
  }

  /**
   * Before a task's change. Its own result is still to come, and will say that it changed this
   * item.
   */
  expectChange(task: TaskNode, { loopVariables, isSecret }: ItemRun): void {
    const own = registerOf(task);
    this.keepAllBut(own);
    if (own === undefined || !this.words.has(own)) return;
    const done = { changed: true, failed: false };
    const result = toDict({
      ...done,
      results: loopVariables && [toDict(done).update(loopVariables)],
    });
    if (isSecret) noteHiddenResult(result);
    this.putOver(own, this.partOf(own, result));
  }

  keepAtChange(task: TaskNode): void {
    const own = registerOf(task);
    this.keepAllBut(own);
    if (own !== undefined && this.words.has(own))
      this.putOver(own, this.partOf(own, this.host.setVariables.get(own)));
  }

  /** Called after a later task has set a variable. Returns whether it is kept. */
  keepLater(name: string): boolean {
    const variable = this.host.setVariables.get(name);
    const value = unwrapped(variable);
    if (value !== true && !isResult(value)) return false;
    const part = this.partOf(name, variable);
    if (part instanceof Dict && !this.values.has(name)) part.set(LATER, true);
    if (value === true) this.putOver(name, part);
    else this.putUnder(name, part);
    return true;
  }

  /**
   * The variables for the handler's run: those that were kept, over the present ones.
   * @param isNew this run has notified it too, so old results must not make it skip
   */
  recall(scope: LayeredScope, isNew: boolean): Dict | undefined {
    const recalled = new Dict();
    for (const [name, value] of this.values) {
      const present = unwrapped(this.host.setVariables.get(name));
      const isOutdated = value instanceof Dict && value.has(LATER) && isResult(present);
      recalled.set(
        name,
        new Unsafe(isOutdated ? layered(present, value) : layered(value, present)),
      );
    }
    const isInTheWay =
      isNew && holds(this.handler, scope.with(recalled)) === false && holds(this.handler, scope);
    return isInTheWay ? undefined : recalled;
  }

  private keepAllBut(own: string | undefined): void {
    for (const name of this.words) {
      if (name !== own) this.putUnder(name, this.partOf(name, this.host.setVariables.get(name)));
    }
  }

  private partOf(name: string, variable: Value | undefined): Value | undefined {
    const value = unwrapped(variable);
    if (variable === undefined || !(isResult(value) || this.read.deciding.has(name)))
      return undefined;
    const isHidden = typeof variable === 'object' && variable !== null && hidden.has(variable);
    const isRead = (field: string): boolean => {
      if (isHidden) return field === 'results' && this.words.has(field);
      if (field === ITEM) return true;
      return (CONTENTS.test(field) ? this.read.deciding : this.words).has(field);
    };
    const part = pruned(value, isRead);
    return part === undefined ? undefined : toValue(part);
  }

  private putUnder(name: string, value: Value | undefined): void {
    const earlier = this.values.get(name);
    if (value !== undefined)
      this.values.set(name, earlier === undefined ? value : layered(earlier, value));
  }

  private putOver(name: string, value: Value | undefined): void {
    if (value !== undefined) this.values.set(name, layered(value, this.values.get(name)));
  }
}
