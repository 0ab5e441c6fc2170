import type { OwedHandler, RunHooks } from '../run-types.ts';
import type { Site } from '../site.ts';

const keyOf = ({ host, play, name }: OwedHandler): string => JSON.stringify([host, play, name]);

/** The handlers that are owed, as the caller stores them. A check run neither pays nor stores any. */
export class OwedHandlers {
  private readonly debts = new Map<string, OwedHandler>();
  /** Those from earlier runs that no play of this one has taken over yet. */
  private old: OwedHandler[];

  constructor(
    private readonly site: Site,
    private readonly hooks: RunHooks,
  ) {
    this.old = site.request.check ? [] : [...(hooks.owedHandlers ?? [])];
    for (const debt of this.old) this.debts.set(keyOf(debt), debt);
  }

  /** @returns those that were not owed already */
  add(debts: readonly OwedHandler[]): OwedHandler[] {
    const fresh = debts.filter((debt) => !this.debts.has(keyOf(debt)));
    // Storing comes first: if it fails, nothing is owed that the next change would take as stored.
    if (fresh.length > 0) this.store([...this.debts.values(), ...fresh]);
    for (const debt of fresh) this.debts.set(keyOf(debt), debt);
    return fresh;
  }

  remove(debts: readonly OwedHandler[]): void {
    if (debts.filter((debt) => this.debts.delete(keyOf(debt))).length > 0) this.store([...this.debts.values()]);
  }

  /** Owes a handler that a play is about to run, in place of an old debt for the same. */
  claim(debt: OwedHandler): void {
    const replaced = this.old.filter((old) => old.name === debt.name && this.belongsTo(old, debt.host, debt.play));
    this.old = this.old.filter((old) => !replaced.includes(old));
    this.add([debt]);
    this.remove(replaced.filter((old) => keyOf(old) !== keyOf(debt)));
  }

  oldDebts(host: string, play: string): string[] {
    return this.old.filter((debt) => this.belongsTo(debt, host, play)).map((debt) => debt.name);
  }

  /** After a whole run, an old debt that no play took is for a handler that the repository no longer has. */
  dropUnclaimed(): void {
    const { request } = this.site;
    if (request.tags.length > 0 || request.startAtTask !== undefined || request.handlersOnly) return;
    for (const { name } of this.old) {
      this.site.warn(`The handler '${name}' was owed from an earlier run, but no longer exists. It is dropped.`);
    }
    this.remove(this.old.splice(0));
  }

  /** A debt whose play or host has been renamed goes to any that has such a handler. */
  private belongsTo(debt: OwedHandler, host: string, play: string): boolean {
    const { playbooks, inventory } = this.site;
    const hasPlay = (): boolean => playbooks.some(({ plays }) => plays.some(({ name }) => name === debt.play));
    return (debt.host === host || !inventory.has(debt.host)) && (debt.play === play || !hasPlay());
  }

  private store(debts: OwedHandler[]): void {
    if (!this.site.request.check) this.hooks.storeOwedHandlers?.(debts);
  }
}
