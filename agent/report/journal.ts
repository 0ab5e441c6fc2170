// What a command does by hand or from a timer would reach the journal only as prose, if at all.
import { statOf } from '../host/files.ts';
import { outputIsJournal } from '../host/systemd.ts';
import type { ReportEvent } from './event.ts';
import { sendToJournalNow } from './sinks/journald.ts';

const JOURNAL_SOCKET = '/run/systemd/journal/socket';

/** Each entry costs a process, so tasks that did not fail are left out, and good runs outside a unit. */
function isWorthAnEntry(event: ReportEvent): boolean {
  return (
    event.event === 'notice' ||
    event.level === 'error' ||
    (event.event === 'run_end' && outputIsJournal())
  );
}

/** It waits, because the process may be about to end. A host without a journal is no fault. */
export function tellJournal(events: readonly ReportEvent[]): void {
  const wanted = events.filter(isWorthAnEntry);
  if (wanted.length === 0 || !statOf(JOURNAL_SOCKET)) return;
  wanted.forEach(sendToJournalNow);
}
