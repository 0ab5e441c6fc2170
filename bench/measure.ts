// Times whole processes, from outside.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../test/support/kedge.ts';

export interface Sample {
  seconds: number;
  /** User and system time, with that of the programs that it waited for. */
  cpuSeconds: number;
  /** The peak resident size of its largest process. */
  megabytes: number;
}

/** A trial that has taken this long sits out the other rounds. */
const SECONDS_EACH = 10;

/** A service's. The caller's could slow a contender, or configure it. */
const ENVIRONMENT = {
  PATH: '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
  HOME: '/root',
  USER: 'root',
  LANG: 'C.UTF-8',
};

const usageFile = join(scratch(), 'usage');

/** The command must succeed, and its output must match. */
export function measure(command: string[], expected = /^/): Sample {
  const args = ['--format=%U %S %M', `--output=${usageFile}`, ...command];
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync('/usr/bin/time', args, {
    env: ENVIRONMENT,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error(`Cannot start GNU time: ${error.message}`);
  if (status !== 0 || !expected.test(stdout)) {
    const fault = status === 0 ? `printed what does not match ${expected}` : 'failed';
    throw new Error(`${command.join(' ')} ${fault}:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);
  }
  const [user, system, kilobytes] = readFileSync(usageFile, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, megabytes: kilobytes / 1024 };
}

/**
 * Gives each entrant's samples. By taking turns, all meet the same changes in the machine's speed.
 */
export function takeTurns<Entrant>(
  entrants: Entrant[],
  rounds: number,
  trial: (entrant: Entrant) => Sample,
): Sample[][] {
  const samples = entrants.map((): Sample[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, entrant] of entrants.entries()) {
      const used = samples[at].reduce((sum, { seconds }) => sum + seconds, 0);
      if (used < SECONDS_EACH) samples[at].push(trial(entrant));
    }
  }
  return samples;
}

export function median(numbers: number[]) {
  const sorted = numbers.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median times, and the highest peak. */
export function summarise(samples: Sample[]): Sample {
  return {
    seconds: median(samples.map(({ seconds }) => seconds)),
    cpuSeconds: median(samples.map(({ cpuSeconds }) => cpuSeconds)),
    megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
  };
}

export const inSeconds = (seconds: number) => `${seconds.toPrecision(3)} s`;
export const inMilliseconds = (seconds: number) => `${(seconds * 1000).toFixed(2)} ms`;
export const inMegabytes = ({ megabytes }: Sample) => `${megabytes.toFixed(0)} MB`;

/** In Markdown, as the docs have it. */
export function printTable(headings: string[], rows: (string | number)[][]) {
  const lines = [headings, headings.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.join(' | ')} |\n`,
  );
  console.log(`\n${lines.join('')}`);
}
