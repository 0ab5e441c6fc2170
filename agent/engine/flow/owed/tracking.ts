// The handlers that one host owes in one play. Each is owed from the change that notifies it until
// it has succeeded, and is stored meanwhile, so that a later run can run it.
import { DYNAMIC_INCLUDES } from '../../../playbook/plays/includes.ts';
import type { TaskNode } from '../../../playbook/plays/model.ts';
import type { Dict } from '../../../values/dict.ts';
import { once } from '../../../values/once.ts';
import { withoutSecrets } from '../../../values/secrets.ts';
import type { HostState } from '../../host-state.ts';
import type { OwedHandler } from '../../run-types.ts';
import type { ItemRun } from '../../task/item-run.ts';
import type { TaskResult } from '../../task/task-run.ts';
import type { Handler } from '../handler-search.ts';
import type { PlayRun } from '../play-run.ts';
import type { OwedStore } from './store.ts';
import { HandlerIds, itemMark, namesakeOf, Places } from './marks.ts';
import { OldRecords, type Found } from './old-records.ts';
import { KeptResults, noteHiddenResult } from './results.ts';
import { storableInclude } from './storable.ts';
import type { Reentry } from './skipped-includes.ts';

interface Notified {
  handler: Handler;
  name: string;
}

/** One owed handler. Its stored form is an OwedHandler, here called a record. */
interface Pending extends Notified {
  place: string[];
  results: KeptResults;
  /** An earlier run left it. */
  isOld: boolean;
  /** A task of this run has notified it. */
  isNew: boolean;
  /** Its handler has failed in this run. */
  hasFailed: boolean;
}

/**
 * Whether an item changed the host. A failed command always says so, and does not count: it
 * notifies by itself once it succeeds.
 */
function hasChangedHost({ status, result }: ItemRun): boolean {
  return (
    status === 'changed' ||
    (status === 'failed' && result.get('changed') === true && !result.has('rc'))
  );
}

export class OwedInPlay {
  readonly ids = once(() => new HandlerIds(this.playRun.handlers));
  /** What all records of this play have in common. */
  readonly play = once(() => {
    const { site, play } = this.playRun;
    return { play: withoutSecrets(play.name), namesake: namesakeOf(site, play) };
  });
  private readonly hosts = new Map<HostState, OwedOnHost>();

  constructor(private readonly playRun: PlayRun) {}

  of(host: HostState): OwedOnHost {
    const owed = this.hosts.get(host) ?? new OwedOnHost(this.playRun, host);
    this.hosts.set(host, owed);
    return owed;
  }

  /** Whether a handler from an earlier run may be waiting for this task. */
  mayAwait({ context, builtin }: TaskNode): boolean {
    if (!this.playRun.run.owedStore.isKept || context.isHandler) return false;
    return context.keywords.notify !== undefined || DYNAMIC_INCLUDES.has(builtin);
  }
}

export class OwedOnHost {
  /**
   * While a handler from an earlier run is running: the variables that it reads, as they were then.
   */
  recalled: Dict | undefined;
  readonly places = new Places();
  readonly old: OldRecords;
  private readonly owedStore: OwedStore;
  private readonly owed = new Map<Handler, Pending>();
  /** The owed handlers that read each variable. */
  private readonly readers = new Map<string, Set<Pending>>();
  /** Stored by the running task before it knew whether it would change anything. */
  private provisional: OwedHandler[] = [];
  private lastChanging: ItemRun | undefined;
  private running: Pending | undefined;

  constructor(
    private readonly playRun: PlayRun,
    readonly host: HostState,
  ) {
    this.owedStore = playRun.run.owedStore;
    this.old = new OldRecords(playRun, host, this.places);
  }

  /**
   * Takes over the old records that are due. Returns their handlers, and re-entries for those whose
   * handlers are not loaded.
   */
  takeOverDue(): { handlers: Handler[]; reentries: Reentry[] } {
    const { found, reentries } = this.old.takeDue();
    this.takeOver(found);
    return { handlers: found.flatMap(({ handlers }) => handlers), reentries };
  }

  recordsOfChange(task: TaskNode, itemRun: ItemRun): OwedHandler[] {
    if (!this.owedStore.isKept) return [];
    const records = this.notifiedBy([itemRun]).map((notified) => {
      const pending = this.newPending(notified, this.placeOf(task));
      pending.results.expectChange(task, itemRun);
      const record = this.recordOf(pending);
      const cause = [pending.place.at(-1), itemMark(itemRun.loopVariables)].join(' ').trim();
      return record.results ? { ...record, cause } : record;
    });
    return [...records, ...this.recordsOfUnknownNames(task, [itemRun])];
  }

  beforeChange(task: TaskNode, itemRun: ItemRun): void {
    if (itemRun === this.lastChanging || itemRun.notify.length === 0) return;
    const records = this.recordsOfChange(task, itemRun).filter(
      (record) => !this.owedStore.has(record),
    );
    this.owedStore.put(records);
    this.provisional.push(...records);
    this.lastChanging = itemRun;
  }

  afterTask(task: TaskNode, result: TaskResult): void {
    if (!this.owedStore.isKept) return;
    const { status, itemRuns, register } = result;
    if (register !== undefined && result.isSecret)
      noteHiddenResult(this.host.setVariables.get(register));
    // What a failed task did change will be `ok` next time, and so would never notify.
    const partial = status === 'failed' ? itemRuns.filter(hasChangedHost) : [];
    const changes = status === 'changed' ? itemRuns : partial;
    const records = this.owe(task, this.notifiedBy(changes));
    this.owedStore.drop(this.provisional.splice(0), [
      ...records,
      ...this.recordsOfUnknownNames(task, changes),
    ]);
    if (this.readers.size > 0) this.keepLaterResults(result);
    if (status === 'skipped' && task === this.running?.handler.task && !this.running.isNew) {
      const title = `The handler '${this.running.name}' was owed from an earlier run`;
      this.playRun.site.warn(`${title}, but its 'when' does not hold, so it did not run.`);
    }
  }

  /** Stores that a task has notified these. Returns the records. */
  owe(task: TaskNode, notified: readonly Notified[]): OwedHandler[] {
    if (!this.owedStore.isKept || notified.length === 0) return [];
    // These handlers run now in any case, which also settles their old records.
    this.takeOver(notified.flatMap(({ handler, name }) => this.old.takeNotified(handler, name)));
    const place = this.placeOf(task);
    const records = notified.map((each) => {
      const pending = this.pendingFor(each, place);
      pending.place = place;
      pending.isNew = true;
      pending.results.keepAtChange(task);
      return this.recordOf(pending);
    });
    this.owedStore.put(records);
    return records;
  }

  handlerStarts(handler: Handler): void {
    const pending = this.owed.get(handler);
    this.running = pending;
    this.recalled = undefined;
    if (!pending?.isOld) return;
    const scope = this.playRun.scopeFor(handler.task.context, this.host);
    this.recalled = pending.results.recall(scope, pending.isNew);
  }

  recordsOfRunning(): OwedHandler[] {
    return this.running ? [this.recordOf(this.running)] : [];
  }

  handlerEnded(hasSucceeded: boolean, isDueAgain: boolean): void {
    const pending = this.running;
    this.running = undefined;
    this.recalled = undefined;
    if (!pending) return;
    pending.hasFailed = !hasSucceeded;
    pending.isOld &&= !hasSucceeded;
    if (hasSucceeded && !isDueAgain) this.settle(pending);
  }

  /**
   * Stops owing a handler that is not to run after all, unless an earlier run left it or it has
   * failed. Returns whether it is no longer owed.
   */
  release(handler: Handler): boolean {
    const pending = this.owed.get(handler);
    if (pending?.isOld || pending?.hasFailed) return false;
    if (pending) this.settle(pending);
    return true;
  }

  /** Replaces old records with this run's own. */
  private takeOver(found: readonly Found[]): void {
    if (found.length === 0) return;
    const owed = new Set<Pending>();
    for (const { record, handlers, registers } of found) {
      for (const handler of handlers) {
        const pending = this.pendingFor({ handler, name: record.name }, record.place ?? []);
        pending.isOld = true;
        pending.results.keepStored(record.results, registers);
        owed.add(pending);
      }
    }
    const old = [...new Set(found.map(({ record }) => record))];
    const successors = [...owed].map((pending) => this.recordOf(pending));
    this.owedStore.replace(old, successors, this.playRun.play);
  }

  /** A task after the one that notified may set a variable that the handler reads. */
  private keepLaterResults({ register, itemRuns }: TaskResult): void {
    const set = itemRuns.flatMap(({ variables }) =>
      variables.filter(({ level }) => level !== 'facts'),
    );
    for (const name of [register, ...set.flatMap(({ values }) => values.keys())]) {
      if (typeof name !== 'string') continue;
      const owed = [...(this.readers.get(name) ?? [])].filter(({ results }) =>
        results.keepLater(name),
      );
      this.owedStore.put(owed.map((pending) => this.recordOf(pending)));
    }
  }

  private notifiedBy(itemRuns: readonly ItemRun[]): Notified[] {
    const names = [...new Set(itemRuns.flatMap((itemRun) => itemRun.notify))];
    return names.flatMap((name) =>
      this.playRun.handlers.find(name).map((handler) => ({ handler, name })),
    );
  }

  /**
   * A notified name without a handler ends the run. It stays owed, since the next commit may add
   * the handler.
   */
  private recordsOfUnknownNames(task: TaskNode, itemRuns: readonly ItemRun[]): OwedHandler[] {
    const { handlers, owed, site } = this.playRun;
    const unknown = itemRuns
      .flatMap(({ notify }) => notify)
      .filter((name) => handlers.find(name).length === 0);
    if (unknown.length === 0 || !site.config.bool('ERROR_ON_MISSING_HANDLER')) return [];
    const place = this.placeOf(task);
    return unknown.map((name) => ({
      host: this.host.name,
      ...owed.play(),
      name: withoutSecrets(name),
      place,
    }));
  }

  /** What a handler notifies waits for the same task as that handler did. */
  private placeOf(task: TaskNode): string[] {
    return task.context.isHandler ? (this.running?.place ?? []) : this.places.around(task);
  }

  private newPending(notified: Notified, place: string[]): Pending {
    const results = new KeptResults(this.playRun, notified.handler.task, this.host);
    return { ...notified, place, results, isOld: false, isNew: false, hasFailed: false };
  }

  private pendingFor(notified: Notified, place: string[]): Pending {
    const known = this.owed.get(notified.handler);
    if (known) return known;
    const pending = this.newPending(notified, place);
    this.owed.set(notified.handler, pending);
    for (const name of pending.results.words)
      this.readers.set(name, (this.readers.get(name) ?? new Set<Pending>()).add(pending));
    return pending;
  }

  private recordOf({ handler, name, place, results }: Pending): OwedHandler {
    const { owed } = this.playRun;
    const { play, namesake } = owed.play();
    return {
      host: this.host.name,
      play,
      name: withoutSecrets(name),
      namesake,
      handler: owed.ids().idOf(handler),
      place,
      includes: handler.task.context.includedBy?.map(storableInclude),
      results: results.toJson(),
    };
  }

  private settle(pending: Pending): void {
    this.owedStore.drop([this.recordOf(pending)]);
    this.owed.delete(pending.handler);
    for (const name of pending.results.words) this.readers.get(name)?.delete(pending);
  }
}
