// The command itself: it runs the bundle beside it. Compiling that takes longer than a whole run, so V8's code is cached.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Script } from 'node:vm';
import { readCache, writeCache } from '../host/cache.ts';

/** The commands that run playbooks, and so are worth a place in the cache. The cache notes which have added their code. */
const CACHED_COMMANDS = ['pull', 'ansible-pull', 'apply', 'ansible-playbook', 'run'];
/** A run this long has used code that a quick one does not, and hardly feels the time that storing it takes. */
const LONG_RUN_SECONDS = 5;
/** Other runs add their code now and then, since a repository comes to use more of kedge than it did at first. */
const REFRESH_SHARE = 0.02;
/** V8 wants its data aligned. */
const HEADER_BYTES = 8;

const [, calledAs = '', first, second] = process.argv;
const isAgent = first === 'agent' && !basename(calledAs).startsWith('ansible');
const filename = join(__dirname, isAgent ? 'agent.js' : 'bundle.js');
const source = readFileSync(filename, 'latin1');
// The build ends the bundle with its digest. V8 itself would take code that was made from any text of the same length.
const build = source.slice(-17, -1);
const name = `code-${build}-${process.version}-${process.arch}`;
const stored = readCache(name);
const script = new Script(source, { filename, cachedData: stored?.subarray(HEADER_BYTES) });

const words = [basename(calledAs), first === '--internal' ? second : first];
const command = CACHED_COMMANDS.findIndex((known) => words.includes(known));
const covered = script.cachedDataRejected === false ? (stored?.[0] ?? 0) : 0;
process.once('exit', () => {
  const isDue = !(covered & (1 << command)) || process.uptime() >= LONG_RUN_SECONDS || Math.random() < REFRESH_SHARE;
  if (command < 0 || !isDue) return;
  writeCache(name, () =>
    Buffer.concat([Buffer.alloc(HEADER_BYTES, covered | (1 << command)), script.createCachedData()]),
  );
});

type Bundle = (load: NodeJS.Require, module: object, file: string, folder: string, build: string) => void;
(script.runInThisContext() as Bundle)(require, {}, filename, __dirname, build);
