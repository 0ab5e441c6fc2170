// The fingerprints of the secrets that earlier runs met. What those put on the host is masked after
// the repository has replaced it. The file has a header line, then a line for each secret. It is an
// aid: no fault in it ends a run.
import { randomBytes } from 'node:crypto';
import { appendFileSync, readFileSync } from 'node:fs';
import { writeAtomically } from '../../host/durable.ts';
import { toJsonLines } from '../../values/json-lines.ts';
import { knownSecrets } from '../../values/secrets.ts';
import type { SecretFinder, Span } from '../../values/secrets/secret-set.ts';
import { LONGEST_SPELT, spellingsOf } from '../../values/secrets/spellings.ts';
import { Fingerprints, type Fingerprint } from './fingerprints.ts';

const VERSION = 1;
const DAY_MS = 86_400_000;
/**
 * A secret that is still in use is noted again after this many days, and one that is not is
 * forgotten after that many.
 */
const REFRESH_DAYS = 30;
const KEEP_DAYS = 180;
const MOST_FINGERPRINTS = 50_000;

/** A secret with the fingerprints of its spellings, or a vault whose secrets have been noted. */
interface Entry {
  day: number;
  digest: string;
  spellings: Fingerprint[];
}

type Fields = Partial<Record<keyof Entry | 'version' | 'key', unknown>>;

function parseLine(line: string | undefined): Fields {
  try {
    return Object(JSON.parse(line ?? '')) as Fields;
  } catch {
    return {};
  }
}

function isFingerprint(value: unknown): boolean {
  return Array.isArray(value) && value.map((part) => typeof part).join() === 'number,number,string';
}

function isEntry(fields: Fields): fields is Entry {
  const { day, digest, spellings } = fields;
  return (
    typeof day === 'number' &&
    typeof digest === 'string' &&
    Array.isArray(spellings) &&
    spellings.every(isFingerprint)
  );
}

function readLines(file: string): string[] {
  try {
    return readFileSync(file, 'utf8').split('\n');
  } catch {
    return [];
  }
}

const weightOf = ({ spellings }: Entry): number => Math.max(1, spellings.length);

export class PastSecrets implements SecretFinder {
  /** Some of the file could not be read, besides a last line that was cut short. */
  readonly isDamaged: boolean;
  private readonly key: string;
  private readonly fingerprints: Fingerprints;
  /** By digest, the longest unseen first. */
  private readonly entries = new Map<string, Entry>();
  private readonly today = Math.floor(Date.now() / DAY_MS);
  private unsaved: Entry[] = [];
  private secretsNoted = 0;
  private needsMending: boolean;
  /** How many fingerprints the file holds. Undefined where it has to be written anew. */
  private stored: number | undefined;

  constructor(private readonly file: string) {
    const [first, ...lines] = readLines(file);
    const { version, key } = parseLine(first);
    const isUsable = version === VERSION && typeof key === 'string';
    this.key = isUsable ? key : randomBytes(32).toString('hex');
    this.fingerprints = new Fingerprints(this.key);
    const entries = isUsable ? lines.map(parseLine).filter(isEntry) : [];
    const written = lines.slice(0, -1).filter((line) => line.trim() !== '');
    this.isDamaged = isUsable ? entries.length < written.length : Boolean(first);
    this.needsMending = this.isDamaged;
    for (const entry of entries) this.remember(entry);
    // Age counts from the last entry, so a clock that jumps forgets nothing by itself.
    const oldest = Math.min(this.today, entries.at(-1)?.day ?? 0) - KEEP_DAYS;
    const expired = [...this.entries.values()].filter(({ day }) => day < oldest);
    for (const { digest } of expired) this.entries.delete(digest);
    for (const { spellings } of this.entries.values())
      for (const each of spellings) this.fingerprints.add(each);
    const isWhole = isUsable && !this.isDamaged && lines.at(-1) === '' && expired.length === 0;
    this.stored = isWhole ? entries.reduce((sum, entry) => sum + weightOf(entry), 0) : undefined;
  }

  spansIn(text: string): Span[] {
    return this.fingerprints.spansIn(text);
  }

  /** Returns whether a vault must be opened: false if its secrets were recorded recently. */
  noteVault(text: string): boolean {
    return this.note(text, () => []);
  }

  /** Adds the secrets that the run has met since the last call. */
  save(): void {
    const known = knownSecrets();
    if (known.size === this.secretsNoted && this.unsaved.length === 0 && !this.needsMending) return;
    // A vault is noted after its secrets, so that a write that is cut short leaves it to be opened
    // again.
    const vaults = this.unsaved.splice(0);
    for (const secret of [...known]
      .slice(this.secretsNoted)
      .filter(({ length }) => length <= LONGEST_SPELT)) {
      if (this.unsaved.length >= MOST_FINGERPRINTS) break;
      this.note(secret, () =>
        spellingsOf(secret).map((spelling) => this.fingerprints.fingerprintOf(spelling)),
      );
    }
    this.secretsNoted = known.size;
    const fresh = [...this.unsaved.splice(0), ...vaults];
    const { needsMending } = this;
    this.needsMending = false;
    try {
      if (fresh.length > 0 || needsMending) this.write(fresh);
    } catch {
      this.stored = undefined;
    }
  }

  private note(text: string, spellings: () => Fingerprint[]): boolean {
    const digest = this.fingerprints.digestOf(text);
    if (Math.abs(this.today - (this.entries.get(digest)?.day ?? -Infinity)) < REFRESH_DAYS)
      return false;
    const entry = { day: this.today, digest, spellings: spellings() };
    this.remember(entry);
    this.unsaved.push(entry);
    return true;
  }

  private remember(entry: Entry): void {
    this.entries.delete(entry.digest);
    this.entries.set(entry.digest, entry);
  }

  private write(fresh: readonly Entry[]): void {
    const total = fresh.reduce((sum, entry) => sum + weightOf(entry), this.stored ?? Infinity);
    if (total <= MOST_FINGERPRINTS) {
      appendFileSync(this.file, toJsonLines(fresh), { mode: 0o600 });
      this.stored = total;
      return;
    }
    // Half is left free, so that the file is seldom written whole. Vaults whose secrets may be gone
    // are opened again.
    const kept: Entry[] = [];
    let weight = 0;
    for (const entry of [...this.entries.values()].reverse()) {
      if (weight + weightOf(entry) > MOST_FINGERPRINTS / 2) break;
      weight += weightOf(entry);
      kept.push(entry);
    }
    const isCut = kept.length < this.entries.size;
    const lines = kept.reverse().filter(({ spellings }) => !isCut || spellings.length > 0);
    writeAtomically(this.file, toJsonLines([{ version: VERSION, key: this.key }, ...lines]));
    this.stored = weight;
  }
}
