// Events as text for people. What a task printed stays text: it can neither start a line nor drive
// a terminal.
import { formatDuration } from '../values/duration.ts';
import type { Counts, ReportEvent } from './event.ts';

/**
 * Control characters but for tab and newline, marks that reorder text, and halves of surrogate
 * pairs.
 */
const UNSAFE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]/gu;

/** Spells out the characters that a terminal or a log reader would act on. */
export function printable(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replaceAll('\r\n', '\n').replace(UNSAFE, (char) => {
    const hex = char.charCodeAt(0).toString(16);
    return hex.length <= 2 ? `\\x${hex.padStart(2, '0')}` : `\\u${hex}`;
  });
}

export function oneLine(text: string): string {
  return printable(text).replaceAll('\n', '\\n');
}

/** Indents a text's later lines, so that they cannot pass for kedge's own output. */
export function indented(text: string, margin: string): string {
  return printable(text).replaceAll('\n', `\n${margin}| `);
}

export function shortCommit(commit: string | null | undefined): string {
  return commit?.slice(0, 8) ?? '-';
}

/** In the host's time zone, to the second. */
export function localTime(time: number | string): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}

export function forTerminal(time: number | string, text: string): string {
  return `${localTime(time).slice(-8)} ${indented(text, ' '.repeat(9))}\n`;
}

export function describeCounts({ ok, changed, skipped, failed }: Counts): string {
  return `ok=${ok} changed=${changed} skipped=${skipped} failed=${failed}`;
}

/** An event as a sentence. An error in it may have several lines. */
export function describeEvent(event: ReportEvent): string {
  const cause = 'error' in event && event.error ? `: ${event.error}` : '';
  const check = 'check' in event && event.check ? ' in check mode' : '';
  switch (event.event) {
    case 'run_start':
      return (
        `run ${event.run} started${check}: ` +
        `commit ${shortCommit(event.commit)}, trigger ${event.trigger}`
      );
    case 'task': {
      const remark =
        event.forgiven ?? (event.corrective ? 'corrective' : event.every_run && 'on every run');
      const place = event.status === 'failed' ? ` (${event.source})` : '';
      return `${event.status}${remark ? ` (${remark})` : ''}: ${event.task}${place}${cause}`;
    }
    case 'run_end': {
      const warnings = (event.warnings ?? []).map((warning) => `\nwarning: ${warning}`).join('');
      const totals = `${describeCounts(event)} in ${formatDuration(event.duration_ms)}`;
      return `run ${event.run} ended ${event.status}${check}: ${totals}${cause}${warnings}`;
    }
    case 'fetch_failed':
      return `fetch failed${cause}`;
    case 'commit_refused':
      return `commit ${shortCommit(event.commit)} refused${cause}`;
    case 'notice':
      return event.message;
  }
}
