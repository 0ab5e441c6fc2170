import type { TaskNode } from '../../playbook/plays/model.ts';
import { KedgeError } from '../../values/errors.ts';
import { withoutSecrets } from '../../values/secrets.ts';
import { suggest } from '../../values/suggest.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { HostState } from '../host-state.ts';
import type { OwedHandler } from '../run-types.ts';
import type { Attempt, TaskCall } from '../task/attempt.ts';
import type { TaskResult } from '../task/task-run.ts';
import { HandlerIndex } from './handler-search.ts';
import type { OwedHandlers } from './owed-handlers.ts';
import type { PlayRun } from './play-run.ts';

/** A failed command always says that it changed something, and will notify by itself once it works. */
function hasLeftChange({ status, result }: Attempt): boolean {
  return status === 'changed' || (status === 'failed' && result.get('changed') === true && !result.has('rc'));
}

/** Which handlers each host has notified in a play. It keeps the stored debts in step with them. */
export class Notifications {
  private readonly index: HandlerIndex;
  private readonly owed: OwedHandlers;
  private readonly due = new Map<HostState, Set<TaskNode>>();
  /** For each host and notified name, the handlers that have yet to run to their end. */
  private readonly unsettled = new Map<HostState, Map<string, Set<TaskNode>>>();
  /** Debts that the running task took on before it knew whether it would change anything. */
  private provisional: OwedHandler[] = [];
  /** For each host, the debts of earlier runs that a task of this play has notified. */
  private readonly inherited = new Map<HostState, Set<string>>();
  private readonly storedNames = new Map<string, string>();
  private running: TaskNode | undefined;

  constructor(private readonly playRun: PlayRun) {
    this.index = new HandlerIndex(playRun);
    this.owed = playRun.run.owed;
  }

  get isEmpty(): boolean {
    return this.due.size === 0;
  }

  /** Stores what a task will owe, before its change is made: a crash in between then loses nothing. */
  beforeChange(host: HostState, names: readonly string[]): void {
    this.provisional.push(...this.owed.add(names.map((name) => this.debt(host, name))));
  }

  /** What a change by this attempt will make owed. */
  debtsOf({ host }: TaskCall, { notify }: Attempt): OwedHandler[] {
    return notify.map((name) => this.debt(host, name));
  }

  oweBeforeChange({ host }: TaskCall, { notify }: Attempt): void {
    this.beforeChange(host, notify);
  }

  afterTask({ host, task }: TaskCall, { status, attempts }: TaskResult): void {
    const namesOf = (some: TaskResult['attempts']): string[] => some.flatMap((attempt) => attempt.notify);
    const changed = status === 'changed' ? namesOf(attempts) : [];
    for (const name of changed) if (!this.notify(host, name)) this.complain(name, task);
    // An old debt is paid where this task would have notified it, so that what follows can rely on the handler.
    for (const name of status === 'ok' ? namesOf(attempts) : []) {
      if (this.isOldDebt(host, name)) this.notify(host, name);
    }
    // What a failed task did change will be `ok` next time, and notify nothing then. It is owed if the host fails.
    const partial = status === 'failed' ? namesOf(attempts.filter(hasLeftChange)) : [];
    for (const name of partial) if (!this.unsettledOf(host).has(name)) this.unsettledOf(host).set(name, new Set());
    const kept = [...changed, ...partial].map((name) => this.debt(host, name).name);
    this.owed.remove(this.provisional.filter(({ name }) => !kept.includes(name)));
    this.provisional = [];
    if (status === 'skipped' && task === this.running) this.reportSkippedDebt(host, task);
  }

  /** Whether a host has notified a handler. The notification is used up. */
  take(handler: TaskNode, host: HostState): boolean {
    const handlers = this.due.get(host);
    const isDue = handlers?.delete(handler) ?? false;
    if (handlers?.size === 0) this.due.delete(host);
    if (isDue) this.running = handler;
    return isDue;
  }

  /** The debts that end when the running handler does. */
  debtsBeingPaid(host: HostState): OwedHandler[] {
    const isLast = (handlers: Set<TaskNode>): boolean => [...handlers].every((handler) => handler === this.running);
    const entries = [...(this.unsettled.get(host) ?? [])].filter(
      ([, handlers]) => handlers.size > 0 && isLast(handlers),
    );
    return entries.map(([name]) => this.debt(host, name));
  }

  ran(handler: TaskNode, host: HostState): void {
    if (this.due.get(host)?.has(handler)) return;
    for (const [name, handlers] of this.unsettled.get(host) ?? []) {
      if (handlers.delete(handler) && handlers.size === 0) this.owed.remove([this.debt(host, name)]);
    }
  }

  /** Notifies what earlier runs left owed in this play, in place of all else that is due. It gives those hosts. */
  callInOldDebts(hosts: readonly HostState[]): HostState[] {
    return hosts.filter((host) => {
      const isUntried = (name: string): boolean => {
        const handlers = [...(this.unsettledOf(host).get(name) ?? [])];
        return handlers.length > 0 && handlers.every((handler) => this.due.get(host)?.has(handler));
      };
      const unclaimed = this.owed.oldDebts(host.name, this.playRun.play.name);
      const names = [
        ...unclaimed.flatMap((name) => this.index.namesBehind(name)),
        ...[...(this.inherited.get(host) ?? [])].filter(isUntried),
      ];
      if (names.length > 0) this.due.delete(host);
      return names.filter((name) => this.notify(host, name)).length > 0;
    });
  }

  /** A handler that a later handler notified does not run, in Ansible either. It is not owed to the next run. */
  forgive(hosts: readonly HostState[]): void {
    const debtsOf = (host: HostState): OwedHandler[] =>
      [...(this.unsettled.get(host)?.keys() ?? [])].map((name) => this.debt(host, name));
    this.owed.remove(hosts.flatMap(debtsOf));
  }

  /** A name may be made from a vault's value, which is not to be stored. */
  private debt(host: HostState, name: string): OwedHandler {
    const stored = this.storedNames.get(name) ?? withoutSecrets(name);
    this.storedNames.set(name, stored);
    return { host: host.name, play: this.playRun.play.name, name: stored };
  }

  private isOldDebt(host: HostState, name: string): boolean {
    const old = this.owed.oldDebts(host.name, this.playRun.play.name);
    return old.length > 0 && old.includes(this.debt(host, name).name);
  }

  private unsettledOf(host: HostState): Map<string, Set<TaskNode>> {
    const unsettled = this.unsettled.get(host) ?? new Map<string, Set<TaskNode>>();
    this.unsettled.set(host, unsettled);
    return unsettled;
  }

  private notify(host: HostState, name: string): boolean {
    const handlers = this.index.find(name);
    if (handlers.length === 0) return false;
    if (this.isOldDebt(host, name)) this.inherited.set(host, (this.inherited.get(host) ?? new Set<string>()).add(name));
    this.owed.claim(this.debt(host, name));
    const due = this.due.get(host) ?? new Set();
    for (const handler of handlers) due.add(handler);
    this.due.set(host, due);
    this.unsettledOf(host).set(name, new Set(handlers));
    return true;
  }

  /** A condition such as `result is changed` held only in the run that made the change. */
  private reportSkippedDebt(host: HostState, handler: TaskNode): void {
    for (const name of this.inherited.get(host) ?? []) {
      if (!this.unsettledOf(host).get(name)?.has(handler)) continue;
      this.playRun.site.warn(
        `The handler '${name}' was owed from an earlier run, but its 'when' does not hold in this one, so it did not run. ` +
          'If it is still needed, do its work by hand.',
      );
    }
  }

  private complain(name: string, task: TaskNode): void {
    const { site } = this.playRun;
    const message = `The requested handler '${name}' was not found in either the main handlers list nor in the listening handlers list`;
    if (!site.config.bool('ERROR_ON_MISSING_HANDLER')) return site.warn(message);
    const position = positionOf(task.source, 'notify') ?? task.position;
    throw new KedgeError(message, { position, hint: suggest(name, this.index.names()) });
  }
}
