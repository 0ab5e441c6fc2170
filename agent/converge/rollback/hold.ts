// How a rollback changes the state: what is to be undone, and which commit the host is on afterwards.
import type { Attempt } from '../attempt.ts';
import type { State } from '../state.ts';
import { readJournals, type Journal } from '../../undo/journal.ts';

/** The runs since the host left a commit, newest first, that have not been rolled back. */
export function journalsSince(journals: readonly Journal[], left: string | undefined): Journal[] {
  const end = journals.findIndex(({ commit, from }) => from !== left || commit === left);
  return journals.slice(0, end < 0 ? undefined : end).filter(({ isRolledBack }) => !isRolledBack);
}

/** Stores the intent, so that a rollback which is killed is finished by the next start. */
export function beginRollback({ stored }: Attempt, commit: string, journals: readonly Journal[]): void {
  stored.state.undoing = { commit, runs: journals.map(({ run }) => run), playbooks: journals[0]?.playbooks ?? [] };
  stored.state.retryAt = Date.now();
  stored.trySave();
}

/** Takes the host back to the commit before, if it had one, and keeps it from this one. */
export function hold(state: State, commit: string, back: string | undefined, reason: string): void {
  state.held = { commit, reason };
  state.good = back;
  state.tried = back === undefined ? undefined : { commit: back, status: 'changed', time: Date.now(), failures: 0 };
  // It stays a candidate, in case it is released, and has had its soak.
  const sighting = { commit, seenAt: 0, time: state.newest?.time ?? 0, trees: [], brings: [commit], reverts: [] };
  state.sightings = [sighting, ...state.sightings.filter((other) => other.commit !== commit)];
}

/** For `on_failure: rollback`. */
export function giveUpOn(attempt: Attempt, commit: string, run: string | undefined): void {
  const { state } = attempt.stored;
  const since = journalsSince(readJournals(attempt.checkout.options.records), state.good);
  // A commit that did well was left by choice, as with a force push back to an older one.
  const journals = since.filter((journal) => !state.succeeded?.includes(journal.commit));
  hold(state, commit, state.good, `its run ${run} failed, and was rolled back`);
  beginRollback(attempt, commit, journals);
}
