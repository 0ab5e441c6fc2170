// The step `poll`: can the host still reach its repository, as the run has left it?
import type { Outcome } from '../core/protocol.ts';
import { readBytes } from '../host/files.ts';
import { internalCommand, runProgram } from '../host/programs.ts';
import { sleep } from '../host/sleep.ts';
import { withFileContent, type Settings } from '../settings/settings.ts';
import { KedgeError } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';

const SHORTEST_POLL_MS = 2000;
const START_ALLOWANCE_MS = 10_000;
const STOP_CHECK_MS = 200;

/** The run may have rewritten the settings file. If it is broken, the old settings are used. */
function settingsNow(settings: Settings): Settings {
  try {
    const bytes = settings.file === undefined ? undefined : readBytes(settings.file);
    const now = bytes ? withFileContent(settings, bytes) : settings;
    return now.repo === '' ? settings : now;
  } catch {
    return settings;
  }
}

/**
 * It asks from a new process: this one's open connections and certificates are from before the run.
 */
export async function pollFromNewProcess(
  { settings, options, reporter }: Attempt,
  afterMs: number,
): Promise<Outcome> {
  for (let waited = 0; waited < afterMs; waited += STOP_CHECK_MS) {
    if (options.shouldStop?.()) return { type: 'stopped' };
    await sleep(Math.min(STOP_CHECK_MS, afterMs - waited));
  }
  const pollLimitMs = Math.max(SHORTEST_POLL_MS, (settings.lifelineMs ?? 0) / 4);
  const fetchTimeoutMs = Math.min(settings.fetchTimeoutMs, pollLimitMs);
  const input = JSON.stringify({ ...settingsNow(settings), fetchTimeoutMs });
  const timeoutMs = fetchTimeoutMs + START_ALLOWANCE_MS;
  const { rc, stdout } = await runProgram(internalCommand('poll'), {
    cwd: '/',
    input,
    timeoutMs,
  }).catch(() => ({ rc: 1, stdout: '' }));
  if (rc === 0) reporter.fetched();
  else
    reporter.fetchFailed(new KedgeError(stdout.trim() || 'The repository did not answer in time'));
  return { type: 'polled', isAnswered: rc === 0 };
}
