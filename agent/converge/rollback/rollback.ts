// Carries out the rollback that the state asks for: the files, then the checkout, then the handlers.
import type { OwedHandler } from '../../engine/run-types.ts';
import { runSite } from '../../engine/run.ts';
import type { Trigger } from '../../report/event.ts';
import { errorText } from '../../report/task-event.ts';
import { shortCommit } from '../../report/text.ts';
import { Dict } from '../../values/dict.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import type { Attempt, ConvergeResult } from '../attempt.ts';
import { afterRollback } from '../../drift/record.ts';
import { checkOut, load } from '../prepare.ts';
import { recordEnd } from '../record.ts';
import { RecordedRun } from '../recorded-run.ts';
import { describeHold } from '../state.ts';
import { bringsCommit, logOf, readJournals, type Journal } from '../../undo/journal.ts';
import { undoJournal } from '../../undo/restore.ts';

/** Of each kind of line, in the reports. A person who is watching sees all. */
const MOST_REPORTED = 50;

function tell({ reporter, options }: Attempt, level: 'info' | 'warn', lines: readonly string[]): void {
  const more = lines.length > MOST_REPORTED ? [`... and ${lines.length - MOST_REPORTED} more`] : [];
  for (const line of [...lines.slice(0, MOST_REPORTED), ...more]) reporter.notice(level, line);
  for (const line of lines) options.viewer?.say(line);
}

/** A rollback counts as a task, or its run would end `ok` though it changed files. */
function reportAsTask({ reporter }: Attempt, { folder }: Journal, durationMs: number): void {
  const position = { file: logOf(folder) };
  const task = { name: 'Put the files back', module: 'rollback', position, role: undefined, isHandler: false };
  const outcome = { task, host: '', status: 'changed', result: new Dict(), alwaysShown: false } as const;
  reporter.emit({ type: 'task_end', ...outcome, looped: false, durationMs });
}

/** Gives how many paths were left as they are. */
function undoFiles(attempt: Attempt, journals: readonly Journal[]): number {
  const { stored } = attempt;
  const started = performance.now();
  const undone = new Map<string, string>();
  const left = new Map<string, string>();
  for (const journal of journals) {
    const keyOf = ({ host, play, name }: OwedHandler): string => JSON.stringify([host, play, name]);
    undoJournal(journal, {
      owe(handlers) {
        const fresh = handlers.filter((debt) => !stored.state.owed.some((owed) => keyOf(owed) === keyOf(debt)));
        stored.state.owed.push(...fresh.map((debt) => ({ ...debt, playbooks: journal.playbooks })));
        if (fresh.length > 0) stored.trySave();
      },
      done({ path, before }, problem) {
        attempt.deadline.check();
        if (problem === undefined) undone.set(path, `${before.type === 'absent' ? 'removed' : 'restored'}: ${path}`);
        else left.set(path, `left as it is: ${path}: ${problem}`);
      },
    });
  }
  tell(
    attempt,
    'info',
    [...undone].flatMap(([path, line]) => (left.has(path) ? [] : line)),
  );
  if (journals[0] && undone.size > 0) reportAsTask(attempt, journals[0], performance.now() - started);
  tell(attempt, 'warn', [...left.values()]);
  const opaque = new Set(journals.toReversed().flatMap((journal) => journal.opaque));
  tell(
    attempt,
    'warn',
    [...opaque].map((change) => `cannot be undone: ${change}`),
  );
  return left.size;
}

/** Runs those of the owed handlers that a commit has. Gives whether none failed. */
async function runHandlers(attempt: Attempt, commit: string, playbooks: string[]): Promise<boolean> {
  const { settings, options } = attempt;
  await checkOut({ ...attempt, options: {} }, commit);
  if (attempt.stored.state.owed.length === 0) return true;
  const { site } = await load(
    {
      ...attempt,
      settings: options.instead && settings.playbooks.length === 0 ? { ...settings, playbooks } : settings,
      options: { fetch: false, request: { ...options.request, handlersOnly: true } },
    },
    commit,
  );
  return (await runSite(site, new RecordedRun(attempt, commit, site))).exitCode === EXIT.ok;
}

/** The handlers are those of the commit that the host goes back to. One that it lacks is taken from the undone commit. */
async function payHandlers(attempt: Attempt, undone: string, playbooks: string[]): Promise<string | undefined> {
  const { stored } = attempt;
  const back = stored.state.tried?.commit ?? undone;
  try {
    let isWell = await runHandlers(attempt, back, playbooks);
    if (isWell && back !== undone && stored.state.owed.length > 0) {
      isWell = await runHandlers(attempt, undone, playbooks).finally(() => checkOut({ ...attempt, options: {} }, back));
    }
    const owed = stored.state.owed.map(({ name }) => name).join(', ');
    return isWell ? undefined : `The rollback's handlers did not all run well. Still owed: ${owed}`;
  } catch (error) {
    return `The rollback's handlers could not be run: ${errorText(error)}`;
  }
}

/** It reports as part of the run in progress. Gives what went wrong, if anything. */
export async function finishRollback(attempt: Attempt): Promise<string | undefined> {
  const { stored, checkout, reporter } = attempt;
  const { state } = stored;
  if (!state.undoing) return undefined;
  const { commit, runs, playbooks } = state.undoing;
  const { records } = checkout.options;
  const journals = readJournals(records).filter(({ run }) => runs.includes(run));
  const what = runs.length > 0 ? `run ${runs.join(', ')}` : 'a run that changed nothing';
  tell(attempt, 'info', [`Rolling back ${what} of the commit ${shortCommit(commit)}`]);
  const left = undoFiles(attempt, journals);
  const error = await payHandlers(attempt, commit, playbooks);
  const held = state.held?.commit === commit ? state.held : undefined;
  afterRollback(records, {
    from: held && journals.findLast(bringsCommit)?.folder,
    paths: readJournals(records).flatMap(({ run, entries }) =>
      runs.includes(run) ? entries.flatMap(({ path, isUndone }) => (isUndone ? path : [])) : [],
    ),
    run: reporter.run ?? '',
  });
  [state.undoing, state.retryAt, state.paying] = [undefined, undefined, undefined];
  const back = state.tried?.commit;
  if (back !== undefined && (error !== undefined || state.tried?.failures))
    recordEnd(attempt, back, { status: 'failed', exitCode: EXIT.failed, error: error ?? state.tried?.error });
  stored.trySave();
  tell(attempt, 'warn', [
    ...(error === undefined ? [] : [error]),
    held ? describeHold(held) : 'The next run applies the repository again. To keep it from that: kedge pause',
  ]);
  return error ?? (left > 0 ? `The rollback left ${left} of the run's paths as they are` : undefined);
}

/** A rollback as a run of its own. */
export async function runRollback(attempt: Attempt, trigger: Trigger): Promise<ConvergeResult> {
  const { reporter, stored } = attempt;
  const commit = stored.state.tried?.commit;
  reporter.runStart({ trigger, commit });
  const error = await finishRollback(attempt).catch(errorText);
  const exitCode = error === undefined ? EXIT.ok : EXIT.failed;
  const record = reporter.runEnd({ exitCode, error: error === undefined ? undefined : new KedgeError(error) });
  return { status: record?.status ?? 'failed', exitCode, commit, error };
}
