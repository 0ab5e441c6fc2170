import type { HostState } from '../host-state.ts';
import type { Reentry } from './owed/skipped-includes.ts';
import type { Failures, Nesting, PlayRun } from './play-run.ts';

async function runDue(
  playRun: PlayRun,
  hosts: readonly HostState[],
  nesting: Nesting,
): Promise<Set<HostState>> {
  const { notifications } = playRun;
  const failed = new Set<HostState>();
  for (const handler of notifications.isEmpty ? [] : playRun.handlers.all()) {
    const due = hosts.filter(
      (host) => !failed.has(host) && !playRun.ended.has(host) && notifications.take(handler, host),
    );
    if (due.length === 0) continue;
    const outsideRole = { isRescuable: nesting.isRescuable };
    for (const host of await playRun.runNodes([handler.task], due, outsideRole)) failed.add(host);
    for (const host of due)
      notifications.ran(handler, host, !failed.has(host) && !host.unreachable);
  }
  return failed;
}

/**
 * Runs an include's tasks that only set variables, and then its owed handlers. Returns whether they
 * succeeded.
 */
async function runReentry(
  { playRun, nodes }: Reentry,
  host: HostState,
  nesting: Nesting,
): Promise<boolean> {
  const { batch } = playRun.hosts;
  const [standIn] = batch as [HostState];
  standIn.counts = host.counts;
  const { run } = playRun;
  const editsBefore = run.inventoryEdits.length;
  await playRun.runNodes(nodes, batch, nesting);
  // A host or group that those tasks add would decide which later plays run.
  if (run.inventoryEdits.splice(editsBefore).length > 0) run.rebuildInventory();
  const failed = await finalFlush(playRun, batch, nesting);
  host.counts = standIn.counts;
  host.failed ||= standIn.failed;
  for (const name of failed.length > 0 ? ['ansible_failed_task', 'ansible_failed_result'] : []) {
    host.setVariables.set(name, standIn.setVariables.get(name) ?? null);
  }
  return failed.length === 0;
}

/** Runs the handlers that these hosts have notified, in the order in which they are defined. */
export async function flushHandlers(
  playRun: PlayRun,
  all: readonly HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const hosts = all.filter((host) => !playRun.ended.has(host));
  const reentries = hosts.flatMap((host) =>
    playRun.notifications.beforeFlush(host).map((reentry) => ({ host, reentry })),
  );
  const failed = await runDue(playRun, hosts, nesting);
  for (const { host, reentry } of reentries) {
    if (failed.has(host) || playRun.ended.has(host)) continue;
    if (!(await runReentry(reentry, host, nesting))) failed.add(host);
  }
  return [...failed];
}

/**
 * The flush at the end of a play. It also runs the owed handlers whose task this run has not
 * reached.
 */
export async function finalFlush(
  playRun: PlayRun,
  all: readonly HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const owing = all.filter(
    (host) => !playRun.ended.has(host) && playRun.owed.of(host).old.makeAllDue(),
  );
  const failed = [...(await flushHandlers(playRun, all, nesting))];
  // Those were due at an earlier flush, so the handlers that they notify get one more.
  const standing = owing.filter((host) => !failed.includes(host));
  failed.push(...(await flushHandlers(playRun, standing, nesting)));
  // As in Ansible, a handler that only a later handler has notified does not run.
  for (const host of all)
    if (!host.failed && !playRun.ended.has(host)) playRun.notifications.dropDue(host);
  return failed;
}
