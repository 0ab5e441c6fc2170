import { join } from 'node:path';
import { deliveryFaults, hasAnythingDue, readOutbox } from '../fleet/outbox.ts';
import { startDispatch } from '../fleet/start-dispatch.ts';
import { lockHolder } from '../host/lock.ts';
import { History } from '../report/history.ts';
import type { Settings } from '../settings/settings.ts';
import { readStatus } from '../state/status.ts';
import { askAgent } from './control.ts';

/** A command waits this long for its report to go out. The rest happens in the background. */
const LONGEST_WAIT_MS = 2000;

/**
 * Reports to the fleet after a command has changed the host's status: through the agent if one
 * runs, and else directly.
 */
export async function announce(settings: Settings): Promise<void> {
  if (settings.reports === undefined && settings.alerts.length === 0) return;
  if (await askAgent(settings.stateDir, { command: 'wake' }).catch(() => false)) return;
  if (!hasAnythingDue(settings, readStatus(settings), readOutbox(settings), false)) return;
  const sending = startDispatch({ settings });
  const timer = setTimeout(() => sending.leave(), LONGEST_WAIT_MS);
  const outbox = await sending.done;
  clearTimeout(timer);
  for (const fault of outbox ? deliveryFaults(settings, outbox) : [])
    process.stderr.write(`[WARNING]: ${fault}\n`);
}

/**
 * Reports pulls that end abruptly: an earlier one that was killed now, and this one at exit if it
 * passes its timeout. Returns the function to call when this one ends normally.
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
