import { sleep } from '../../host/sleep.ts';
import type { VariableLevel } from '../../modules/kit/controller.ts';
import { failureFields } from '../../modules/kit/run-plan.ts';
import { DYNAMIC_INCLUDES, includeArguments } from '../../playbook/plays/includes.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { Templar } from '../../template/templar.ts';
import { behaves } from '../../values/behaviours.ts';
import { toDict, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, messageOf, UndefinedError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { TaskInfo, TaskStatus } from '../events.ts';
import type { PlayRun } from '../flow/play-run.ts';
import type { HostState } from '../host-state.ts';
import type { LayeredScope } from '../variables/scope.ts';
import { renderOptions, renderParams } from './arguments.ts';
import { firstFalse } from './conditions.ts';
import { Keywords } from './keywords.ts';
import { prepareModule } from './module-call.ts';
import { delegatedVariables } from './placement.ts';
import { shapeFailure, shapeModuleResult, shapeSuppressedFailure } from './result-shapes.ts';
import { completeResult, isSet, statusOf } from './results.ts';

export interface TaskCall {
  readonly playRun: PlayRun;
  readonly task: TaskNode;
  readonly info: TaskInfo;
  readonly host: HostState;
}

/** A task on one host and one item, with all its retries. */
export interface ItemRun {
  result: Dict;
  status: TaskStatus;
  /** The module's options, rendered. */
  args: Dict;
  /** What it sets, if the task succeeds. */
  variables: { level: VariableLevel; values: Dict }[];
  notify: string[];
  error?: KedgeError;
  delegatedTo?: string;
  /** The host that gets its variables, under `delegate_facts`. */
  factsOwner?: string;
  label?: Value;
  loopVariables?: Dict;
  /** The `key=value` variables of the old `include`. */
  includeParams?: Dict;
  /** Its condition, keywords or options use something undefined. A loop ends at such an item. */
  isBroken?: boolean;
  isSecret: boolean;
  isShown: boolean;
  showsDiff: boolean;
  isFatal: boolean;
  ignoresErrors: boolean;
  ignoresUnreachable: boolean;
}

/**
 * What is already known of an item's run. With a `result` or a `loopError`, the module does not
 * run.
 */
interface Known {
  register?: string;
  loopVariables?: Dict;
  result?: Dict;
  loopError?: unknown;
  isConditional?: boolean;
}

/** The variables that an item's run has set, as its own conditions and later items see them. */
export function variablesOf({ variables }: ItemRun): Dict {
  const all = new Dict();
  for (const { level, values } of variables) {
    if (level !== 'facts') all.update(values);
    else
      for (const name of values.keys())
        if (!all.has(name)) all.defer(name, () => new Unsafe(values.get(name) ?? null));
  }
  return all;
}

/** Applies `changed_when` and `failed_when`, and says whether `until` holds. */
function applyConditions(
  { task }: TaskCall,
  itemRun: ItemRun,
  scope: LayeredScope,
  register: string | undefined,
): boolean {
  const { result } = itemRun;
  const holds = (keyword: string): boolean | undefined => {
    const conditions = toList(task.source.get(keyword));
    if (conditions.length === 0) return undefined;
    const seen = variablesOf(itemRun);
    if (register !== undefined) seen.set(register, new Unsafe(result));
    return (
      firstFalse(new Templar(scope.with(seen)), conditions, positionOf(task.source, keyword)) ===
      undefined
    );
  };
  for (const field of isSet(result, 'skipped') ? [] : ['changed', 'failed']) {
    try {
      const verdict = holds(`${field}_when`);
      const ranOnHost = result.has('rc') || result.has('invocation');
      if (field === 'failed' && verdict === false && ranOnHost && isSet(result, field))
        shapeSuppressedFailure(result);
      if (verdict !== undefined) result.set(field, verdict);
      if (verdict !== undefined && field === 'failed') result.set('failed_when_result', verdict);
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      itemRun.error = error;
      result.set('failed', true).set(`${field}_when_result`, error.message);
      break;
    }
  }
  return holds('until') ?? !isSet(result, 'failed');
}

async function runWithRetries(
  call: TaskCall,
  itemRun: ItemRun,
  keywords: Keywords,
  scope: LayeredScope,
  register?: string,
): Promise<void> {
  const { task, playRun, info, host } = call;
  const runModule = prepareModule(call, itemRun, keywords);
  const retries = Math.max(0, keywords.number('retries') ?? (task.source.has('until') ? 3 : 0));
  for (let count = 1; ; count++) {
    itemRun.variables = [];
    itemRun.error = undefined;
    itemRun.result = completeResult(shapeModuleResult(await runModule()), playRun.site);
    if (isSet(itemRun.result, 'unreachable')) return;
    if (retries > 0) itemRun.result.set('attempts', count);
    if (applyConditions(call, itemRun, scope, register) || retries === 0) return;
    if (count > retries) {
      itemRun.result.set('attempts', retries).set('failed', true);
      return;
    }
    const retriesLeft = retries - count + 1;
    playRun.site.emit({
      type: 'retry',
      task: info,
      host: host.name,
      delegatedTo: itemRun.delegatedTo,
      retriesLeft,
    });
    const delay = keywords.number('delay') ?? 5;
    await sleep((delay < 0 ? 1 : delay) * 1000);
  }
}

/**
 * Whether the task's condition skips it. A loop's error stands in for one that the condition meets.
 */
function skipResult(
  { task }: TaskCall,
  templar: Templar,
  { loopError, isConditional }: Known,
): Dict | undefined {
  if (loopError !== undefined && !isConditional) throw loopError;
  let unmet: Value | undefined;
  try {
    unmet = firstFalse(templar, task.context.keywords.when, positionOf(task.source, 'when'));
  } catch (error) {
    throw loopError ?? error;
  }
  if (unmet === undefined && loopError !== undefined) throw loopError;
  if (unmet === undefined) return undefined;
  const result = toDict({
    changed: false,
    skipped: true,
    skip_reason: 'Conditional result was False',
  });
  return behaves('skipsNameCondition') ? result.set('false_condition', unmet) : result;
}

/** Reads a keyword that says how to treat a failure, and so may not fail itself. */
function flagOr(
  keywords: Keywords,
  name: Parameters<Keywords['flag']>[0],
  usual: boolean,
  whenBroken = usual,
): boolean {
  try {
    return keywords.flag(name) ?? usual;
  } catch {
    return whenBroken;
  }
}

function includeResult(task: TaskNode, args: Dict): Dict {
  return toDict(
    task.builtin === 'include_role'
      ? { changed: false, include_args: args }
      : { changed: false, include: args.get('file'), include_args: {} },
  );
}

export async function runItem(
  call: TaskCall,
  ownScope: LayeredScope,
  known: Known,
): Promise<ItemRun> {
  const { task, playRun } = call;
  const { config } = playRun.site;
  const scope = task.context.keywords.delegate_to
    ? ownScope.with(delegatedVariables(call, ownScope))
    : ownScope;
  const keywords = new Keywords(task, new Templar(scope));
  const itemRun: ItemRun = {
    result: new Dict(),
    status: 'ok',
    args: new Dict(),
    variables: [],
    notify: [],
    loopVariables: known.loopVariables,
    isSecret: flagOr(keywords, 'no_log', config.bool('DEFAULT_NO_LOG'), true),
    isShown: false,
    showsDiff: false,
    isFatal: flagOr(keywords, 'any_errors_fatal', config.bool('ANY_ERRORS_FATAL')),
    ignoresErrors: false,
    ignoresUnreachable: false,
  };
  try {
    const early = known.result ?? skipResult(call, keywords.templar, known);
    if (early) itemRun.result = early;
    else if (DYNAMIC_INCLUDES.has(task.builtin)) {
      const { options, params } = includeArguments(task);
      itemRun.args = renderOptions(options, keywords.templar);
      itemRun.includeParams = renderParams(params, keywords.templar);
      itemRun.result = includeResult(task, itemRun.args);
    } else {
      itemRun.notify = toList(keywords.value('notify')).flatMap(toList).map(str).filter(Boolean);
      await runWithRetries(call, itemRun, keywords, scope, known.register);
    }
  } catch (error) {
    itemRun.error =
      error instanceof KedgeError ? error : new KedgeError(messageOf(error), { cause: error });
    itemRun.result = toDict(failureFields(error));
    itemRun.isBroken = error instanceof UndefinedError && !behaves('loopOutlivesUndefined');
    if (!itemRun.isBroken) itemRun.result.set('exception', messageOf(error));
  }
  itemRun.status = statusOf(itemRun.result);
  if (itemRun.status === 'failed') shapeFailure(itemRun.result);
  if (itemRun.status === 'failed' || itemRun.status === 'unreachable') {
    if (itemRun.error) itemRun.error.position ??= task.position;
    itemRun.ignoresErrors = flagOr(keywords, 'ignore_errors', false);
    itemRun.ignoresUnreachable = flagOr(keywords, 'ignore_unreachable', false);
  }
  return itemRun;
}
