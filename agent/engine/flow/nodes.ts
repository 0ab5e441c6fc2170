import { ask } from '../../host/prompt.ts';
import { DYNAMIC_INCLUDES } from '../../playbook/plays/includes.ts';
import type { BlockNode, Node, RoleNode, TaskNode } from '../../playbook/plays/model.ts';
import { isSelected } from '../../playbook/plays/tags.ts';
import { matchesGlob } from '../../values/glob.ts';
import type { HostState } from '../host-state.ts';
import { Interrupted } from '../run-state.ts';
import { onlyInforms } from '../task/module-traits.ts';
import { titleOf } from '../task/task-info.ts';
import { runInclude } from './includes.ts';
import { runMeta } from './meta.ts';
import type { Failures, Nesting, PlayRun } from './play-run.ts';
import { runOnHosts } from './run-on-hosts.ts';

/** Runs tasks in order, each on all hosts that have come that far. */
export async function runNodes(
  playRun: PlayRun,
  nodes: readonly Node[],
  starters: readonly HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const failed = new Set<HostState>();
  for (const node of nodes) {
    const hosts = starters.filter(
      (host) => !failed.has(host) && !playRun.ended.has(host) && !nesting.role?.left.has(host),
    );
    if (hosts.length === 0) break;
    for (const host of await runNode(playRun, node, hosts, nesting)) failed.add(host);
  }
  return starters.filter((host) => failed.has(host));
}

function runNode(
  playRun: PlayRun,
  node: Node,
  hosts: HostState[],
  nesting: Nesting,
): Promise<Failures> | Failures {
  if (node.kind === 'block') return runBlock(playRun, node, hosts, nesting);
  if (node.kind === 'role') return runRole(playRun, node, hosts, nesting);
  return playRun.owed.mayAwait(node)
    ? runAwaitedTask(playRun, node, hosts, nesting)
    : runTask(playRun, node, hosts, nesting);
}

/** Runs a task that an owed handler may be waiting for, and records which hosts got past it. */
async function runAwaitedTask(
  playRun: PlayRun,
  task: TaskNode,
  hosts: HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const owed = hosts.map((host) => playRun.owed.of(host));
  for (const { places } of owed) places.reach(task);
  const failed = await runTask(playRun, task, hosts, nesting);
  for (const { host, old } of owed) {
    if (failed.includes(host)) old.holdBack(task);
    else old.pass(task);
  }
  return failed;
}

function runTask(
  playRun: PlayRun,
  task: TaskNode,
  hosts: HostState[],
  nesting: Nesting,
): Promise<Failures> | Failures {
  if (isLeftToHandlers(playRun, task, hosts)) {
    for (const host of hosts) playRun.owed.of(host).old.standInFor(task);
    return [];
  }
  if (!isDue(playRun, task) || !isConfirmed(playRun, task)) {
    if (playRun.owed.mayAwait(task))
      for (const host of hosts) playRun.owed.of(host).old.holdBack(task);
    return [];
  }
  if (playRun.run.hooks.shouldStop?.()) throw new Interrupted();
  if (task.builtin === 'meta') return runMeta(playRun, task, hosts, nesting);
  if (DYNAMIC_INCLUDES.has(task.builtin)) return runInclude(playRun, task, hosts, nesting);
  return runOnHosts(playRun, task, hosts, nesting).then((step) => step.failed);
}

/**
 * Where only handlers are to run, so do the tasks that change nothing and may set variables that
 * those need.
 */
function isLeftToHandlers(
  { handlersOnly, site, owed }: PlayRun,
  task: TaskNode,
  hosts: HostState[],
): boolean {
  if (!handlersOnly || task.context.isHandler) return false;
  if (DYNAMIC_INCLUDES.has(task.builtin) || onlyInforms(site.modules, task)) return false;
  return !hosts.some((host) => owed.of(host).old.needsResultOf(task));
}

/** Whether the tags and `--start-at-task` let a task run. Neither holds a handler back. */
function isDue({ run, site }: PlayRun, task: TaskNode): boolean {
  if (task.context.isHandler) return true;
  if (!isSelected(task.context.tags, site.tags)) return false;
  const awaited = run.awaitedTask;
  if (awaited === undefined || task.isImplicit) return true;
  const names = [task.name ?? '', titleOf(task, task.name)];
  if (names.some((name) => name === awaited || matchesGlob(name, awaited)))
    run.awaitedTask = undefined;
  return run.awaitedTask === undefined;
}

function isConfirmed({ run }: PlayRun, task: TaskNode): boolean {
  if (!run.isStepping) return true;
  const answer = ask(`Perform task: TASK: ${titleOf(task, task.name)} (N)o/(y)es/(c)ontinue: `, {
    echo: true,
  });
  run.isStepping = !/^c(ontinue)?$/i.test(answer);
  return !run.isStepping || /^y(es)?$/i.test(answer);
}

async function runBlock(
  playRun: PlayRun,
  node: BlockNode,
  hosts: HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const hasRescue = node.rescue.length > 0;
  let failed = await runNodes(
    playRun,
    node.block,
    hosts,
    hasRescue ? { ...nesting, isRescuable: true } : nesting,
  );
  if (hasRescue) failed = await runNodes(playRun, node.rescue, failed, nesting);
  const failedLast = await runNodes(playRun, node.always, hosts, nesting);
  return [...failed.filter((host) => !playRun.cleared.delete(host)), ...failedLast];
}

/**
 * A role runs once for each host, unless it allows duplicates or all its tasks were skipped the
 * time before.
 */
async function runRole(
  playRun: PlayRun,
  { role, tasks }: RoleNode,
  hosts: HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const completed = playRun.completed(role);
  const due = role.allowDuplicates ? hosts : hosts.filter((host) => !completed.has(host));
  const progress = { worked: new Set<HostState>(), left: new Set<HostState>() };
  const failed = await runNodes(playRun, tasks, due, { ...nesting, role: progress });
  for (const host of progress.worked) if (!failed.includes(host)) completed.add(host);
  return failed;
}
