// What `kedge rollback` does once it holds the run lock.
import { History } from '../../report/history.ts';
import { shortCommit } from '../../report/text.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import type { Attempt, ConvergeResult } from '../attempt.ts';
import { beginRollback, hold, journalsSince } from './hold.ts';
import { bringsCommit, readJournals, type Journal } from '../../undo/journal.ts';
import { runRollback } from './rollback.ts';

const LIST_HINT = 'To list the runs: kedge history --changed';

function named({ settings }: Attempt, journals: Journal[], wanted: string): Journal {
  const matching = journals.filter(({ run }) => run.startsWith(wanted));
  const run = matching.length === 1 ? matching[0]?.run : new History(settings.stateDir).find(wanted).run;
  const journal = journals.find((each) => each.run === run);
  if (!journal) {
    throw new KedgeError(`The run ${run} has no journal: it changed no file, or is too old`, { hint: LIST_HINT });
  }
  if (journal.isRolledBack && journal.entries.every(({ isUndone }) => isUndone))
    throw new KedgeError(`The run ${run} has already been rolled back`);
  return journal;
}

function latest(journals: Journal[], commit: string | undefined): Journal {
  const journal = journals.find(({ isRolledBack }) => !isRolledBack);
  if (journal && journal.commit === commit) return journal;
  if (!journal) throw new KedgeError('There is nothing to roll back: no run with a journal is left');
  throw new KedgeError('There is nothing to roll back: the commit in force has changed no file', {
    hint: `The last run that did is of the commit ${shortCommit(journal.commit)}: kedge rollback ${journal.run}`,
  });
}

/** With no run named it takes the last that changed files, and the earlier tries of a commit that it brought. */
export async function rollBack(attempt: Attempt, wanted: string | undefined): Promise<ConvergeResult> {
  const { state } = attempt.stored;
  if (state.undoing) {
    const isMeant = wanted === undefined || state.undoing.runs.some((run) => run.startsWith(wanted));
    const result = await runRollback(attempt, 'manual');
    if (isMeant) return result;
  }
  const journals = readJournals(attempt.checkout.options.records);
  const current = state.tried?.commit;
  const journal = wanted === undefined ? latest(journals, current) : named(attempt, journals, wanted);
  const { commit, from, run } = journal;
  const leavesCommit = bringsCommit(journal) && commit === current;
  const tries = journalsSince(journals.slice(journals.indexOf(journal)), from).filter((each) => each.commit === commit);
  if (leavesCommit) hold(state, commit, from, `its run ${run} was rolled back by hand`);
  beginRollback(attempt, commit, leavesCommit && wanted === undefined ? tries : [journal]);
  return runRollback(attempt, 'manual');
}

/** Lets the held commit be applied again. */
export function release({ stored: { state }, reporter, options }: Attempt): ConvergeResult {
  if (!state.held) throw new KedgeError('No commit is held');
  const message = `The commit ${shortCommit(state.held.commit)} is released, and the next run may apply it`;
  [state.held, state.retryAt] = [undefined, Date.now()];
  reporter.notice('info', message);
  options.viewer?.say(message);
  return { status: 'skipped', exitCode: EXIT.ok };
}
