// Turns the engine's events into reported ones. All free text passes through `reportable`.
import type { Outcome, TaskEnd } from '../engine/events.ts';
import { toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { formatPosition, KedgeError, messageOf, type Position } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { Output } from './console-output.ts';
import { printDifferences } from './console-results.ts';
import type { TaskFields } from './event.ts';
import { mask } from './mask.ts';
import { printable } from './text.ts';

const LONGEST_TEXT = 4000;

/**
 * Masks a text, escapes its control characters and shortens it. Masking comes first: half a secret
 * would not be found.
 */
export function reportable(text: string): string {
  const safe = printable(mask(text));
  if (safe.length <= LONGEST_TEXT) return safe;
  return printable(`${safe.slice(0, LONGEST_TEXT / 2)} [...] ${safe.slice(-LONGEST_TEXT / 2)}`);
}

/** A file in the checkout, which is the current folder, is named as it is in the repository. */
export function sourceOf(position: Position): string {
  const place = formatPosition(position);
  const folder = `${process.cwd()}/`;
  return place.startsWith(folder) ? place.slice(folder.length) : place;
}

/**
 * An error with its place and its hint. It has no excerpt, since a file may hold unmarked secrets.
 */
export function errorText(error: unknown): string {
  const { position, hint } =
    error instanceof KedgeError ? error : { position: undefined, hint: undefined };
  const place = position ? ` (at ${sourceOf(position)})` : '';
  return reportable(messageOf(error) + place + (hint ? `\n${hint}` : ''));
}

function failureText(result: Dict): string {
  const item = toList(result.get('results')).find(
    (entry) => entry instanceof Dict && entry.get('failed') === true,
  );
  const parts = ['censored', 'msg', 'hint', 'stderr'].map((name) =>
    str(result.get(name) ?? '').trim(),
  );
  return [...parts, item instanceof Dict ? failureText(item) : '']
    .filter((part) => part !== '')
    .join(': ');
}

/** What `--diff` shows of a task, or of one item of its loop. */
export function diffText(outcome: Outcome): string {
  const parts: string[] = [];
  printDifferences(new Output({ mask, write: (text) => parts.push(text) }), outcome);
  return parts.join('');
}

export function taskFields({ task, status, result, forgiven, durationMs }: TaskEnd): TaskFields {
  const failed = status === 'failed' || status === 'unreachable';
  return {
    task: reportable(task.name),
    module: task.module,
    source: printable(sourceOf(task.position)),
    status: failed ? 'failed' : status,
    duration_ms: Math.round(durationMs),
    corrective: false,
    handler: task.isHandler || undefined,
    error: failed ? reportable(failureText(result) || 'the task failed') : undefined,
    forgiven,
  };
}
