import { DYNAMIC_INCLUDES } from '../../playbook/plays/includes.ts';
import { mergeVariables } from '../../values/merge.ts';
import { Dict } from '../../values/dict.ts';
import { EXIT } from '../../values/errors.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import type { TaskEnd } from '../events.ts';
import type { HostState } from '../host-state.ts';
import type { ItemRun, TaskCall } from '../task/item-run.ts';
import { outcomeOf, registered } from '../task/results.ts';
import { describeTask } from '../task/task-info.ts';
import type { TaskResult } from '../task/task-run.ts';
import type { Nesting } from './play-run.ts';

function storeVariables(
  { playRun }: TaskCall,
  itemRun: ItemRun,
  hosts: readonly HostState[],
): void {
  const { site, run } = playRun;
  const owners = itemRun.factsOwner === undefined ? hosts : [site.host(itemRun.factsOwner)];
  for (const { level, values } of itemRun.variables) {
    for (const host of owners) {
      if (level === 'facts') {
        host.facts.add(values);
        run.factCache?.store(host);
      } else {
        const store = level === 'included' ? host.includedVariables : host.setVariables;
        store.update(site.mergesDicts ? mergeVariables(store, values, true) : values);
      }
    }
  }
}

/**
 * A result is the host's data, except for the variables in that of `set_fact` or `include_vars`,
 * which keep their own marks.
 */
function registeredVariable({ result, variables, looped }: TaskResult): Value {
  const own = looped ? undefined : variables.find(({ level }) => level !== 'facts');
  if (!own) return new Unsafe(registered(result));
  return new Dict(
    result
      .entries()
      .map(([field, value]) => [field, field === 'ansible_facts' ? own.values : new Unsafe(value)]),
  );
}

function recordFailure(
  call: TaskCall,
  result: TaskResult,
  nesting: Nesting,
  sharers: readonly HostState[],
): TaskEnd['forgiven'] {
  const { host, task, playRun } = call;
  // Where only handlers run, a task may fail for want of one that was left out.
  if (result.ignoresErrors || (playRun.handlersOnly && !task.context.isHandler)) {
    for (const what of [
      'ok',
      'ignored',
      ...(result.result.get('changed') ? (['changed'] as const) : []),
    ] as const)
      host.count(what);
    return 'ignored';
  }
  if (nesting.isRescuable) {
    host.count('rescued');
    const failure = new Dict([
      ['ansible_failed_task', new Unsafe(describeTask(task, call.info, result.args))],
      ['ansible_failed_result', new Unsafe(registered(result.result))],
    ]);
    for (const sharer of sharers) sharer.setVariables.update(failure);
    return 'rescued';
  }
  host.count('failed');
  host.failed = true;
  if (result.error?.exitCode === EXIT.parse) playRun.run.parseExitCode = EXIT.parse;
  return undefined;
}

function recordUnreachable({ host, playRun }: TaskCall, result: TaskResult): TaskEnd['forgiven'] {
  if (result.ignoresUnreachable) {
    for (const what of ['ok', 'ignored'] as const) host.count(what);
    return 'ignored';
  }
  host.count('unreachable');
  host.unreachable = true;
  playRun.ended.add(host);
  return undefined;
}

function recordSuccess(call: TaskCall, result: TaskResult, sharers: readonly HostState[]): void {
  // An include counts when its file is loaded.
  if (!DYNAMIC_INCLUDES.has(call.task.builtin)) call.host.count('ok');
  if (result.status === 'changed') call.host.count('changed');
  for (const itemRun of result.itemRuns) storeVariables(call, itemRun, sharers);
}

/**
 * Takes a task's result into the run: counts, variables, handlers and the event.
 * @param sharers the hosts that get its variables: more than its own under `run_once`
 */
export function recordResult(
  call: TaskCall,
  result: TaskResult,
  nesting: Nesting,
  sharers: readonly HostState[],
): 'standing' | 'failed' | 'unreachable' {
  const { host, playRun } = call;
  const { status } = result;
  let forgiven: TaskEnd['forgiven'];
  if (status === 'failed') forgiven = recordFailure(call, result, nesting, sharers);
  else if (status === 'unreachable') forgiven = recordUnreachable(call, result);
  else if (status === 'skipped') host.count('skipped');
  else recordSuccess(call, result, sharers);
  if (status !== 'skipped' && status !== 'unreachable') nesting.role?.worked.add(host);
  if (result.register !== undefined) {
    for (const sharer of sharers)
      sharer.setVariables.set(result.register, registeredVariable(result));
  }
  playRun.notifications.afterTask(call, result);
  const { looped, durationMs } = result;
  playRun.site.emit({ type: 'task_end', forgiven, looped, durationMs, ...outcomeOf(call, result) });
  return (status === 'failed' || status === 'unreachable') && forgiven !== 'ignored'
    ? status
    : 'standing';
}
