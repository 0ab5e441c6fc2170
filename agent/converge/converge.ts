// The entry for `kedge pull` and for the agent's child process: the lock and the deadline around one convergence.
import { chmodSync } from 'node:fs';
import { startDeadline } from '../host/deadline.ts';
import { makePrivateFolder } from '../host/durable.ts';
import { listFolder, statOf } from '../host/files.ts';
import { withoutCredentials } from '../host/http/credentials.ts';
import { takeLock } from '../host/lock.ts';
import type { Reporter } from '../report/reporter.ts';
import { Checkout } from '../source/checkout/checkout.ts';
import { Remote } from '../source/remote.ts';
import { formatDuration } from '../values/duration.ts';
import { EXIT, KedgeError, messageOf } from '../values/errors.ts';
import { abandon } from './apply.ts';
import type { Attempt, ConvergeOptions, ConvergeResult } from './attempt.ts';
import { checkoutOf, pruneRecords, recordsOf, runLockOf } from '../settings/places.ts';
import { reporterFor } from './reporting.ts';
import type { Settings } from '../settings/settings.ts';
import { failure, runStages } from './stages.ts';
import { emptyState, StateFile } from './state.ts';

export type { ConvergeOptions, ConvergeResult };

/** A folder that others use too, such as /tmp, is left as it is: all that kedge puts in it is private. */
function prepareStateFolder(folder: string): void {
  try {
    makePrivateFolder(folder);
    const { mode = 0, uid } = statOf(folder) ?? {};
    if (mode & 0o077 && uid === process.geteuid?.() && listFolder(folder).length === 0) chmodSync(folder, 0o700);
  } catch (cause) {
    const hint = 'Name another with state_dir in the settings.';
    throw new KedgeError(`Cannot use the state folder ${folder}: ${messageOf(cause)}`, { hint, cause });
  }
}

function openAttempt(settings: Settings, options: ConvergeOptions, reporter: Reporter): Attempt {
  const { stateDir, clean, full, trackSubs, timeoutMs } = settings;
  const warn = (message: string): void => {
    reporter.notice('warning', message);
    options.viewer?.warn(message);
  };
  const remote = new Remote(settings.repo, settings);
  const path = checkoutOf(settings, { pin: true });
  const records = recordsOf(stateDir, path);
  // What a person only looks at must not make the agent think that it has dealt with the tip.
  const isReadOnly = options.insteadOfRun !== undefined || (settings.check && options.trigger === 'manual');
  const stored = new StateFile(records, { isReadOnly, warn });
  const repo = remote.address.kind === 'local' ? remote.address.path : withoutCredentials(settings.repo);
  const { owed, newest } = stored.state;
  if (stored.state.repo !== repo) stored.state = { ...emptyState(), repo, owed, newest };
  const checkout = new Checkout(path, { remote, records, clean, full, trackSubs, warn });
  const deadline = startDeadline(timeoutMs, () => {
    abandon(
      attempt,
      new KedgeError(`The run was ended: it took longer than its timeout of ${formatDuration(timeoutMs)}`),
    );
    void reporter.close();
    process.exit(EXIT.failed);
  });
  const attempt = { settings, options, reporter, checkout, stored, deadline, warn };
  return attempt;
}

async function convergeLocked(
  settings: Settings,
  options: ConvergeOptions,
  reporter: Reporter,
): Promise<ConvergeResult> {
  const attempt = openAttempt(settings, options, reporter);
  try {
    const result = await Promise.resolve(attempt)
      .then(options.instead ?? runStages)
      .catch((error: unknown) => {
        attempt.stored.trySave();
        throw error;
      });
    attempt.stored.save();
    if (settings.purge) {
      process.chdir('/');
      attempt.checkout.purge();
      pruneRecords(settings.stateDir);
    }
    return result;
  } finally {
    attempt.deadline.cancel();
  }
}

/**
 * Brings this host to what the repository says, and reports how it went. It never throws. It changes the working folder
 * and the environment, and past the timeout it ends the process: call it once, in a process of its own.
 */
export async function converge(settings: Settings, options: ConvergeOptions): Promise<ConvergeResult> {
  const reporter = options.reporter ?? reporterFor(settings);
  try {
    prepareStateFolder(settings.stateDir);
    const onWait = (holder: number): void => options.viewer?.say(`Waiting for the run in process ${holder} to end.`);
    const lock = await takeLock(runLockOf(settings), settings.timeoutMs, onWait);
    return await convergeLocked(settings, options, reporter).finally(() => lock.release());
  } catch (error) {
    const result = failure(error);
    reporter.notice('error', result.error ?? '');
    options.viewer?.error(error);
    return result;
  } finally {
    if (!options.reporter) await reporter.close();
  }
}
