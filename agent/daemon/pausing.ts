// `kedge pause` and `kedge resume`: they tell the state folder, the agent, the sinks and the
// journal.
import type { Level } from '../report/event.ts';
import type { Settings } from '../settings/settings.ts';
import { describePause, endPause, writePause, type Pause } from '../state/pause.ts';
import { reporterFor } from '../state/reporting.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { announce } from './announce.ts';
import { askAgent } from './control.ts';
import { queryStatus } from './query-status.ts';

async function tellAll(
  settings: Settings,
  level: Level,
  message: string,
  unstored?: Pause,
): Promise<void> {
  const reporter = reporterFor(settings, { tellsJournal: true });
  reporter.notice(level, message);
  await reporter.close({ deliver: false });
  const isHeard = await askAgent(settings.stateDir, { command: 'pause', unstored }).catch(
    () => false,
  );
  if (isHeard) return;
  await reporter.close();
  await announce(settings);
}

export async function startPause(settings: Settings, pause: Pause): Promise<void> {
  try {
    writePause(settings.stateDir, pause);
  } catch (cause) {
    const problem = `The pause cannot be stored in ${settings.stateDir}: ${messageOf(cause)}`;
    if (!(await askAgent(settings.stateDir, { command: 'wake' }).catch(() => false)))
      throw new KedgeError(problem);
    await tellAll(settings, 'warn', describePause(pause), pause);
    process.stderr.write(
      `[WARNING]: ${problem}. The agent keeps it, but only until it is restarted\n`,
    );
    return;
  }
  await tellAll(settings, 'warn', describePause(pause));
}

/** Returns whether there was one. */
export async function stopPause(settings: Settings): Promise<boolean> {
  const { status } = await queryStatus(settings);
  try {
    endPause(settings.stateDir);
  } catch (cause) {
    throw new KedgeError(
      `The pause cannot be removed from ${settings.stateDir}: ${messageOf(cause)}`,
    );
  }
  if (status.pause) await tellAll(settings, 'info', 'resumed');
  return status.pause !== undefined;
}
