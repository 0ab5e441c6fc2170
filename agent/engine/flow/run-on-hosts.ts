import type { TaskNode } from '../../playbook/plays/model.ts';
import { isTemplate } from '../../template/templar.ts';
import { behaves } from '../../values/behaviours.ts';
import { numeric } from '../../values/value.ts';
import type { TaskInfo } from '../events.ts';
import { playKeyword } from '../host-selection.ts';
import type { HostState } from '../host-state.ts';
import { infoOf } from '../task/task-info.ts';
import { runsOnce, runTask, type TaskResult } from '../task/task-run.ts';
import type { Failures, Nesting, PlayRun } from './play-run.ts';
import { recordResult } from './record.ts';

export interface TaskResults {
  info: TaskInfo;
  results: Map<HostState, TaskResult>;
  failed: Failures;
}

/** Announces a task. Its name is rendered for the first host. */
export function announce(playRun: PlayRun, task: TaskNode, host: HostState): TaskInfo {
  const hasRenderedName = isTemplate(task.name ?? '');
  const info = { ...infoOf(task, () => playRun.scopeFor(task.context, host)), hasRenderedName };
  playRun.site.emit({ type: 'task_start', task: info, checkMode: playRun.site.request.check });
  return info;
}

function exceedsFailureLimit({ site, play, hosts }: PlayRun): boolean {
  const written = playKeyword(site, play, 'max_fail_percentage');
  if (written === undefined) return false;
  const limit = typeof written === 'string' ? parseFloat(written) : Number(numeric(written));
  return (hosts.batch.filter((host) => host.failed).length / hosts.batch.length) * 100 > limit;
}

/** Runs one task on each host, and says which of them leave their list of tasks. */
export async function runOnHosts(
  playRun: PlayRun,
  task: TaskNode,
  hosts: HostState[],
  nesting: Nesting,
): Promise<TaskResults> {
  const [first] = hosts as [HostState];
  const info = announce(playRun, task, first);
  const once =
    hosts.length > 1 || playRun.hosts.batch.length > 1 ? runsOnce(playRun, task, first) : undefined;
  const results = new Map<HostState, TaskResult>();
  const failed: HostState[] = [];
  let isFatal = false;
  for (const host of once ? [first] : hosts) {
    const result = await runTask({ playRun, task, info, host }, nesting.isRescuable);
    const sharers = once === 'shared' ? playRun.standingHosts() : [host];
    const outcome = recordResult({ playRun, task, info, host }, result, nesting, sharers);
    results.set(host, result);
    if (outcome === 'failed') failed.push(...(once === 'shared' ? hosts : [host]));
    const endsAll = result.isFatal || once === 'shared';
    isFatal ||=
      endsAll && (outcome === 'failed' || (outcome === 'unreachable' && !nesting.isRescuable));
  }
  return { info, results, failed: abortIfDue(playRun, hosts, failed, isFatal, nesting) };
}

/**
 * Under `any_errors_fatal` or past `max_fail_percentage`, the failure of some hosts is that of all.
 */
export function abortIfDue(
  playRun: PlayRun,
  hosts: readonly HostState[],
  failed: Failures,
  isFatal: boolean,
  { isRescuable }: Nesting,
): Failures {
  const isOverLimit = failed.length > 0 && exceedsFailureLimit(playRun);
  if (!isFatal && !isOverLimit) return failed;
  if (isRescuable && !isOverLimit) return behaves('fatalErrorRescuesAll') ? hosts : failed;
  playRun.isAborted = true;
  for (const host of playRun.standingHosts()) {
    host.failed = true;
    // Hosts that are elsewhere in the play have no way back to this place, so they just stop.
    if (!hosts.includes(host)) playRun.ended.add(host);
  }
  return hosts;
}
