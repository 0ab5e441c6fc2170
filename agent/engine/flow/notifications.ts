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
import type { Errand } from './owed/strays.ts';
import type { PlayRun } from './play-run.ts';

/** The last task that has notified a name, and the handlers that the name has stood for. */
interface Notice {
  task: TaskNode;
  handlers: Handler[];
}

/** Which handlers each host has notified in a play. It keeps the host's debts in step with them. */
export class Notifications {
  private readonly due = new Map<HostState, Set<Handler>>();
  /** By name, since the last flush, where names are looked up again at the next. */
  private readonly notices = new Map<HostState, Map<string, Notice>>();

  constructor(private readonly playRun: PlayRun) {}

  get isEmpty(): boolean {
    return this.due.size === 0;
  }

  /** What a change by this item will make owed. */
  debtsOf({ host, task }: TaskCall, itemRun: ItemRun): OwedHandler[] {
    return this.playRun.debts.of(host).recordsOfChange(task, itemRun);
  }

  /** Stores that, before the change is made: a crash in between then loses nothing. */
  oweBeforeChange({ host, task }: TaskCall, itemRun: ItemRun): void {
    this.playRun.debts.of(host).beforeChange(task, itemRun);
  }

  /** The debts that end when the running handler does. */
  debtsBeingPaid(host: HostState): OwedHandler[] {
    return this.playRun.debts.of(host).beingPaid();
  }

  afterTask({ host, task }: TaskCall, result: TaskResult): void {
    const { status, itemRuns } = result;
    // Debts come first, so that a name that is not found loses none of the others.
    this.playRun.debts.of(host).afterTask(task, result);
    if (status !== 'changed') return;
    for (const name of new Set(itemRuns.flatMap((itemRun) => itemRun.notify))) {
      const handlers = this.playRun.handlers.find(name);
      if (handlers.length === 0) this.complain(name, task);
      for (const handler of handlers) this.makeDue(handler, host);
      if (behaves('lateHandlerSearch') && !task.context.isHandler)
        this.note(host, name, { task, handlers });
    }
  }

  /** Gives the errands that this flush is to run besides. */
  beforeFlush(host: HostState): Errand[] {
    this.searchAgain(host);
    const { handlers, errands } = this.playRun.debts.of(host).takeOverCalled();
    for (const handler of handlers) this.makeDue(handler, host);
    return errands;
  }

  /** Whether a host has notified a handler, which is then about to run. */
  take(handler: Handler, host: HostState): boolean {
    if (!this.withdraw(handler, host)) return false;
    this.playRun.debts.of(host).startPaying(handler);
    return true;
  }

  ran(handler: Handler, host: HostState, hasSucceeded: boolean): void {
    if (!behaves('handlerNotifiesItself')) this.withdraw(handler, host);
    const isDueAgain = this.due.get(host)?.has(handler) ?? false;
    this.playRun.debts.of(host).stopPaying(hasSucceeded, isDueAgain);
  }

  /** The play will never run what is due on this host now, so it is not owed to the next run. */
  forgive(host: HostState): void {
    for (const handler of this.due.get(host) ?? []) this.playRun.debts.of(host).release(handler);
  }

  private note(host: HostState, name: string, { task, handlers }: Notice): void {
    const notices = this.notices.get(host) ?? new Map<string, Notice>();
    const earlier = notices.get(name)?.handlers ?? [];
    this.notices.set(
      host,
      notices.set(name, { task, handlers: [...new Set([...earlier, ...handlers])] }),
    );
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

  /** A role that was included since may have added a listener, or a handler that takes another's place. */
  private searchAgain(host: HostState): void {
    const notices = [...(this.notices.get(host) ?? [])];
    this.notices.delete(host);
    const debts = this.playRun.debts.of(host);
    const replaced = new Set(notices.flatMap(([, { handlers }]) => handlers));
    for (const [name, { task, handlers }] of notices) {
      for (const handler of this.playRun.handlers.find(name)) {
        replaced.delete(handler);
        if (!handlers.includes(handler)) debts.owe(task, [{ handler, name }]);
        this.makeDue(handler, host);
      }
    }
    for (const handler of replaced) if (debts.release(handler)) this.withdraw(handler, host);
  }

  private complain(name: string, task: TaskNode): void {
    const { site } = this.playRun;
    const message = `The requested handler '${name}' was not found in either the main handlers list nor in the listening handlers list`;
    if (!site.config.bool('ERROR_ON_MISSING_HANDLER')) return site.warn(message);
    const position = positionOf(task.source, 'notify') ?? task.position;
    throw new KedgeError(message, { position, hint: suggest(name, this.playRun.handlers.names()) });
  }
}
