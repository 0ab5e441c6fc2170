// Finds secrets in a text without holding them: a rolling hash says where one may be, and a keyed
// hash decides.
import { createHmac } from 'node:crypto';
import type { SecretFinder, Span } from '../../values/secrets/secret-set.ts';
import { SHORTEST_SECRET } from '../../values/secrets/spellings.ts';

export type Fingerprint = readonly [length: number, hint: number, digest: string];

/**
 * The rolling hash covers no more of a secret's start, so a text is passed over at most this many
 * times.
 */
const WIDEST_WINDOW = 32;
/** So few bits of the rolling hash tell little of a secret. */
const HINT_BITS = 20;

export class Fingerprints implements SecretFinder {
  private readonly base: number;
  private readonly windows = new Set<number>();
  private readonly byHint = new Map<number, Fingerprint[]>();
  /** A bit for each hint, which is quicker to ask than the map. */
  private readonly hints = new Uint8Array(2 ** HINT_BITS / 8);

  constructor(private readonly key: string) {
    this.base = Buffer.from(this.digestOf(''), 'base64').readInt32BE() | 1;
  }

  digestOf(text: string): string {
    return createHmac('sha256', this.key).update(text, 'utf16le').digest('base64').slice(0, 12);
  }

  fingerprintOf(text: string): Fingerprint {
    let hash = 0;
    for (let at = 0; at < Math.min(text.length, WIDEST_WINDOW); at++)
      hash = this.rolled(hash, text.charCodeAt(at));
    return [text.length, hash >>> (32 - HINT_BITS), this.digestOf(text)];
  }

  add(fingerprint: Fingerprint): void {
    const [length, hint] = fingerprint;
    this.windows.add(Math.max(SHORTEST_SECRET, Math.min(length, WIDEST_WINDOW)));
    this.hints[hint >>> 3] = (this.hints[hint >>> 3] ?? 0) | (1 << (hint & 7));
    const others = this.byHint.get(hint);
    if (others) others.push(fingerprint);
    else this.byHint.set(hint, [fingerprint]);
  }

  spansIn(text: string): Span[] {
    return [...this.windows].flatMap((window) =>
      window <= text.length ? this.spansWith(window, text) : [],
    );
  }

  private rolled(hash: number, code: number): number {
    return Math.imul(hash + code, this.base);
  }

  private spansWith(window: number, text: string): Span[] {
    const spans: Span[] = [];
    let weight = 1;
    for (let at = 0; at < window; at++) weight = Math.imul(weight, this.base);
    let hash = 0;
    for (let at = 0; at < text.length; at++) {
      if (at >= window) hash -= Math.imul(text.charCodeAt(at - window), weight);
      hash = this.rolled(hash, text.charCodeAt(at));
      const hint = hash >>> (32 - HINT_BITS);
      const start = at + 1 - window;
      if (start < 0 || ((this.hints[hint >>> 3] ?? 0) & (1 << (hint & 7))) === 0) continue;
      for (const [length, , digest] of this.byHint.get(hint) ?? []) {
        const end = start + length;
        if (Math.min(length, WIDEST_WINDOW) !== window || end > text.length) continue;
        if (this.digestOf(text.slice(start, end)) === digest) spans.push({ start, end });
      }
    }
    return spans;
  }
}
