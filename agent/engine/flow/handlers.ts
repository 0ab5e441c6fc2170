import type { HostState } from '../host-state.ts';
import { runNodes, type Failures } from './nodes.ts';
import type { Frame, PlayRun } from './play-run.ts';

/** Runs the handlers that these hosts have notified, in the order in which they are defined. */
export async function flushHandlers(playRun: PlayRun, hosts: readonly HostState[], frame: Frame): Promise<Failures> {
  const { notifications, contents } = playRun;
  const failed = new Set<HostState>();
  if (notifications.isEmpty) return [];
  for (const handler of contents.handlers.flat()) {
    const due = hosts.filter(
      (host) => !failed.has(host) && !playRun.ended.has(host) && notifications.take(handler, host),
    );
    if (due.length === 0) continue;
    for (const host of await runNodes(playRun, [handler], due, { isRescuable: frame.isRescuable })) failed.add(host);
    for (const host of due) if (!failed.has(host) && !host.unreachable) notifications.ran(handler, host);
  }
  return [...failed];
}
