import { SHORTEST_SECRET, spellingsOf } from './spellings.ts';

/** Where a secret is in a text. */
export interface Span {
  readonly start: number;
  readonly end: number;
  /** Which, where that is known. */
  readonly secret?: string;
}

export interface SecretFinder {
  spansIn(text: string): Span[];
}

/** Secrets, and the search for their spellings. */
export class SecretSet implements SecretFinder {
  readonly all = new Set<string>();
  /** Those that are too short to be sought inside a text. */
  readonly short = new Set<string>();
  /** Every spelling by its first characters, so that one pass over a text finds them all. */
  private readonly byStart = new Map<string, { spelling: string; secret: string }[]>();
  private unindexed: string[] = [];

  add(secret: string): void {
    if (secret === '' || this.all.has(secret)) return;
    if (secret.length < SHORTEST_SECRET) return void this.short.add(secret);
    this.all.add(secret);
    this.unindexed.push(secret);
  }

  spansIn(text: string): Span[] {
    if (this.all.size === 0) return [];
    if (this.unindexed.length > 0) this.index();
    const spans: Span[] = [];
    for (let start = 0; start + SHORTEST_SECRET <= text.length; start++) {
      for (const { spelling, secret } of this.byStart.get(
        text.slice(start, start + SHORTEST_SECRET),
      ) ?? []) {
        if (text.startsWith(spelling, start))
          spans.push({ start, end: start + spelling.length, secret });
      }
    }
    return spans;
  }

  private index(): void {
    for (const secret of this.unindexed) {
      for (const spelling of spellingsOf(secret)) {
        const start = spelling.slice(0, SHORTEST_SECRET);
        const others = this.byStart.get(start);
        if (others) others.push({ spelling, secret });
        else this.byStart.set(start, [{ spelling, secret }]);
      }
    }
    this.unindexed = [];
  }
}
