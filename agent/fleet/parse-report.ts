// Any host, or whoever has broken into one, can write a report. Only known fields get through, as
// short printable text.
import { printable } from '../report/text.ts';
import { LONGEST_TEXT, MOST_LISTED, REPORT_VERSION, type HostReport } from './report.ts';

type Fields = Partial<Record<string, unknown>>;

const LONGEST_WORD = 255;
const LONGEST_SILENCE_S = 366 * 86_400;

function fieldsOf(value: unknown): Fields | null {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : null;
}

function text(value: unknown): string {
  return typeof value === 'string' ? printable(value.slice(0, LONGEST_TEXT)) : '';
}

function line(value: unknown): string {
  return text(value)
    .replace(/[\n\t]/g, ' ')
    .slice(0, LONGEST_WORD);
}

function count(value: unknown, most = Number.MAX_SAFE_INTEGER): number {
  return typeof value === 'number' && value >= 0 ? Math.min(Math.floor(value), most) : 0;
}

function commitId(value: unknown): string | null {
  return typeof value === 'string' && /^[0-9a-f]{40}$/.test(value) ? value : null;
}

function time(value: unknown): string | null {
  const parsed = typeof value === 'string' ? Date.parse(value) : Number.NaN;
  return Number.isNaN(parsed) ? null : new Date(parsed).toISOString();
}

function listOf<Item>(value: unknown, read: (item: unknown) => Item | null): Item[] {
  const items: unknown[] = Array.isArray(value) ? value.slice(0, MOST_LISTED) : [];
  return items.map(read).filter((item) => item !== null);
}

function parseJson(content: Buffer): Fields | null {
  try {
    return fieldsOf(JSON.parse(content.toString()));
  } catch {
    return null;
  }
}

/** Throws the reason why it is no report. */
export function parseReport(content: Buffer): HostReport {
  const fields = parseJson(content);
  if (typeof fields?.version === 'number' && fields.version > REPORT_VERSION)
    throw new Error('it is from a newer kedge');
  const sentAt = time(fields?.time);
  // Without its troubles it would pass for well.
  if (fields?.version !== REPORT_VERSION || !Array.isArray(fields.troubles) || sentAt === null)
    throw new Error('it is damaged');
  const run = fieldsOf(fields.last_run);
  const failure = fieldsOf(fields.failure);
  const waiting = fieldsOf(fields.waiting);
  const facts = Object.entries(fieldsOf(fields.facts) ?? {}).slice(0, MOST_LISTED);
  return {
    name: line(fields.name),
    host: line(fields.host),
    time: sentAt,
    silent_after_s: count(fields.silent_after_s, LONGEST_SILENCE_S),
    kedge: line(fields.kedge),
    commit: commitId(fields.commit),
    troubles: listOf(fields.troubles, line),
    last_run: run && {
      status: line(run.status),
      ended: time(run.ended) ?? sentAt,
      ok: count(run.ok),
      changed: count(run.changed),
      skipped: count(run.skipped),
      failed: count(run.failed),
    },
    failure: failure && {
      commit: commitId(failure.commit),
      task: line(failure.task) || null,
      source: line(failure.source) || null,
      error: text(failure.error),
    },
    details: listOf(fields.details, text),
    waiting: waiting && {
      commit: commitId(waiting.commit) ?? '',
      reason: line(waiting.reason),
      until: time(waiting.until),
      awaited: listOf(waiting.awaited, line),
    },
    applied: listOf(fields.applied, commitId),
    failed: listOf(fields.failed, commitId),
    facts: Object.fromEntries(facts.map(([name, value]) => [line(name), line(value)])),
  };
}
