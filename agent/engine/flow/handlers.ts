import type { HostState } from '../host-state.ts';
import type { Errand } from './owed/strays.ts';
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

/** Runs the include's tasks that only set variables, and then the handlers. Gives whether all went well. */
async function runErrand(
  { playRun, nodes }: Errand,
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
  const failed = await flushForTheLastTime(playRun, batch, nesting);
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
  const errands = hosts.flatMap((host) =>
    playRun.notifications.beforeFlush(host).map((errand) => ({ host, errand })),
  );
  const failed = await runDue(playRun, hosts, nesting);
  for (const { host, errand } of errands) {
    if (failed.has(host) || playRun.ended.has(host)) continue;
    if (!(await runErrand(errand, host, nesting))) failed.add(host);
  }
  return [...failed];
}

/** The flush at the end of a play. It also pays the old debts whose task this run has not met. */
export async function flushForTheLastTime(
  playRun: PlayRun,
  all: readonly HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const debtors = all.filter(
    (host) => !playRun.ended.has(host) && playRun.debts.of(host).old.callInAll(),
  );
  const failed = [...(await flushHandlers(playRun, all, nesting))];
  // Those were due at an earlier flush, so a handler that they notify had another one to run at.
  const standing = debtors.filter((host) => !failed.includes(host));
  failed.push(...(await flushHandlers(playRun, standing, nesting)));
  // What only a later handler has notified does not run, in Ansible either.
  for (const host of all)
    if (!host.failed && !playRun.ended.has(host)) playRun.notifications.forgive(host);
  return failed;
}
