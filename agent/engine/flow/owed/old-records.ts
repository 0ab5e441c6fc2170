// The debts of earlier runs. Each is paid where its task would have notified it, so that what follows can rely on the
// handler, and what guards the handler comes first.
import { DYNAMIC_INCLUDES } from '../../../playbook/plays/includes.ts';
import { tasksOf, type Play, type TaskNode } from '../../../playbook/plays/model.ts';
import { toList } from '../../../values/convert.ts';
import { oncePer } from '../../../values/once.ts';
import { str } from '../../../values/repr.ts';
import type { HostState } from '../../host-state.ts';
import type { OwedHandler } from '../../run-types.ts';
import type { Handler } from '../handler-search.ts';
import type { PlayRun } from '../play-run.ts';
import { taskMark, type Places } from './marks.ts';
import { registerOf, standInResult } from './results.ts';
import { errandsFor, type Errand } from './strays.ts';
import { wordsReadBy } from './words.ts';

/** An old record, and what pays it in this play. */
export interface Found {
  record: OwedHandler;
  handlers: Handler[];
  /** The variables in which the tasks that notified it register. */
  registers: Iterable<string>;
}

/** Of the tasks that a play has before any is included: their marks, and the last that notifies each name. */
const outlineOf = oncePer((play: Play) => {
  const tasks = tasksOf(play.sections.flat());
  const lastNotifiers = new Map(
    tasks.flatMap((task) => namesNotifiedBy(task).map((name) => [name, task] as const)),
  );
  return { marks: new Set(tasks.map(taskMark)), lastNotifiers };
});

/** As they are written. */
function namesNotifiedBy({ context }: TaskNode): string[] {
  return toList(context.keywords.notify?.at(-1)).map(str);
}

/** Those of one host in one play, until a flush takes them over. */
export class OldRecords {
  private readonly waiting: Set<OwedHandler>;
  /** Those that the next flush pays. */
  private readonly called = new Set<OwedHandler>();
  /** By each place or task that they wait for, and by their handler or name. */
  private readonly groups = new Map<string | TaskNode, OwedHandler[]>();
  private readonly registers = new Map<OwedHandler, Set<string>>();

  constructor(
    private readonly playRun: PlayRun,
    private readonly host: HostState,
    private readonly places: Places,
  ) {
    const { run, play, errand } = playRun;
    this.waiting = new Set(errand ?? run.ledger.unclaimedIn(play, host.name));
    for (const record of this.waiting) {
      const { marks, lastNotifiers } = outlineOf(play);
      const place = record.place ?? [];
      const isKnown = marks.has(place[0]?.split('.')[0] ?? '');
      // Where the task is gone, the last that notifies the same comes after every task that may mend something.
      const awaited = isKnown ? place : [lastNotifiers.get(record.name)];
      const owed =
        record.handler === undefined ? `name ${record.name}` : `handler ${record.handler}`;
      for (const key of [...awaited, owed]) if (key !== undefined) this.groupAt(key).push(record);
    }
  }

  /** The host has got past a task, whether that ran or was skipped. */
  pass(task: TaskNode): void {
    const register = registerOf(task);
    if (register !== undefined) {
      for (const record of this.causedBy(task)) {
        this.registers.set(record, (this.registers.get(record) ?? new Set<string>()).add(register));
      }
    }
    this.call(this.behind(task));
  }

  /** What waits for a task that has failed, or that the tags leave out, is not for this run to pay. */
  holdBack(task: TaskNode): void {
    if (!this.playRun.handlersOnly)
      for (const record of this.behind(task)) this.waiting.delete(record);
  }

  /** Makes all that still waits due at the next flush. Gives whether anything is due. */
  callInAll(): boolean {
    this.call([...this.waiting]);
    return this.called.size > 0;
  }

  /** Whether a task declares that it changes nothing, and finds out what an owed handler asks for. */
  needsAnswerOf(task: TaskNode): boolean {
    const register = registerOf(task);
    if (register === undefined || task.source.get('changed_when') !== false) return false;
    const handlers = [...this.waiting, ...this.called].flatMap(
      (record) => this.exactly(record) ?? this.byName(record),
    );
    return handlers.some((handler) =>
      wordsReadBy(this.playRun, handler.task, this.host).all.has(register),
    );
  }

  /** Registers a result for a task that does not run because only handlers do. */
  standInFor(task: TaskNode): void {
    const register = registerOf(task);
    if (register === undefined) return;
    const { setVariables } = this.host;
    const hasChanged = this.causedBy(task).length > 0;
    if (hasChanged || !setVariables.has(register))
      setVariables.set(register, standInResult(task, hasChanged));
  }

  /** Those that are paid anyway, as a task has notified this handler by this name. */
  takeNotified(handler: Handler, name: string): Found[] {
    const exact = this.at(`handler ${this.playRun.debts.ids().idOf(handler)}`);
    const named = this.at(`name ${name}`);
    return [
      ...exact.map((record) => this.take(record, [handler])),
      ...named.map((record) => this.take(record, this.byName(record))),
    ];
  }

  /** Those that are due. For handlers that the play has not loaded, it gives errands. */
  takeCalled(): { found: Found[]; errands: Errand[] } {
    const found: Found[] = [];
    const takeIfFound = (record: OwedHandler, handlers: Handler[]): boolean => {
      if (handlers.length > 0) found.push(this.take(record, handlers));
      return handlers.length > 0;
    };
    const searchesIncludes = this.playRun.errand === undefined;
    for (const record of this.called) {
      // Another role may have a handler of that name, so the includes that were skipped are searched first.
      const isNameEnough = record.includes === undefined || !searchesIncludes;
      takeIfFound(record, this.exactly(record) ?? (isNameEnough ? this.byName(record) : []));
    }
    if (this.called.size === 0 || !searchesIncludes) return { found, errands: [] };
    const takeByName = (record: OwedHandler): boolean => takeIfFound(record, this.byName(record));
    const errands = errandsFor(this.playRun, this.host, [...this.called], takeByName);
    for (const { records } of errands) for (const record of records) this.called.delete(record);
    // What is found nowhere may be in a file that is yet to be included.
    for (const record of this.called) this.waiting.add(record);
    this.called.clear();
    return { found, errands };
  }

  private take(record: OwedHandler, handlers: Handler[]): Found {
    this.waiting.delete(record);
    this.called.delete(record);
    return { record, handlers, registers: this.registers.get(record) ?? [] };
  }

  private call(records: readonly OwedHandler[]): void {
    for (const record of records) if (this.waiting.delete(record)) this.called.add(record);
  }

  private exactly(record: OwedHandler): Handler[] | undefined {
    const handler = this.playRun.debts.ids().find(record.handler);
    return handler && [handler];
  }

  private byName(record: OwedHandler): Handler[] {
    return this.playRun.debts.ids().findByName(record.name);
  }

  private behind(task: TaskNode): OwedHandler[] {
    return [...this.at(this.places.of(task)), ...this.at(task)];
  }

  /** A record with only a name may come from any task that notifies that name. */
  private causedBy(task: TaskNode): OwedHandler[] {
    if (DYNAMIC_INCLUDES.has(task.builtin)) return [];
    return [
      ...this.behind(task),
      ...namesNotifiedBy(task).flatMap((name) => this.at(`name ${name}`)),
    ];
  }

  private at(key: string | TaskNode): OwedHandler[] {
    return (
      this.groups.get(key)?.filter((record) => this.playRun.run.ledger.unclaimed.has(record)) ?? []
    );
  }

  private groupAt(key: string | TaskNode): OwedHandler[] {
    const group = this.groups.get(key) ?? [];
    this.groups.set(key, group);
    return group;
  }
}
