// The handlers that earlier runs left owed. Each runs at the flush after the task that once
// notified it, so that it keeps its place among the play's tasks.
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
import { reentriesFor, type Reentry } from './skipped-includes.ts';
import { wordsReadBy } from './words.ts';

/** An old record, and its handlers in this play. */
export interface Found {
  record: OwedHandler;
  handlers: Handler[];
  /** The variables in which the tasks that notified it register. */
  registers: Iterable<string>;
}

/** The marks of a play's own tasks, without includes, and the last task that notifies each name. */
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

/** The old records of one host in one play, until a flush takes them over. */
export class OldRecords {
  private readonly waiting: Set<OwedHandler>;
  /** Those whose handlers the next flush runs. */
  private readonly due = new Set<OwedHandler>();
  /** By each place or task that they wait for, and by their handler or name. */
  private readonly groups = new Map<string | TaskNode, OwedHandler[]>();
  private readonly registers = new Map<OwedHandler, Set<string>>();

  constructor(
    private readonly playRun: PlayRun,
    private readonly host: HostState,
    private readonly places: Places,
  ) {
    const { run, play, reentry } = playRun;
    this.waiting = new Set(reentry ?? run.owedStore.unclaimedIn(play, host.name));
    for (const record of this.waiting) {
      const { marks, lastNotifiers } = outlineOf(play);
      const place = record.place ?? [];
      const isKnown = marks.has(place[0]?.split('.')[0] ?? '');
      // If the task is gone, wait for the last that notifies the same name: any before it may fix
      // what the handler needs.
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
    this.makeDue(this.waitingFor(task));
  }

  /**
   * A handler that waits for a task which failed, or which the tags leave out, stays owed for a
   * later run.
   */
  holdBack(task: TaskNode): void {
    if (!this.playRun.handlersOnly)
      for (const record of this.waitingFor(task)) this.waiting.delete(record);
  }

  /** Makes all that still wait due at the next flush. Returns whether any is due. */
  makeAllDue(): boolean {
    this.makeDue([...this.waiting]);
    return this.due.size > 0;
  }

  /**
   * Whether a task has `changed_when: false`, and registers a result that an owed handler reads.
   */
  needsResultOf(task: TaskNode): boolean {
    const register = registerOf(task);
    if (register === undefined || task.source.get('changed_when') !== false) return false;
    const handlers = [...this.waiting, ...this.due].flatMap(
      (record) => this.byId(record) ?? this.byName(record),
    );
    return handlers.some((handler) =>
      wordsReadBy(this.playRun, handler.task, this.host).all.has(register),
    );
  }

  /** Registers a made-up result for a task that is left out because only handlers run. */
  standInFor(task: TaskNode): void {
    const register = registerOf(task);
    if (register === undefined) return;
    const { setVariables } = this.host;
    const hasChanged = this.causedBy(task).length > 0;
    if (hasChanged || !setVariables.has(register))
      setVariables.set(register, standInResult(task, hasChanged));
  }

  /** Takes the records of a handler that runs anyway, as a task has notified it by this name. */
  takeNotified(handler: Handler, name: string): Found[] {
    const exact = this.at(`handler ${this.playRun.owed.ids().idOf(handler)}`);
    const named = this.at(`name ${name}`);
    return [
      ...exact.map((record) => this.take(record, [handler])),
      ...named.map((record) => this.take(record, this.byName(record))),
    ];
  }

  /** Takes those that are due. For handlers that the play has not loaded, it returns re-entries. */
  takeDue(): { found: Found[]; reentries: Reentry[] } {
    const found: Found[] = [];
    const takeIfFound = (record: OwedHandler, handlers: Handler[]): boolean => {
      if (handlers.length > 0) found.push(this.take(record, handlers));
      return handlers.length > 0;
    };
    const searchesIncludes = this.playRun.reentry === undefined;
    for (const record of this.due) {
      // Another role may have a handler of that name, so the includes that were skipped are
      // searched first.
      const isNameEnough = record.includes === undefined || !searchesIncludes;
      takeIfFound(record, this.byId(record) ?? (isNameEnough ? this.byName(record) : []));
    }
    if (this.due.size === 0 || !searchesIncludes) return { found, reentries: [] };
    const takeByName = (record: OwedHandler): boolean => takeIfFound(record, this.byName(record));
    const reentries = reentriesFor(this.playRun, this.host, [...this.due], takeByName);
    for (const { records } of reentries) for (const record of records) this.due.delete(record);
    // A handler that was not found may be in a file that is yet to be included.
    for (const record of this.due) this.waiting.add(record);
    this.due.clear();
    return { found, reentries };
  }

  private take(record: OwedHandler, handlers: Handler[]): Found {
    this.waiting.delete(record);
    this.due.delete(record);
    return { record, handlers, registers: this.registers.get(record) ?? [] };
  }

  private makeDue(records: readonly OwedHandler[]): void {
    for (const record of records) if (this.waiting.delete(record)) this.due.add(record);
  }

  private byId(record: OwedHandler): Handler[] | undefined {
    const handler = this.playRun.owed.ids().find(record.handler);
    return handler && [handler];
  }

  private byName(record: OwedHandler): Handler[] {
    return this.playRun.owed.ids().findByName(record.name);
  }

  private waitingFor(task: TaskNode): OwedHandler[] {
    return [...this.at(this.places.of(task)), ...this.at(task)];
  }

  /** A record with only a name may come from any task that notifies that name. */
  private causedBy(task: TaskNode): OwedHandler[] {
    if (DYNAMIC_INCLUDES.has(task.builtin)) return [];
    return [
      ...this.waitingFor(task),
      ...namesNotifiedBy(task).flatMap((name) => this.at(`name ${name}`)),
    ];
  }

  private at(key: string | TaskNode): OwedHandler[] {
    return (
      this.groups.get(key)?.filter((record) => this.playRun.run.owedStore.unclaimed.has(record)) ??
      []
    );
  }

  private groupAt(key: string | TaskNode): OwedHandler[] {
    const group = this.groups.get(key) ?? [];
    this.groups.set(key, group);
    return group;
  }
}
