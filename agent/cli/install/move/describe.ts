// Shows a move before it is made.
import { formatDuration } from '../../../values/duration.ts';
import { formatPosition } from '../../../values/errors.ts';
import type { Settings } from '../../../settings/settings.ts';
import type { Value } from '../../../values/value.ts';
import { untrackedFiles } from '../old-checkouts.ts';
import { entryFor } from '../settings-text.ts';
import type { Target } from '../target.ts';
import { safeToShow } from './find.ts';
import type { Move } from './plan-move.ts';

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...lines.map((line) => `  ${line}`)];
}

function checkoutLines({ machine }: Target, { user }: Move, { checkout }: Settings): string[] {
  const info = checkout === undefined ? undefined : machine.stat(checkout, user);
  if (checkout === undefined || !info) return [];
  const untracked = untrackedFiles(machine, checkout, user);
  const kept = untracked.length === 0 ? '' : `, with what is not in git: ${untracked.join(', ')}`;
  return [`The checkout stays in ${checkout}${kept}`];
}

function changes({ machine }: Target, move: Move, settings: Settings): string[] {
  const { pollMs, checkout } = settings;
  const traces = move.jobs.map(({ trace }) => trace);
  const notes = traces.flatMap(({ notes, extras }) => [
    ...notes,
    ...extras.map(({ text, position }) => `dropped, from ${formatPosition(position)}: ${text}`),
  ]);
  if (move.mode === 'agent' && pollMs !== null)
    notes.unshift(
      `each push is applied within ${formatDuration(pollMs)}, and there is a run at each start`,
    );
  const isOpen = ((checkout && machine.stat(checkout, move.user)?.mode) || 0) & 0o077;
  if (isOpen) notes.push(`only ${move.user.name} will be able to read the checkout`);
  return [...new Set(notes)].map((note) => `- ${note}`);
}

/** `keys` are the move's, under those of the flags. */
export function describeMove(
  target: Target,
  move: Move,
  keys: ReadonlyMap<string, Value | undefined>,
  settings: Settings,
): string[] {
  const entries = [...keys].flatMap(([key, value]) =>
    value === undefined ? [] : entryFor(key, value).trimEnd().split('\n'),
  );
  const variables = Object.entries(move.variables).map(([name, value]) => `${name}=${value}`);
  const lines = [
    ...move.jobs.flatMap(({ place, text }) => [
      `Found ${place}, which runs ansible-pull as ${move.user.name}`,
      ...(text === '' ? [] : [`  ${text}`]),
    ]),
    ...section(`Its settings, for ${target.settingsFile}:`, entries),
    ...section(`Its variables, for ${target.environmentFile}:`, variables),
    ...checkoutLines(target, move, settings),
    ...section('What will be different:', changes(target, move, settings)),
    '',
  ];
  return lines.map(safeToShow);
}
