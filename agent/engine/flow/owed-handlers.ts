import { owedKey, type OwedHandler, type RunHooks } from '../run-types.ts';
import type { Site } from '../site.ts';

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
    for (const debt of this.old) this.debts.set(owedKey(debt), debt);
  }

  /** @returns those that were not owed already */
  add(debts: readonly OwedHandler[]): OwedHandler[] {
    const fresh = debts.filter((debt) => !this.debts.has(owedKey(debt)));
    // Storing comes first: if it fails, nothing is owed that the next change would take as stored.
    if (fresh.length > 0 && !this.site.request.check) this.hooks.owe?.(fresh);
    for (const debt of fresh) this.debts.set(owedKey(debt), debt);
    return fresh;
  }

  remove(debts: readonly OwedHandler[]): void {
    const settled = debts.filter((debt) => this.debts.delete(owedKey(debt)));
    if (settled.length > 0 && !this.site.request.check) this.hooks.settle?.(settled);
  }

  /** Owes a handler that a play is about to run, in place of an old debt for the same. */
  claim(debt: OwedHandler): void {
    const replaced = this.old.filter((old) => old.name === debt.name && this.belongsTo(old, debt.host, debt.play));
    this.old = this.old.filter((old) => !replaced.includes(old));
    this.add([debt]);
    this.remove(replaced.filter((old) => owedKey(old) !== owedKey(debt)));
  }

  oldDebts(host: string, play: string): string[] {
    return this.old.filter((debt) => this.belongsTo(debt, host, play)).map((debt) => debt.name);
  }

  /** After a whole run, an old debt that no play took is for a handler that the repository no longer has. */
  missing(): OwedHandler[] {
    const { request } = this.site;
    return request.tags.length > 0 || request.startAtTask !== undefined || request.handlersOnly ? [] : this.old;
  }

  /** A debt whose play or host has been renamed goes to any that has such a handler. */
  private belongsTo(debt: OwedHandler, host: string, play: string): boolean {
    const { playbooks, inventory } = this.site;
    const hasPlay = (): boolean => playbooks.some(({ plays }) => plays.some(({ name }) => name === debt.play));
    return (debt.host === host || !inventory.has(debt.host)) && (debt.play === play || !hasPlay());
  }
}
