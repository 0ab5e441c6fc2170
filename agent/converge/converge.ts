// The entry for `kedge pull` and for the agent's child process: the lock and the deadline around a
// pass.
import { chmodSync } from 'node:fs';
import type { Note } from '../core/protocol.ts';
import { startDeadline, type Deadline } from '../host/deadline.ts';
import { makePrivateFolder } from '../host/durable.ts';
import { listFolder, statOf } from '../host/files.ts';
import { takeLock } from '../host/lock.ts';
import { outputIsTerminal } from '../report/console-output.ts';
import type { Reporter } from '../report/reporter.ts';
import { errorText } from '../report/task-event.ts';
import { keepSettings } from '../settings/last-good.ts';
import { checkoutOf, pruneRecords, recordsOf, runLockOf } from '../settings/places.ts';
import type { Settings } from '../settings/settings.ts';
import { Checkout } from '../source/checkout/checkout.ts';
import { Remote } from '../source/remote.ts';
import { jobOf } from '../state/failing-jobs.ts';
import { StateStore } from '../state/state-store.ts';
import { reporterFor } from '../state/reporting.ts';
import { formatDuration } from '../values/duration.ts';
import { errorCode, EXIT, KedgeError, messageOf } from '../values/errors.ts';
import type { Attempt, ConvergeOptions, ConvergeResult } from './attempt.ts';
import { faultOf } from './fault.ts';
import { runPass } from './pass.ts';
import { provenSettings, proveSettings } from './proven-settings.ts';

export type { ConvergeOptions, ConvergeResult };

/**
 * A folder that others use too, such as /tmp, is left as it is: all that kedge puts in it is
 * private.
 */
function prepareStateFolder(folder: string): void {
  try {
    makePrivateFolder(folder);
    const { mode = 0, uid } = statOf(folder) ?? {};
    if (mode & 0o077 && uid === process.geteuid?.() && listFolder(folder).length === 0)
      chmodSync(folder, 0o700);
  } catch (cause) {
    // On a full or read-only disk the pass goes on, and says that it cannot store.
    if (['ENOSPC', 'EDQUOT', 'EROFS', 'EPERM'].includes(errorCode(cause) ?? '')) return;
    const hint = 'Name another with state_dir in the settings.';
    throw new KedgeError(`Cannot use the state folder ${folder}: ${messageOf(cause)}`, {
      hint,
      cause,
    });
  }
}

function showNote(note: Note, reporter: Reporter, { viewer }: ConvergeOptions): void {
  const { kind, text } = note;
  if (kind === 'refusal') reporter.commitRefused(note.commit, new KedgeError(text));
  if (kind === 'info' || kind === 'warning') reporter.notice(kind, text);
  if (kind === 'alarm') reporter.notice('error', text);
  if (kind === 'say' || kind === 'info') viewer?.say(text);
  else if (kind === 'warning') viewer?.warn(text);
  else viewer?.error(new KedgeError(text));
}

function remember({ options, stored, checkout, reporter }: Attempt): void {
  const fault = stored.fault ?? reporter.fault;
  options.remember?.({ ...stored.snapshot, records: checkout.options.records, fault });
}

function timeoutError({ timeoutMs }: Settings, { runningTask }: Reporter): KedgeError {
  const cause = `it took longer than its timeout of ${formatDuration(timeoutMs)}`;
  const where = runningTask ? `, and was in the task '${runningTask.name}'` : '';
  return new KedgeError(`The run was ended: ${cause}${where}`, { position: runningTask?.position });
}

/** Reports and stores the timeout, and ends the process. */
function timeOut(attempt: Attempt, error: Error): never {
  const { reporter, options, stored } = attempt;
  options.viewer?.error(error);
  if (!reporter.runEnd({ exitCode: EXIT.failed, error }))
    reporter.notice('error', errorText(error));
  stored.tell({ type: 'timed_out', error: errorText(error) });
  stored.trySave();
  remember(attempt);
  void reporter.close();
  return process.exit(EXIT.failed);
}

function openAttempt(
  settings: Settings,
  options: ConvergeOptions,
  reporter: Reporter,
  deadline: Deadline,
): Attempt {
  const { stateDir, clean, full, trackSubs } = settings;
  const onNote = (note: Note): void => showNote(note, reporter, options);
  const warn = (text: string): void => onNote({ kind: 'warning', text });
  const remote = new Remote(settings.repo, settings);
  const path = checkoutOf(settings, { pin: true });
  const records = recordsOf(stateDir, path);
  // A listing or a manual check must not make the agent think that it has dealt with the tip.
  const isReadOnly =
    options.insteadOfRun !== undefined || (settings.check && options.trigger === 'manual');
  const remembered = options.remembered?.records === records ? options.remembered : undefined;
  const stored = new StateStore(settings, records, { isReadOnly, remembered, onNote });
  const checkout = new Checkout(path, { remote, records, clean, full, trackSubs, warn });
  const attempt: Attempt = {
    settings,
    options,
    reporter,
    checkout,
    stored,
    deadline,
    warn,
    timeOut: (error) => timeOut(attempt, error),
  };
  return attempt;
}

/**
 * Runs a pass. If new settings seem to be why it fails, as with a playbook, an inventory or a
 * password that is not there, it runs another with the last settings that worked.
 */
async function passWithFallbackSettings(
  attempt: Attempt,
  use: (attempt: Attempt) => void,
): Promise<ConvergeResult> {
  const { settings, options } = attempt;
  const proven = options.instead || options.insteadOfRun ? undefined : provenSettings(settings);
  const { result, settingsMayBeAtFault } = await runPass(attempt, {
    hasNewSettings: proven !== undefined,
  });
  const hasRun = (result.status === 'ok' || result.status === 'changed') && !settingsMayBeAtFault;
  if (hasRun && !settings.check && !options.instead) proveSettings(settings);
  if (!proven || !settingsMayBeAtFault || attempt.stored.state.good === undefined) return result;
  // The error itself may quote the settings, and so is not stored.
  const settingsFault = `No commit runs with what ${settings.file} now says to apply`;
  attempt.warn(`${settingsFault}. Going on with what it said before`);
  const second = { ...attempt, settings: proven };
  use(second);
  const { result: older } = await runPass(second, { hasNewSettings: true, settingsFault });
  return older.exitCode === EXIT.ok
    ? { ...older, exitCode: result.exitCode || EXIT.error, error: result.error ?? settingsFault }
    : older;
}

async function convergeLocked(
  settings: Settings,
  options: ConvergeOptions,
  reporter: Reporter,
): Promise<ConvergeResult> {
  let attempt: Attempt | undefined;
  const deadline = startDeadline(settings.timeoutMs, () =>
    attempt?.timeOut(timeoutError(settings, reporter)),
  );
  try {
    attempt = openAttempt(settings, options, reporter, deadline);
    const result = await passWithFallbackSettings(attempt, (other) => (attempt = other));
    if (settings.purge) {
      process.chdir('/');
      attempt.checkout.purge();
      pruneRecords(settings.stateDir);
    }
    const fault = settings.fault ?? attempt.stored.fault;
    return fault === undefined || result.exitCode !== EXIT.ok
      ? result
      : { ...result, exitCode: EXIT.error, error: fault };
  } finally {
    deadline.cancel();
    attempt?.stored.trySave();
    if (attempt) remember(attempt);
  }
}

/**
 * Brings this host to what the repository says, and reports how it went. It never throws. It
 * changes the working folder and the environment, and past the timeout it ends the process: call it
 * once, in a process of its own.
 */
export async function converge(
  settings: Settings,
  options: ConvergeOptions,
): Promise<ConvergeResult> {
  // A command that a person types is no cron line.
  const job = outputIsTerminal() ? undefined : jobOf(settings);
  const reporter = options.reporter ?? reporterFor(settings, { tellsJournal: true, job });
  try {
    if (settings.fault !== undefined && options.viewer) {
      const text = `Going on with the last good settings. ${settings.fault}`;
      showNote({ kind: 'alarm', text }, reporter, options);
    }
    keepSettings(settings, 'read');
    prepareStateFolder(settings.stateDir);
    const onWait = (holder: number): void =>
      options.viewer?.say(`Waiting for the run in process ${holder} to end.`);
    const lock = await takeLock(runLockOf(settings), settings.timeoutMs, onWait);
    return await convergeLocked(settings, options, reporter).finally(() => lock.release());
  } catch (error) {
    const fault = faultOf(error);
    reporter.notice('error', fault.error);
    options.viewer?.error(error);
    return { status: 'failed', ...fault, hasCrashed: true };
  } finally {
    if (!options.reporter) await reporter.close();
  }
}
