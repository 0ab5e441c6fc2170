import { reporterFor } from '../converge/reporting.ts';
import type { Settings } from '../settings/settings.ts';
import { askAgent } from './control.ts';

/** Tells the sinks, the metrics and the agent, if it runs, of what a person has done to the state. */
export async function announce(settings: Settings, message: string): Promise<void> {
  const reporter = reporterFor(settings);
  reporter.notice('info', message);
  const reached = await askAgent(settings.stateDir, { command: 'wake' }, () => {}).catch(() => false);
  await reporter.close({ deliver: !reached });
}
