// The owed handlers: those that were notified and have not yet succeeded. Changes are chained onto
// the list, so that each takes constant time.
import { owedKey, type OwedHandler } from '../engine/run-types.ts';

/**
 * With the playbooks whose run notified it: cron lines that share a checkout do not run each
 * other's handlers.
 */
export type OwedEntry = OwedHandler & { readonly playbooks?: readonly string[] };

export type OwedChange =
  | { readonly owe: readonly OwedEntry[] }
  | { readonly settle: readonly OwedEntry[] };

/** A plain list, or one change on top of an earlier list. */
export type OwedList =
  | { readonly owed: readonly OwedEntry[] }
  | { readonly change: OwedChange; readonly earlier: OwedList };

export function owedEntryKey(entry: OwedEntry): string {
  return `${JSON.stringify(entry.playbooks ?? [])}${owedKey(entry)}`;
}

export function withChange(earlier: OwedList, change: OwedChange): OwedList {
  const entries = 'owe' in change ? change.owe : change.settle;
  return entries.length === 0 ? earlier : { change, earlier };
}

/** The changes that lead from `since`, or else from a plain list, to `owed`. */
export function changesOf(
  owed: OwedList,
  since?: OwedList,
): { start: OwedList; changes: OwedChange[] } {
  const changes: OwedChange[] = [];
  let start = owed;
  for (; start !== since && 'change' in start; start = start.earlier) changes.push(start.change);
  return { start, changes: changes.reverse() };
}

export function owedIn(owed: OwedList): readonly OwedEntry[] {
  if ('owed' in owed) return owed.owed;
  const { start, changes } = changesOf(owed);
  const entries = new Map(owedIn(start).map((entry) => [owedEntryKey(entry), entry]));
  for (const change of changes) {
    if ('owe' in change) for (const entry of change.owe) entries.set(owedEntryKey(entry), entry);
    else for (const entry of change.settle) entries.delete(owedEntryKey(entry));
  }
  return [...entries.values()];
}

/** The same entries, as a plain list. */
export function flattened(owed: OwedList): OwedList {
  return 'owed' in owed ? owed : { owed: owedIn(owed) };
}

/** For people. One handler may be owed for several changes. */
export function owedNames(owed: OwedList): string[] {
  const keyOf = ({ host, play, handler, name }: OwedEntry): string =>
    JSON.stringify([host, play, handler ?? name]);
  return [...new Map(owedIn(owed).map((entry) => [keyOf(entry), entry.name])).values()];
}
