// What a repository's files parse to, kept from one run to the next. The key is the whole text, so
// it cannot be stale.
import { dirname, relative, resolve } from 'node:path';
import { stableHash } from '../values/stable-hash.ts';
import { readCache, writeCache } from './cache.ts';
import { isInside, statOf } from './files.ts';

/** The bundle's digest, from the entry. It is absent where the sources run as they are. */
declare const __build: string | undefined;

/** Plain JSON data, by the parser and its settings, then by the text. */
type Entries = Map<string, Map<string, unknown>>;

function put(entries: Entries, parser: string, text: string, data: unknown): void {
  entries.set(parser, (entries.get(parser) ?? new Map<string, unknown>()).set(text, data));
}

function countOf(entries: Entries): number {
  return [...entries.values()].reduce((sum, texts) => sum + texts.size, 0);
}

function readEntries(name: string): Entries {
  try {
    const stored = JSON.parse(readCache(name)?.toString() ?? '[]') as [
      string,
      [string, unknown][],
    ][];
    return new Map(stored.map(([parser, texts]) => [parser, new Map(texts)]));
  } catch {
    return new Map();
  }
}

class ParseCache {
  private readonly stored: Entries;
  /** Only these are written back, so a text that has left the repository leaves the cache. */
  private readonly used: Entries = new Map();
  private readonly openedAt = Date.now();
  private readonly offered: [file: string, texts: () => string[]][] = [];
  private readonly admitted = new Set<string>();
  private hasGrown = false;

  constructor(
    private readonly name: string,
    private readonly mayHold: (file: string) => boolean,
  ) {
    this.stored = readEntries(name);
  }

  find(parser: string, text: string): unknown {
    const data = this.stored.get(parser)?.get(text);
    if (data !== undefined) put(this.used, parser, text, data);
    return data;
  }

  /**
   * Says that these texts stand unencrypted in a file. No other text is ever stored: it might be a
   * secret.
   */
  offer(file: string, texts: () => string[]): void {
    this.offered.push([file, texts]);
  }

  /** `pack` gives undefined for what cannot be stored. */
  add(parser: string, text: string, pack: () => unknown): void {
    for (const [file, texts] of this.offered.splice(0)) {
      if (this.mayHold(file) && this.isFromBefore(file))
        for (const each of texts()) this.admitted.add(each);
    }
    const data = this.admitted.has(text) ? pack() : undefined;
    if (data === undefined) return;
    put(this.used, parser, text, data);
    this.hasGrown = true;
  }

  save(): void {
    if (!this.hasGrown && countOf(this.used) === countOf(this.stored)) return;
    writeCache(this.name, () => [
      Buffer.from(JSON.stringify([...this.used].map(([key, texts]) => [key, [...texts]]))),
    ]);
  }

  /** A file that a task has written may be one that it decrypted, and is about to remove. */
  private isFromBefore(file: string): boolean {
    return (statOf(file)?.ctimeMs ?? Infinity) < this.openedAt + 1;
  }
}

/** Absent except in a run of playbooks. */
export let parseCache: ParseCache | undefined;

/** Runs of other playbooks have a cache of their own, since each keeps only what it uses. */
function open(
  kind: string,
  playbooks: readonly string[],
  mayHold: (file: string) => boolean,
): void {
  if (typeof __build !== 'string') return;
  if (!parseCache) process.once('exit', () => parseCache?.save());
  parseCache = new ParseCache(
    `${kind}-${__build}-${stableHash([process.cwd(), ...playbooks].join('\0'))}`,
    mayHold,
  );
}

/** For a checkout, which is the working folder. All in it is as it was committed. */
export function openCheckoutCache(playbooks: readonly string[]): void {
  const checkout = process.cwd();
  open('parsed', playbooks, (file) => isInside(file, checkout));
}

/**
 * In a person's own folder, a file of variables may be a vault that is open for the moment. So
 * those are left out.
 */
export function openFolderCache(playbooks: readonly string[]): void {
  const paths = playbooks.map((playbook) => resolve(playbook));
  const isShared = (name: string): boolean =>
    /^(roles|tasks|handlers|templates)\//.test(name) &&
    !/vault|secret|(group|host)_vars/i.test(name);
  open('parsed.apply', playbooks, (file) =>
    paths.some((playbook) => file === playbook || isShared(relative(dirname(playbook), file))),
  );
}
