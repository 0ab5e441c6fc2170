// Describes the drift that a change is about to repair, for `kedge show`.
import { structuredPatch } from 'diff';
import type { FileChange } from '../host/changes.ts';
import { differencesOf } from '../host/differences.ts';
import { lstatOf } from '../host/files.ts';
import { mask } from '../report/mask.ts';
import type { Fields } from '../values/convert.ts';
import { learnUnmetSecrets, MASK } from '../values/secrets.ts';

/**
 * Masks the old text in the place of a secret. It may be a mistyped or replaced secret, which kedge
 * does not know and so would not mask.
 */
function withoutNearSecrets(lines: string[], starts: string[]): string[] {
  if (starts.length === 0) return lines;
  return lines.map((line) => {
    const start = starts.find((each) => line.startsWith(`-${each}`));
    return start === undefined ? line : `-${start}${MASK}`;
  });
}

function contentLines(found: string, wanted: string): string[] {
  const startsIn = (lines: string[]): string[] =>
    lines.flatMap((line) =>
      line.startsWith('+') && line.includes(MASK) ? line.slice(1, line.indexOf(MASK)) : [],
    );
  const patch = structuredPatch('', '', mask(found), mask(wanted), '', '', {
    context: 0,
    maxEditLength: 500,
  });
  if (!patch) return ['most of it was different'];
  const lines = patch.hunks.flatMap((hunk) => [`@@ line ${hunk.newStart}`, ...hunk.lines]);
  return withoutNearSecrets(lines, startsIn(lines));
}

function linesOf({ before, after, prepared }: Fields): string[] {
  if (typeof prepared === 'string') return [prepared.trim()];
  if (typeof before === 'string' && typeof after === 'string') return contentLines(before, after);
  const found = before as Record<string, unknown> | undefined;
  const wanted = after as Record<string, unknown> | undefined;
  const shown = (value: unknown): string =>
    typeof value === 'string' ? value : JSON.stringify(value);
  return Object.entries(wanted ?? {})
    .filter(([name, value]) => value !== found?.[name])
    .map(([name, value]) => `${name} was ${shown(found?.[name])}, and is set to ${shown(value)}`);
}

export function describeDrift(change: FileChange, hidesContent: boolean): string {
  const { path } = change;
  if (!lstatOf(path)) return `${path} was missing`;
  if (change.kind === 'remove') return `${path} had appeared`;
  if (change.kind === 'write' && hidesContent)
    return `${path} had other content, which is not shown`;
  // The file on the host may hold a secret that this run has not needed yet.
  learnUnmetSecrets();
  return [`${path}:`, ...differencesOf(change).flatMap(linesOf)].join('\n');
}
