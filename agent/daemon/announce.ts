import type { Settings } from '../settings/settings.ts';

/** A command waits this long for its report to go out. The rest happens in the background. */
const COURTESY_MS = 2000;

/** After a command has changed how the host stands: the agent tells the fleet, or this does where there is none. */
export async function announce(settings: Settings): Promise<void> {
  if (settings.reports === undefined && settings.alerts.length === 0) return;
  const { askAgent } = require('./control.ts') as typeof import('./control.ts');
  if (await askAgent(settings.stateDir, { command: 'wake' }).catch(() => false)) return;
  const { deliveryFaults, hasNews, readOutbox } = require('../fleet/outbox.ts') as typeof import('../fleet/outbox.ts');
  const { readStatus } = require('../state/status.ts') as typeof import('../state/status.ts');
  if (!hasNews(settings, readStatus(settings), readOutbox(settings), false)) return;
  const { startDispatch } = require('../fleet/start-dispatch.ts') as typeof import('../fleet/start-dispatch.ts');
  const sending = startDispatch({ settings });
  const timer = setTimeout(() => sending.leave(), COURTESY_MS);
  const outbox = await sending.done;
  clearTimeout(timer);
  for (const fault of outbox ? deliveryFaults(settings, outbox) : []) process.stderr.write(`[WARNING]: ${fault}\n`);
}
