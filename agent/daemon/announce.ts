import { join } from 'node:path';
import { deliveryFaults, hasNews, readOutbox } from '../fleet/outbox.ts';
import { startDispatch } from '../fleet/start-dispatch.ts';
import { lockHolder } from '../host/lock.ts';
import { History } from '../report/history.ts';
import type { Settings } from '../settings/settings.ts';
import { readStatus } from '../state/status.ts';
import { askAgent } from './control.ts';

/** A command waits this long for its report to go out. The rest happens in the background. */
const COURTESY_MS = 2000;

/** After a command has changed how the host stands: the agent tells the fleet, or this does where there is none. */
export async function announce(settings: Settings): Promise<void> {
  if (settings.reports === undefined && settings.alerts.length === 0) return;
  if (await askAgent(settings.stateDir, { command: 'wake' }).catch(() => false)) return;
  if (!hasNews(settings, readStatus(settings), readOutbox(settings), false)) return;
  const sending = startDispatch({ settings });
  const timer = setTimeout(() => sending.leave(), COURTESY_MS);
  const outbox = await sending.done;
  clearTimeout(timer);
  for (const fault of outbox ? deliveryFaults(settings, outbox) : [])
    process.stderr.write(`[WARNING]: ${fault}\n`);
}

/**
 * A pull that passes its timeout ends on the spot, and one that is stuck is killed. This tells of the first as the
 * process exits, and of the second now. It gives what to call if the pull ends in the usual way.
 */
export function announceSuddenEnds(settings: Settings): () => void {
  if (settings.reports === undefined && settings.alerts.length === 0) return () => {};
  const tell = (): void => {
    if (lockHolder(join(settings.stateDir, 'agent-lock')) === undefined)
      startDispatch({ settings }).leave();
  };
  const earlier = new History(settings.stateDir).openRun();
  if (earlier && earlier.pid === undefined) tell();
  process.once('exit', tell);
  return () => process.off('exit', tell);
}
