// Finds the runs that `kedge rollback` is to undo.
import type { RollbackOrder } from '../core/protocol.ts';
import { History } from '../report/history.ts';
import { shortCommit } from '../report/text.ts';
import { readPause } from '../state/pause.ts';
import { bringsCommit, isAllUndone, readJournals, type Journal } from '../undo/journal.ts';
import { KedgeError } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';

const LIST_HINT = 'To list the runs: kedge history --changed';

function named({ settings }: Attempt, journals: Journal[], wanted: string): Journal {
  const matching = journals.filter(({ run }) => run.startsWith(wanted));
  const run =
    matching.length === 1 ? matching[0]?.run : new History(settings.stateDir).find(wanted).run;
  const journal = journals.find((each) => each.run === run);
  if (!journal) {
    throw new KedgeError(
      `The run ${run} has no journal: it changed nothing that can be undone, or is too old`,
      { hint: LIST_HINT },
    );
  }
  if (journal.isRolledBack && isAllUndone(journal))
    throw new KedgeError(`The run ${run} has already been rolled back`);
  return journal;
}

function latest(journals: Journal[], commit: string | undefined): Journal {
  const journal = journals.find(({ isRolledBack }) => !isRolledBack);
  if (journal && journal.commit === commit) return journal;
  if (!journal)
    throw new KedgeError('There is nothing to roll back: no run with a journal is left');
  throw new KedgeError(
    'There is nothing to roll back: the commit in force has changed nothing that can be undone',
    {
      hint:
        `The last run that did is of the commit ${shortCommit(journal.commit)}: ` +
        `kedge rollback ${journal.run}`,
    },
  );
}

/** This run and the earlier tries of its commit, since the host left the commit before. */
function triesOf(journals: readonly Journal[], last: Journal): Journal[] {
  const earlier = journals.slice(journals.indexOf(last));
  const end = earlier.findIndex(({ commit, from }) => from !== last.from || commit === last.from);
  const since = end < 0 ? earlier : earlier.slice(0, end);
  return since.filter(({ commit, isRolledBack }) => commit === last.commit && !isRolledBack);
}

/** Not after a run with other tags or playbooks, as from a cron line, and not during a pause. */
function mayRunAfterwards({ settings, stored }: Attempt): boolean {
  const isSameSelection = stored.state.selections[0]?.key === stored.policy.selection;
  return isSameSelection && !readPause(settings.stateDir);
}

/**
 * With no run named, it takes the last one that changed files. If that run brought a new commit, it
 * also takes the earlier tries of that commit.
 */
export function rollbackOrder(
  attempt: Attempt,
  wanted: string | undefined,
): RollbackOrder | 'finish' {
  const { undoing, tried } = attempt.stored.state;
  if (undoing && (wanted === undefined || undoing.runs.some((run) => run.startsWith(wanted))))
    return 'finish';
  if (undoing)
    throw new KedgeError('An earlier rollback was cut short', {
      hint: 'Finish it first: kedge rollback',
    });
  const journals = readJournals(attempt.checkout.options.records);
  const journal =
    wanted === undefined ? latest(journals, tried?.commit) : named(attempt, journals, wanted);
  const { commit, from, run, playbooks } = journal;
  const leavesCommit = bringsCommit(journal) && commit === tried?.commit;
  const undone = leavesCommit && wanted === undefined ? triesOf(journals, journal) : [journal];
  return {
    commit,
    runs: undone.map((each) => each.run),
    playbooks,
    leaves: leavesCommit ? { run, back: from } : undefined,
    mayRun: mayRunAfterwards(attempt),
  };
}
