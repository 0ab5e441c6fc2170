// Puts back what one journal holds, last change first. It may be killed at any point and begun
// again.
import type { OwedHandler } from '../engine/run-types.ts';
import { flushWrites } from '../host/write-file.ts';
import { messageOf } from '../values/errors.ts';
import { append, type Entry, type Journal, type Line, type Setting } from './journal.ts';
import { UndoPrograms } from './programs.ts';
import { changedSince } from './restore-attributes.ts';
import { PathRestorer } from './restore-path.ts';

export interface Undoing {
  /** Called before the change that they are for is put back. */
  owe(handlers: readonly OwedHandler[]): void;
  /** `problem` says why it was left as it is. */
  done(entry: Entry, problem?: string): void;
  /** The same, for what is not a file. */
  doneSetting?(setting: Setting, problem?: string): void;
}

/**
 * An undo command may kill the rollback itself, as by restarting what runs it, so its tries are
 * limited.
 */
const MOST_TRIES = 3;

function mark(folder: string, line: Line): void {
  try {
    append(folder, line);
  } catch {
    // On a full disk the rollback goes on, and may be what frees it. A second pass would find all
    // as it was before.
  }
}

function problemOf(work: () => void): string | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

class SettingRestorer {
  /** Those of one step share their looks, which are taken before any of them is put back. */
  private current: { group: number | undefined; programs: UndoPrograms } | undefined;

  constructor(
    private readonly folder: string,
    private readonly undoing: Undoing,
  ) {}

  restore(setting: Setting): string | undefined {
    const { step, tries = 0 } = setting;
    const isGivenUp = tries >= MOST_TRIES;
    if (!isGivenUp) mark(this.folder, { step, tries: tries + 1 });
    const problem = isGivenUp
      ? `putting it back was cut short ${tries} times`
      : problemOf(() => this.putBack(setting));
    mark(this.folder, problem === undefined ? { step, isUndone: true } : { step, tries: 0 });
    return problem;
  }

  private putBack(setting: Setting): void {
    const { group, look, found, left, commands, notifies } = setting;
    if (!this.current || this.current.group !== group)
      this.current = { group, programs: new UndoPrograms(setting) };
    const { programs } = this.current;
    const now = look && programs.look(look);
    const isAsBefore = look !== undefined && now === found;
    if (!isAsBefore && left !== undefined && now !== left) throw changedSince();
    this.undoing.owe(notifies);
    if (isAsBefore) return;
    // A program may count on the files that are back.
    flushWrites();
    for (const command of commands) programs.carryOut(command);
  }
}

/** Of several steps that changed one setting, the first has its original value. */
function lateSettings(settings: readonly Setting[]): { late: Setting[]; overruled: Setting[] } {
  const firsts = new Map<string, Setting>();
  const keyOf = ({ subject, user }: Setting): string => `${user} ${subject}`;
  for (const setting of settings)
    if (!firsts.has(keyOf(setting))) firsts.set(keyOf(setting), setting);
  const waiting = settings
    .filter(({ timing, isUndone }) => timing !== undefined && !isUndone)
    .reverse();
  const isFirst = (setting: Setting): boolean => firsts.get(keyOf(setting)) === setting;
  return {
    late: waiting.filter(isFirst),
    overruled: waiting.filter((setting) => !isFirst(setting)),
  };
}

export function undoJournal({ folder, entries, settings }: Journal, undoing: Undoing): void {
  const paths = new PathRestorer(folder, (handlers) => undoing.owe(handlers));
  const restorer = new SettingRestorer(folder, undoing);
  const inTurn = [...entries, ...settings.filter(({ timing }) => timing === undefined)]
    .filter(({ isUndone }) => !isUndone)
    .sort((one, other) => other.step - one.step);
  const { late, overruled } = lateSettings(settings);
  for (const { step, notifies } of overruled) {
    undoing.owe(notifies);
    mark(folder, { step, isUndone: true });
  }
  for (const change of [...inTurn, ...late]) {
    if ('subject' in change) {
      const problem = restorer.restore(change);
      undoing.doneSetting?.(change, problem);
      continue;
    }
    const problem = problemOf(() => paths.restore(change));
    if (problem === undefined) mark(folder, { step: change.step, isUndone: true });
    undoing.done(change, problem);
  }
  mark(folder, { isRolledBack: true });
}
