// What `kedge history` and `kedge show` print.
import { formatDuration } from '../values/duration.ts';
import type { ReportEvent } from './event.ts';
import type { RunRecord } from './history.ts';
import { describeEvent, forTerminal, localTime, shortCommit } from './text.ts';

const HEADINGS = [
  'RUN',
  'STARTED',
  'COMMIT',
  'TRIGGER',
  'STATUS',
  'OK',
  'CHANGED',
  'SKIPPED',
  'FAILED',
  'TOOK',
];

export function historyTable(runs: readonly RunRecord[]): string {
  const rows = runs.map(
    ({
      run,
      started,
      commit,
      trigger,
      status,
      check,
      ok,
      changed,
      skipped,
      failed,
      duration_ms,
    }) => [
      run,
      localTime(started),
      shortCommit(commit),
      trigger,
      check ? `${status} (check)` : status,
      ...[ok, changed, skipped, failed].map(String),
      formatDuration(duration_ms),
    ],
  );
  const table = [HEADINGS, ...rows];
  const widths = HEADINGS.map((_, column) =>
    Math.max(...table.map((row) => row[column]?.length ?? 0)),
  );
  return table
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}

/** One line for each event, and what a task changed under it. */
export function eventLines(events: readonly ReportEvent[]): string {
  const detail = (event: ReportEvent): string =>
    'detail' in event && event.detail ? `\n${event.detail.trimEnd()}` : '';
  return events
    .map((event) => forTerminal(event.time, describeEvent(event) + detail(event)))
    .join('');
}
