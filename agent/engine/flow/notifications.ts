import type { TaskNode } from '../../playbook/plays/model.ts';
import { behaves } from '../../values/behaviours.ts';
import { KedgeError } from '../../values/errors.ts';
import { suggest } from '../../values/suggest.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { HostState } from '../host-state.ts';
import type { OwedHandler } from '../run-types.ts';
import type { ItemRun, TaskCall } from '../task/item-run.ts';
import type { TaskResult } from '../task/task-run.ts';
import type { Handler } from './handler-search.ts';
import type { Reentry } from './owed/skipped-includes.ts';
import type { PlayRun } from './play-run.ts';

/** The last task that has notified a name, and the handlers that the name has stood for. */
interface Notice {
  task: TaskNode;
  handlers: Handler[];
}

/**
 * Which handlers each host has notified in a play. It keeps the owed handlers in step with them.
 */
export class Notifications {
  private readonly due = new Map<HostState, Set<Handler>>();
  /**
   * The notified names since the last flush, for the versions that look them up again at the next.
   */
  private readonly notices = new Map<HostState, Map<string, Notice>>();

  constructor(private readonly playRun: PlayRun) {}

  get isEmpty(): boolean {
    return this.due.size === 0;
  }

  /** What a change by this item will make owed. */
  recordsOfChange({ host, task }: TaskCall, itemRun: ItemRun): OwedHandler[] {
    return this.playRun.owed.of(host).recordsOfChange(task, itemRun);
  }

  /** Stores that, before the change is made: a crash in between then loses nothing. */
  oweBeforeChange({ host, task }: TaskCall, itemRun: ItemRun): void {
    this.playRun.owed.of(host).beforeChange(task, itemRun);
  }

  /** The records that are settled when the running handler succeeds. */
  recordsOfRunning(host: HostState): OwedHandler[] {
    return this.playRun.owed.of(host).recordsOfRunning();
  }

  afterTask({ host, task }: TaskCall, result: TaskResult): void {
    const { status, itemRuns } = result;
    // They are stored first, so that a name that is not found loses none of the others.
    this.playRun.owed.of(host).afterTask(task, result);
    if (status !== 'changed') return;
    for (const name of new Set(itemRuns.flatMap((itemRun) => itemRun.notify))) {
      const handlers = this.playRun.handlers.find(name);
      if (handlers.length === 0) this.reportMissing(name, task);
      for (const handler of handlers) this.makeDue(handler, host);
      if (behaves('lateHandlerSearch') && !task.context.isHandler)
        this.note(host, name, { task, handlers });
    }
  }

  /** Returns the re-entries that this flush must also run. */
  beforeFlush(host: HostState): Reentry[] {
    this.searchAgain(host);
    const { handlers, reentries } = this.playRun.owed.of(host).takeOverDue();
    for (const handler of handlers) this.makeDue(handler, host);
    return reentries;
  }

  /** Whether a host has notified a handler, which is then about to run. */
  take(handler: Handler, host: HostState): boolean {
    if (!this.withdraw(handler, host)) return false;
    this.playRun.owed.of(host).handlerStarts(handler);
    return true;
  }

  ran(handler: Handler, host: HostState, hasSucceeded: boolean): void {
    if (!behaves('handlerNotifiesItself')) this.withdraw(handler, host);
    const isDueAgain = this.due.get(host)?.has(handler) ?? false;
    this.playRun.owed.of(host).handlerEnded(hasSucceeded, isDueAgain);
  }

  /**
   * The play will never run the handlers that are due on this host, so they are not owed to the
   * next run either.
   */
  dropDue(host: HostState): void {
    for (const handler of this.due.get(host) ?? []) this.playRun.owed.of(host).release(handler);
  }

  private note(host: HostState, name: string, { task, handlers }: Notice): void {
    const notices = this.notices.get(host) ?? new Map<string, Notice>();
    const earlier = notices.get(name)?.handlers ?? [];
    notices.set(name, { task, handlers: [...new Set([...earlier, ...handlers])] });
    this.notices.set(host, notices);
  }

  private makeDue(handler: Handler, host: HostState): void {
    this.due.set(host, (this.due.get(host) ?? new Set<Handler>()).add(handler));
  }

  private withdraw(handler: Handler, host: HostState): boolean {
    const handlers = this.due.get(host);
    const wasDue = handlers?.delete(handler) ?? false;
    if (handlers?.size === 0) this.due.delete(host);
    return wasDue;
  }

  /**
   * A role that was included since may have added a listener, or a handler that takes another's
   * place.
   */
  private searchAgain(host: HostState): void {
    const notices = [...(this.notices.get(host) ?? [])];
    this.notices.delete(host);
    const owed = this.playRun.owed.of(host);
    const replaced = new Set(notices.flatMap(([, { handlers }]) => handlers));
    for (const [name, { task, handlers }] of notices) {
      for (const handler of this.playRun.handlers.find(name)) {
        replaced.delete(handler);
        if (!handlers.includes(handler)) owed.owe(task, [{ handler, name }]);
        this.makeDue(handler, host);
      }
    }
    for (const handler of replaced) if (owed.release(handler)) this.withdraw(handler, host);
  }

  private reportMissing(name: string, task: TaskNode): void {
    const { site } = this.playRun;
    const message =
      `The requested handler '${name}' was not found in either the main handlers list nor in the ` +
      'listening handlers list';
    if (!site.config.bool('ERROR_ON_MISSING_HANDLER')) return site.warn(message);
    const position = positionOf(task.source, 'notify') ?? task.position;
    throw new KedgeError(message, { position, hint: suggest(name, this.playRun.handlers.names()) });
  }
}
