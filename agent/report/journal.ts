// Sends a command's events to the journal with their fields. Its console output would get there
// only as text, if at all.
import { statOf } from '../host/files.ts';
import { outputIsJournal } from '../host/systemd.ts';
import type { ReportEvent } from './event.ts';
import { sendToJournalNow } from './sinks/journald.ts';

const JOURNAL_SOCKET = '/run/systemd/journal/socket';

/**
 * Each entry costs a process. Left out are tasks that did not fail, and good runs outside a unit.
 */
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
