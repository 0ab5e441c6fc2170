// Compiling kedge takes longer than a whole run, so V8's code is kept from one run to the next.
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Script, type ScriptOptions } from 'node:vm';
import { cacheFolder, readCache, writeCache } from '../host/cache.ts';

/**
 * The commands that run playbooks, and so are worth a place in the cache. The cache notes which
 * have added their code.
 */
const CACHED_COMMANDS = ['pull', 'ansible-pull', 'apply', 'ansible-playbook', 'run'];
/**
 * A run this long has used code that a quick one does not, and hardly feels the time that storing
 * it takes.
 */
const LONG_RUN_SECONDS = 5;
/**
 * Other runs add their code now and then, since a repository comes to use more of kedge than it did
 * at first.
 */
const REFRESH_SHARE = 0.02;
/** The code is megabytes, too much to write again at each of a row of runs. */
const REFRESH_PAUSE_MS = 600_000;
/** V8 wants its data aligned. */
const HEADER_BYTES = 8;

const [, calledAs = '', first, second] = process.argv;
const words = [basename(calledAs), first === '--internal' ? second : first];
const command = CACHED_COMMANDS.findIndex((known) => words.includes(known));
const compiled: { name: string; script: Script; covered: number }[] = [];

function isRecent(name: string): boolean {
  try {
    return (
      Math.abs(Date.now() - statSync(join(cacheFolder() ?? '', name)).mtimeMs) < REFRESH_PAUSE_MS
    );
  } catch {
    return false;
  }
}

function store(): void {
  const refreshesAll = process.uptime() >= LONG_RUN_SECONDS || Math.random() < REFRESH_SHARE;
  for (const { name, script, covered } of compiled) {
    if (covered & (1 << command) && (!refreshesAll || isRecent(name))) continue;
    writeCache(name, () => [
      Buffer.alloc(HEADER_BYTES, covered | (1 << command)),
      script.createCachedData(),
    ]);
  }
}

if (command >= 0) process.once('exit', store);

/**
 * @param key tells this source from any other. V8 itself would take code that was made from any
 * text of its length.
 */
export function compileCached(key: string, source: string, options: ScriptOptions): Script {
  const name = `code.${key}-${process.version}-${process.arch}`;
  const stored = readCache(name);
  const script = new Script(source, { ...options, cachedData: stored?.subarray(HEADER_BYTES) });
  compiled.push({
    name,
    script,
    covered: script.cachedDataRejected === false ? (stored?.[0] ?? 0) : 0,
  });
  return script;
}
