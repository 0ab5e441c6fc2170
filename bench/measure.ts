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

const usageFile = join(scratch(), 'usage');

/** The command must succeed. */
export function measure(command: string[]): Sample {
  const args = ['--format=%U %S %M', `--output=${usageFile}`, ...command];
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync('/usr/bin/time', args, {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error(`Cannot start GNU time: ${error.message}`);
  if (status !== 0)
    throw new Error(`${command.join(' ')} failed:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);
  const [user, system, kilobytes] = readFileSync(usageFile, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, megabytes: kilobytes / 1024 };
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
export const inMegabytes = ({ megabytes }: Sample) => `${megabytes.toFixed(0)} MB`;

/** In Markdown, as the docs have it. */
export function printTable(headings: string[], rows: (string | number)[][]) {
  const lines = [headings, headings.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.join(' | ')} |\n`,
  );
  console.log(`\n${lines.join('')}`);
}
