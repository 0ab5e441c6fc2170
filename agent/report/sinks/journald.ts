// Journal entries with fields. Node cannot send to journald's datagram socket, so `logger` does,
// one entry a process.
import { runProgram, runProgramSync } from '../../host/programs.ts';
import { ownUnit } from '../../host/systemd.ts';
import { severityOf, type ReportEvent } from '../event.ts';
import { describeEvent, oneLine } from '../text.ts';

const LOGGER_TIMEOUT_MS = 5000;

/**
 * `logger` may have ended before journald can look up its unit. These let `journalctl -u` still
 * find the entry.
 */
function unitFields(): Record<string, string> {
  const unit = ownUnit();
  return unit ? { [unit.user ? 'USER_UNIT' : 'OBJECT_SYSTEMD_UNIT']: unit.name } : {};
}

export function journalEntry(event: ReportEvent): string {
  const own = Object.entries(event).map(
    ([name, value]: [string, unknown]) => [`KEDGE_${name.toUpperCase()}`, value] as const,
  );
  const common = {
    MESSAGE: describeEvent(event),
    PRIORITY: severityOf(event),
    SYSLOG_IDENTIFIER: 'kedge',
    ...unitFields(),
  };
  return [...Object.entries(common), ...own]
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `${name}=${oneLine([value].flat().join('; '))}\n`)
    .join('');
}

export async function sendToJournal(events: readonly ReportEvent[]): Promise<void> {
  for (const event of events) {
    const options = { input: journalEntry(event), timeoutMs: LOGGER_TIMEOUT_MS };
    const { rc, stderr } = await runProgram(['logger', '--journald'], options);
    if (rc !== 0) throw new Error(`logger --journald failed: ${stderr.trim()}`);
  }
}

export function sendToJournalNow(event: ReportEvent): void {
  try {
    runProgramSync(['logger', '--journald'], {
      input: journalEntry(event),
      timeoutMs: LOGGER_TIMEOUT_MS,
    });
  } catch {
    // There is no `logger`. The event is still in the history and the sinks.
  }
}
