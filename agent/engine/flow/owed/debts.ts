// What one host owes in one play: from the change that notifies a handler until that handler has succeeded.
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
import type { Ledger } from './ledger.ts';
import { HandlerIds, itemMark, namesakeOf, Places } from './marks.ts';
import { OldRecords, type Found } from './old-records.ts';
import { KeptResults, noteHiddenResult } from './results.ts';
import { storableInclude } from './storable.ts';
import type { Errand } from './strays.ts';

interface Notified {
  handler: Handler;
  name: string;
}

interface Debt extends Notified {
  place: string[];
  results: KeptResults;
  /** An earlier run left it. */
  isOld: boolean;
  /** A task of this run has notified it. */
  isNew: boolean;
  /** Its handler has failed in this run. */
  hasFailed: boolean;
}

/** A failed command always says that it changed something, and will notify by itself once it works. */
function hasLeftChange({ status, result }: ItemRun): boolean {
  return (
    status === 'changed' ||
    (status === 'failed' && result.get('changed') === true && !result.has('rc'))
  );
}

export class PlayDebts {
  readonly ids = once(() => new HandlerIds(this.playRun.handlers));
  /** What all records of this play have in common. */
  readonly play = once(() => {
    const { site, play } = this.playRun;
    return { play: withoutSecrets(play.name), namesake: namesakeOf(site, play) };
  });
  private readonly hosts = new Map<HostState, HostDebts>();

  constructor(private readonly playRun: PlayRun) {}

  of(host: HostState): HostDebts {
    const debts = this.hosts.get(host) ?? new HostDebts(this.playRun, host);
    this.hosts.set(host, debts);
    return debts;
  }

  /** Whether a debt may have to wait for this task. */
  followsTask({ context, builtin }: TaskNode): boolean {
    if (!this.playRun.run.ledger.isKept || context.isHandler) return false;
    return context.keywords.notify !== undefined || DYNAMIC_INCLUDES.has(builtin);
  }
}

export class HostDebts {
  /** While an old debt is being paid: the variables that its handler reads, as they were. */
  recalled: Dict | undefined;
  readonly places = new Places();
  readonly old: OldRecords;
  private readonly ledger: Ledger;
  private readonly debts = new Map<Handler, Debt>();
  /** The debts whose handlers read each variable. */
  private readonly readers = new Map<string, Set<Debt>>();
  /** Stored by the running task before it knew whether it would change anything. */
  private provisional: OwedHandler[] = [];
  private lastChanging: ItemRun | undefined;
  private paying: Debt | undefined;

  constructor(
    private readonly playRun: PlayRun,
    readonly host: HostState,
  ) {
    this.ledger = playRun.run.ledger;
    this.old = new OldRecords(playRun, host, this.places);
  }

  /** Takes over the old records that are due. Gives their handlers, and errands for those that are not loaded. */
  takeOverCalled(): { handlers: Handler[]; errands: Errand[] } {
    const { found, errands } = this.old.takeCalled();
    this.takeOver(found);
    return { handlers: found.flatMap(({ handlers }) => handlers), errands };
  }

  recordsOfChange(task: TaskNode, itemRun: ItemRun): OwedHandler[] {
    if (!this.ledger.isKept) return [];
    const records = this.notifiedBy([itemRun]).map((notified) => {
      const debt = this.newDebt(notified, this.placeOf(task));
      debt.results.expectChange(task, itemRun);
      const record = this.recordOf(debt);
      const cause = [debt.place.at(-1), itemMark(itemRun.loopVariables)].join(' ').trim();
      return record.results ? { ...record, cause } : record;
    });
    return [...records, ...this.recordsOfUnknownNames(task, [itemRun])];
  }

  beforeChange(task: TaskNode, itemRun: ItemRun): void {
    if (itemRun === this.lastChanging || itemRun.notify.length === 0) return;
    const records = this.recordsOfChange(task, itemRun).filter(
      (record) => !this.ledger.has(record),
    );
    this.ledger.put(records);
    this.provisional.push(...records);
    this.lastChanging = itemRun;
  }

  afterTask(task: TaskNode, result: TaskResult): void {
    if (!this.ledger.isKept) return;
    const { status, itemRuns, register } = result;
    if (register !== undefined && result.isSecret)
      noteHiddenResult(this.host.setVariables.get(register));
    // What a failed task did change will be `ok` next time, and notify nothing then.
    const partial = status === 'failed' ? itemRuns.filter(hasLeftChange) : [];
    const changes = status === 'changed' ? itemRuns : partial;
    const records = this.owe(task, this.notifiedBy(changes));
    this.ledger.drop(this.provisional.splice(0), [
      ...records,
      ...this.recordsOfUnknownNames(task, changes),
    ]);
    if (this.readers.size > 0) this.keepLaterResults(result);
    if (status === 'skipped' && task === this.paying?.handler.task && !this.paying.isNew) {
      const title = `The handler '${this.paying.name}' was owed from an earlier run`;
      this.playRun.site.warn(`${title}, but its 'when' does not hold, so it did not run.`);
    }
  }

  /** Stores that a task has notified these. Gives the records. */
  owe(task: TaskNode, notified: readonly Notified[]): OwedHandler[] {
    if (!this.ledger.isKept || notified.length === 0) return [];
    // These run now in any case, so what was owed of them before is part of the same debt.
    this.takeOver(notified.flatMap(({ handler, name }) => this.old.takeNotified(handler, name)));
    const place = this.placeOf(task);
    const records = notified.map((each) => {
      const debt = Object.assign(this.debtFor(each, place), { place, isNew: true });
      debt.results.keepAtChange(task);
      return this.recordOf(debt);
    });
    this.ledger.put(records);
    return records;
  }

  startPaying(handler: Handler): void {
    const debt = (this.paying = this.debts.get(handler));
    this.recalled = undefined;
    if (!debt?.isOld) return;
    const scope = this.playRun.scopeFor(handler.task.context, this.host);
    this.recalled = debt.results.recall(scope, debt.isNew);
  }

  beingPaid(): OwedHandler[] {
    return this.paying ? [this.recordOf(this.paying)] : [];
  }

  stopPaying(hasSucceeded: boolean, isDueAgain: boolean): void {
    const debt = this.paying;
    this.paying = undefined;
    this.recalled = undefined;
    if (!debt) return;
    debt.hasFailed = !hasSucceeded;
    debt.isOld &&= !hasSucceeded;
    if (hasSucceeded && !isDueAgain) this.settle(debt);
  }

  /** Ends a debt that only this run's tasks made, whose handler is not to run after all. Gives whether it is gone. */
  release(handler: Handler): boolean {
    const debt = this.debts.get(handler);
    if (debt?.isOld || debt?.hasFailed) return false;
    if (debt) this.settle(debt);
    return true;
  }

  /** Puts debts of this run in the place of old records. */
  private takeOver(found: readonly Found[]): void {
    if (found.length === 0) return;
    const debts = new Set<Debt>();
    for (const { record, handlers, registers } of found) {
      for (const handler of handlers) {
        const debt = this.debtFor({ handler, name: record.name }, record.place ?? []);
        debt.isOld = true;
        debt.results.keepStored(record.results, registers);
        debts.add(debt);
      }
    }
    const old = [...new Set(found.map(({ record }) => record))];
    const successors = [...debts].map((debt) => this.recordOf(debt));
    this.ledger.replace(old, successors, this.playRun.play);
  }

  /** A task after the one that notified may change something that the handler asks about. */
  private keepLaterResults({ register, itemRuns }: TaskResult): void {
    const set = itemRuns.flatMap(({ variables }) =>
      variables.filter(({ level }) => level !== 'facts'),
    );
    for (const name of [register, ...set.flatMap(({ values }) => values.keys())]) {
      if (typeof name !== 'string') continue;
      const debts = [...(this.readers.get(name) ?? [])].filter(({ results }) =>
        results.keepLater(name),
      );
      this.ledger.put(debts.map((debt) => this.recordOf(debt)));
    }
  }

  private notifiedBy(itemRuns: readonly ItemRun[]): Notified[] {
    const names = [...new Set(itemRuns.flatMap((itemRun) => itemRun.notify))];
    return names.flatMap((name) =>
      this.playRun.handlers.find(name).map((handler) => ({ handler, name })),
    );
  }

  /** A name without a handler ends the run, and the commit that mends it may add the handler. */
  private recordsOfUnknownNames(task: TaskNode, itemRuns: readonly ItemRun[]): OwedHandler[] {
    const { handlers, debts, site } = this.playRun;
    const unknown = itemRuns
      .flatMap(({ notify }) => notify)
      .filter((name) => handlers.find(name).length === 0);
    if (unknown.length === 0 || !site.config.bool('ERROR_ON_MISSING_HANDLER')) return [];
    const place = this.placeOf(task);
    return unknown.map((name) => ({
      host: this.host.name,
      ...debts.play(),
      name: withoutSecrets(name),
      place,
    }));
  }

  /** What a handler notifies is due where that handler was. */
  private placeOf(task: TaskNode): string[] {
    return task.context.isHandler ? (this.paying?.place ?? []) : this.places.around(task);
  }

  private newDebt(notified: Notified, place: string[]): Debt {
    const results = new KeptResults(this.playRun, notified.handler.task, this.host);
    return { ...notified, place, results, isOld: false, isNew: false, hasFailed: false };
  }

  private debtFor(notified: Notified, place: string[]): Debt {
    const known = this.debts.get(notified.handler);
    if (known) return known;
    const debt = this.newDebt(notified, place);
    this.debts.set(notified.handler, debt);
    for (const name of debt.results.words)
      this.readers.set(name, (this.readers.get(name) ?? new Set<Debt>()).add(debt));
    return debt;
  }

  private recordOf({ handler, name, place, results }: Debt): OwedHandler {
    const { debts } = this.playRun;
    const { play, namesake } = debts.play();
    return {
      host: this.host.name,
      play,
      name: withoutSecrets(name),
      namesake,
      handler: debts.ids().idOf(handler),
      place,
      includes: handler.task.context.includedBy?.map(storableInclude),
      results: results.toJson(),
    };
  }

  private settle(debt: Debt): void {
    this.ledger.drop([this.recordOf(debt)]);
    this.debts.delete(debt.handler);
    for (const name of debt.results.words) this.readers.get(name)?.delete(debt);
  }
}
