// The step `undo`: the files and settings of the journals, then the checkout, then the handlers.
import { activeHold } from '../core/commits.ts';
import { owedNames } from '../core/owed.ts';
import type { Outcome, Action } from '../core/protocol.ts';
import type { Undoing } from '../core/state.ts';
import { describeHold } from '../core/messages.ts';
import { afterRollback } from '../drift/record.ts';
import { runSite } from '../engine/run.ts';
import { errorText } from '../report/task-event.ts';
import { shortCommit } from '../report/text.ts';
import { bringsCommit, logOf, readJournals, type Journal } from '../undo/journal.ts';
import { undoJournal } from '../undo/restore.ts';
import { Dict } from '../values/dict.ts';
import { EXIT, KedgeError } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import { checkOut, load } from './prepare.ts';
import { RecordedRun } from './recorded-run.ts';

/** Lines of each kind in the reports. The terminal shows all. */
const MOST_REPORTED = 50;

function report(
  { reporter, options }: Attempt,
  level: 'info' | 'warn',
  lines: readonly string[],
): void {
  const more = lines.length > MOST_REPORTED ? [`... and ${lines.length - MOST_REPORTED} more`] : [];
  for (const line of [...lines.slice(0, MOST_REPORTED), ...more]) reporter.notice(level, line);
  for (const line of lines) options.viewer?.say(line);
}

/** A rollback counts as a task, or its run would end `ok` though it changed files. */
function reportAsTask({ reporter }: Attempt, { folder }: Journal, durationMs: number): void {
  const position = { file: logOf(folder) };
  const task = {
    name: 'Put the files back',
    module: 'rollback',
    position,
    role: undefined,
    isHandler: false,
  };
  const outcome = {
    task,
    host: '',
    status: 'changed',
    result: new Dict(),
    alwaysShown: false,
  } as const;
  reporter.emit({ type: 'task_end', ...outcome, looped: false, durationMs });
}

/** Returns how many paths and settings could not be restored. */
function undoChanges(attempt: Attempt, journals: readonly Journal[]): number {
  const { stored, deadline } = attempt;
  const started = performance.now();
  const undone = new Map<string, string>();
  const left = new Map<string, string>();
  const note = (subject: string, verb: string, problem: string | undefined): void => {
    deadline.check();
    if (problem === undefined) undone.set(subject, `${verb}: ${subject}`);
    else left.set(subject, `left as it is: ${subject}: ${problem}`);
  };
  for (const journal of journals) {
    undoJournal(journal, {
      owe(handlers) {
        stored.tell({
          type: 'owed',
          entries: handlers.map((handler) => ({ ...handler, playbooks: journal.playbooks })),
        });
        stored.trySave();
      },
      done: ({ path, before }, problem) =>
        note(path, before.type === 'absent' ? 'removed' : 'restored', problem),
      doneSetting: ({ subject }, problem) => note(subject, 'restored', problem),
    });
  }
  const restored = [...undone].flatMap(([subject, line]) => (left.has(subject) ? [] : line));
  report(attempt, 'info', restored);
  if (journals[0] && undone.size > 0)
    reportAsTask(attempt, journals[0], performance.now() - started);
  report(attempt, 'warn', [...left.values()]);
  const opaque = new Set(journals.toReversed().flatMap((journal) => journal.opaque));
  const lasting = [...opaque].map((change) => `cannot be undone: ${change}`);
  report(attempt, 'warn', lasting);
  return left.size;
}

/** Runs the owed handlers that a commit defines. Returns whether none failed. */
async function runHandlers(
  attempt: Attempt,
  commit: string,
  playbooks: readonly string[],
): Promise<boolean> {
  const { settings, options } = attempt;
  await checkOut({ ...attempt, options: {} }, commit);
  if (owedNames(attempt.stored.state.owed).length === 0) return true;
  const takesPlaybooks = options.instead && settings.playbooks.length === 0;
  const { site } = await load(
    {
      ...attempt,
      settings: takesPlaybooks ? { ...settings, playbooks: [...playbooks] } : settings,
      options: { fetch: false, request: { ...options.request, handlersOnly: true } },
    },
    commit,
  );
  return (await runSite(site, new RecordedRun(attempt, commit, site))).exitCode === EXIT.ok;
}

/**
 * Runs the handlers of the commit that the host goes back to. One that it lacks is taken from the
 * undone commit.
 */
async function runOwedHandlers(
  attempt: Attempt,
  { commit: undone, playbooks }: Undoing,
): Promise<string | undefined> {
  const back = attempt.stored.state.tried?.commit ?? undone;
  try {
    let isWell = await runHandlers(attempt, back, playbooks);
    if (isWell && back !== undone && owedNames(attempt.stored.state.owed).length > 0) {
      isWell = await runHandlers(attempt, undone, playbooks).finally(() =>
        checkOut({ ...attempt, options: {} }, back),
      );
    }
    const owed = owedNames(attempt.stored.state.owed).join(', ');
    return isWell ? undefined : `The rollback's handlers did not all run well. Still owed: ${owed}`;
  } catch (error) {
    return `The rollback's handlers could not be run: ${errorText(error)}`;
  }
}

async function rollBack(
  attempt: Attempt,
  undoing: Undoing,
): Promise<{ error?: string; handlersFailed?: boolean }> {
  const { stored, checkout, reporter } = attempt;
  const { commit, runs } = undoing;
  const { records } = checkout.options;
  const readOwn = (): Journal[] => readJournals(records).filter(({ run }) => runs.includes(run));
  const journals = readOwn();
  const what =
    journals.length > 0
      ? `run ${journals.map(({ run }) => run).join(', ')}`
      : 'a run that changed nothing';
  report(attempt, 'warn', [`Rolling back ${what} of the commit ${shortCommit(commit)}`]);
  const left = undoChanges(attempt, journals);
  const error = await runOwedHandlers(attempt, undoing);
  const hasLeft = stored.state.tried?.commit !== commit;
  afterRollback(records, {
    from: hasLeft ? journals.findLast(bringsCommit)?.folder : undefined,
    paths: readOwn().flatMap(({ entries }) =>
      entries.flatMap(({ path, isUndone }) => (isUndone ? path : [])),
    ),
    run: reporter.run ?? '',
  });
  const hold = hasLeft ? activeHold(stored.state) : undefined;
  const next = hold
    ? describeHold(hold)
    : 'The next run applies the repository again. To keep it from that: kedge pause';
  report(attempt, 'warn', error === undefined ? [next] : [error, next]);
  if (error !== undefined) return { error, handlersFailed: true };
  return left > 0 ? { error: `The rollback left ${left} of the run's paths as they are` } : {};
}

export async function undo(
  attempt: Attempt,
  { undoing, isPartOfRun }: Extract<Action, { kind: 'undo' }>,
): Promise<Outcome> {
  const { reporter, stored, options } = attempt;
  if (!isPartOfRun)
    reporter.runStart({ trigger: options.trigger, commit: stored.state.tried?.commit });
  const { error, handlersFailed } = await rollBack(attempt, undoing).catch((cause: unknown) => {
    attempt.warn(`The rollback failed: ${errorText(cause)}`);
    return { error: errorText(cause), handlersFailed: true };
  });
  const fault = error === undefined ? undefined : { error, exitCode: EXIT.failed };
  const ending = {
    exitCode: fault?.exitCode ?? EXIT.ok,
    error: fault && new KedgeError(fault.error),
  };
  const record = isPartOfRun ? undefined : reporter.runEnd(ending);
  return { type: 'undone', fault, handlersFailed, hasChanged: record?.status === 'changed' };
}
