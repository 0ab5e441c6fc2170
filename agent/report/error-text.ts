import { readFileSync } from 'node:fs';
import { KedgeError, messageOf, type Position } from '../values/errors.ts';
import { mask } from './mask.ts';

const LINES_BEFORE = 2;
const WIDEST = 160;

/** The lines that lead up to a position, with a caret under it. */
function excerpt({ file, line, column = 1 }: Position): string[] {
  if (line === undefined) return [];
  let text: string;
  try {
    text = readFileSync(file, 'utf8').replace(/^\ufeff/, '');
  } catch {
    return [];
  }
  const lines = text.split(/\r?\n/);
  // The lines of a vault or of UTF-16 would show nothing that helps.
  if (text.startsWith('$ANSIBLE_VAULT') || text.includes('\0') || line > lines.length) return [];
  const first = Math.max(1, line - LINES_BEFORE);
  const gutter = (label: string): string => `  ${label.padStart(String(line).length)} | `;
  const shown = lines
    .slice(first - 1, line)
    .map((content, at) => gutter(String(first + at)) + mask(content).slice(0, WIDEST));
  return [...shown, `${gutter('')}${' '.repeat(Math.min(column - 1, WIDEST))}^`];
}

/** Where an error is, and its hint. Empty if it has neither. */
export function describePlace({ position, hint }: Pick<KedgeError, 'position' | 'hint'>): string[] {
  const place =
    position &&
    [position.file, position.line, position.column].filter((part) => part !== undefined);
  return [
    ...(place ? [`  at ${place.join(':')}`, ...excerpt(position)] : []),
    ...(hint ? [`  ${hint}`] : []),
  ];
}

/** An error for people: cause, file, line, excerpt and hint. KEDGE_DEBUG adds the stack. */
export function describeError(error: unknown): string {
  const place = error instanceof KedgeError ? describePlace(error) : [];
  const stack = process.env.KEDGE_DEBUG && error instanceof Error ? [error.stack] : [];
  return [mask(messageOf(error)), ...place, ...stack].join('\n');
}
