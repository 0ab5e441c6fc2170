import type { Play } from '../../../playbook/plays/model.ts';
import { owedKey, type OwedHandler, type RunHooks } from '../../run-types.ts';
import type { Site } from '../../site.ts';
import { namesakeOf, playsOf } from './marks.ts';

/** The owed handlers, as the caller stores them. A check run neither runs nor stores any. */
export class OwedStore {
  /** False where the caller stores nothing, as `apply` does not. */
  readonly isKept: boolean;
  /** The records of earlier runs that no play of this one has taken over. */
  readonly unclaimed: Set<OwedHandler>;
  /** Each record as JSON, by its key. */
  private readonly stored = new Map<string, string>();

  constructor(
    private readonly site: Site,
    private readonly hooks: RunHooks,
  ) {
    this.isKept = !site.request.check && hooks.owe !== undefined;
    this.unclaimed = new Set(this.isKept ? hooks.owedHandlers : []);
    for (const record of this.unclaimed) this.stored.set(owedKey(record), JSON.stringify(record));
  }

  has(record: OwedHandler): boolean {
    return this.stored.has(owedKey(record));
  }

  put(records: readonly OwedHandler[]): void {
    const fresh = records.filter(
      (record) => this.stored.get(owedKey(record)) !== JSON.stringify(record),
    );
    // Stored first: if that fails, the next change must not take them as stored.
    if (fresh.length > 0) this.hooks.owe?.(fresh);
    for (const record of fresh) this.stored.set(owedKey(record), JSON.stringify(record));
  }

  /** Settles records, but not where one of `successors` has the same key. */
  drop(records: readonly OwedHandler[], successors: readonly OwedHandler[] = []): void {
    const kept = new Set(records.length > 0 ? successors.map(owedKey) : []);
    const settled = records.filter(
      (record) => !kept.has(owedKey(record)) && this.stored.delete(owedKey(record)),
    );
    if (settled.length > 0) this.hooks.settle?.(settled);
  }

  /**
   * The old records that may belong to this play. One whose host has been renamed goes to any host.
   */
  unclaimedIn(play: Play, host: string): OwedHandler[] {
    const { site } = this;
    const isOfHost = (record: OwedHandler): boolean =>
      record.host === host || !site.inventory.has(record.host);
    return [...this.unclaimed].filter(
      (record) => isOfHost(record) && playsOf(site, record).includes(play),
    );
  }

  /**
   * Replaces old records with those that a play has stored. If a record may also belong to a later
   * play of the same name, that play gets a copy.
   */
  replace(old: readonly OwedHandler[], successors: readonly OwedHandler[], play: Play): void {
    const guesses = old.flatMap((record) => {
      const plays = playsOf(this.site, record);
      const later = plays.slice(plays.indexOf(play) + 1).filter(({ name }) => name === record.play);
      return later.map((other) => ({
        ...record,
        namesake: namesakeOf(this.site, other),
        isGuess: true,
      }));
    });
    const fresh = guesses.filter((guess) => !this.has(guess));
    this.put([...successors, ...fresh]);
    this.drop(old, [...successors, ...guesses]);
    for (const record of old) this.unclaimed.delete(record);
    for (const guess of fresh) this.unclaimed.add(guess);
  }
}
