// Runs the checks that need a whole host, each on a throwaway one. docs/testing.md says how to use it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { parse } from 'yaml';
import { findProgram } from '../../agent/host/programs.ts';
import { messageOf } from '../../agent/values/errors.ts';
import { root } from '../support/kedge.ts';
import { CHECKS, type Check } from './checks.ts';
import { imageCommand, SUITES } from './image.ts';

const PROGRAMS = ['debootstrap', 'systemd-nspawn', 'apt-ftparchive', 'git', 'ip'];
/** It only ends what would hang. */
const LIMIT_MS = 15 * 60_000;
const OPTIONS = {
  debian: { type: 'string', default: Object.keys(SUITES).join(',') },
  // A host spends part of its time waiting.
  jobs: { type: 'string', default: String(availableParallelism() + 1) },
  list: { type: 'string' },
  verbose: { type: 'boolean', default: false },
} as const;

const NAMES = CHECKS.map(({ name }) => name);

interface Job {
  check: Check;
  debian: string;
}

const titleOf = ({ check, debian }: Job) => `${check.name} on Debian ${debian}`;
const secondsSince = (start: number) => `${Math.round((performance.now() - start) / 1000)} s`;

async function capture([program, ...args]: string[], env = {}) {
  const child = spawn(program, args, {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (output += text));
  const stop = () => {
    output += '\nIt was stopped before its end.\n';
    child.kill();
    // What it has left running may hold these open.
    child.stdout.destroy();
    child.stderr.destroy();
  };
  const timer = setTimeout(stop, LIMIT_MS);
  process.on('exit', stop);
  const [status] = await once(child, 'close');
  clearTimeout(timer);
  process.off('exit', stop);
  return { ok: status === 0, output };
}

async function prepareImage(debian: string, jobs: Job[]) {
  const start = performance.now();
  const packages = new Set(
    jobs.flatMap((job) => (job.debian === debian ? job.check.packages(debian) : [])),
  );
  const { ok, output } = await capture(imageCommand(debian, [...packages]));
  if (!ok)
    throw new Error(
      `${output}\nThe image of Debian ${debian}, or a package for it, could not be had.`,
    );
  console.log(`The image and packages of Debian ${debian} took ${secondsSince(start)}.`);
}

async function runCheck(job: Job, verbose: boolean) {
  const { check, debian } = job;
  const start = performance.now();
  let done = { ok: false, output: '' };
  try {
    await check.run(debian, async (command, env) => void (done = await capture(command, env)));
  } catch (error) {
    done = { ok: false, output: `${done.output}${messageOf(error)}` };
  }
  const count = (word: string) =>
    Number(new RegExp(`^ℹ ${word} (\\d+)$`, 'm').exec(done.output)?.[1] ?? 0);
  const counts = {
    passed: count('pass'),
    failed: count('fail') + count('cancelled'),
    skipped: count('skipped'),
  };
  const ok = done.ok && counts.failed === 0 && counts.passed + counts.skipped > 0;
  const title = titleOf(job);
  if (verbose || !ok) console.log(`\n--- ${title}\n${done.output}`);
  console.log(
    `${ok ? 'ok    ' : 'FAILED'} ${title}: ${tally([counts])}, in ${secondsSince(start)}`,
  );
  const skips = [...done.output.matchAll(/^ *﹣ (.*)/gm)].map(([, name]) => `${title}: ${name}`);
  return { ...counts, ok, debian, title, skips };
}

function tally(counts: Record<'passed' | 'failed' | 'skipped', number>[]) {
  const sum = (kind: string) => counts.reduce((total, each) => total + each[kind], 0);
  return ['passed', 'failed', 'skipped'].map((kind) => `${sum(kind)} ${kind}`).join(', ');
}

function choose(wanted: string[], known: string[]) {
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`'${unknown}' is not one of: ${known.join(' ')}`);
  return wanted.length > 0 ? wanted : known;
}

/** Tells whether a check is in a file that has the names of checks under each release. */
function readList(path: string) {
  const list: Record<string, string[]> = parse(readFileSync(path, 'utf8'));
  choose(Object.keys(list), Object.keys(SUITES));
  choose(Object.values(list).flat(), NAMES);
  return ({ check, debian }: Job) => list[debian]?.includes(check.name) ?? false;
}

async function main() {
  const { values: flags, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const releases = choose(flags.debian.split(','), Object.keys(SUITES));
  const names = choose(positionals, NAMES);
  if (!/^[1-9]\d*$/.test(flags.jobs))
    throw new Error('--jobs takes the number of hosts that run at once.');
  if (process.geteuid?.() !== 0 || !PROGRAMS.every((program) => findProgram(program)))
    throw new Error(
      'This needs root, and the packages debootstrap, systemd-container, apt-utils, git and iproute2.',
    );
  const checks = CHECKS.filter(({ name }) => names.includes(name));
  const jobs = checks.flatMap((check) => releases.map((debian) => ({ check, debian })));
  const isListed = flags.list === undefined ? () => true : readList(flags.list);
  const queue = jobs.filter(isListed);
  if (queue.length === 0) throw new Error(`${flags.list} lists none of these checks.`);
  await Promise.all(releases.map((debian) => prepareImage(debian, queue)));

  const results: Awaited<ReturnType<typeof runCheck>>[] = [];
  const work = async () => {
    for (let job = queue.shift(); job; job = queue.shift())
      results.push(await runCheck(job, flags.verbose));
  };
  await Promise.all(Array.from({ length: Number(flags.jobs) }, work));

  console.log();
  for (const job of jobs) if (!isListed(job)) console.log(`Left out: ${titleOf(job)}`);
  for (const skip of results.flatMap(({ skips }) => skips)) console.log(`Skipped: ${skip}`);
  for (const debian of releases)
    console.log(`Debian ${debian}: ${tally(results.filter((of) => of.debian === debian))}`);
  const failed = results.filter(({ ok }) => !ok).map(({ title }) => title);
  if (failed.length > 0) throw new Error(`Failed: ${failed.join(', ')}`);
}

main().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
