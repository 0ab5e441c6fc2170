// The contenders take turns at converging a clean host, and then at runs with nothing to change.
import assert from 'node:assert/strict';
import { makeRepository } from '../test/support/git.ts';
import type { Contender } from './contenders.ts';
import {
  inMegabytes,
  inSeconds,
  measure,
  printTable,
  summarise,
  takeTurns,
  type Sample,
} from './measure.ts';
import type { Files } from './site.ts';
import { changeTimes, describeTarget, resetTarget } from './target.ts';

const MOST_FIRST_RUNS = 7;

export interface Race {
  title: string;
  /** `root` is where the files will lie. */
  filesAt: (root: string) => Files;
  /** The others are compared with the first. */
  contenders: Contender[];
  rounds: number;
}

export function sideBySide({ title, filesAt, contenders, rounds }: Race): void {
  const repository = makeRepository();
  repository.commit(filesAt(repository.path));
  const entrants = contenders.map((contender) => ({ contender, command: [] as string[] }));

  let wanted: unknown;
  const firstRuns = takeTurns(entrants, Math.min(rounds, MOST_FIRST_RUNS), (entrant) => {
    const { name } = entrant.contender;
    entrant.command = entrant.contender.commandFor(repository.path);
    resetTarget();
    const sample = measure(entrant.command);
    console.error(`${name}: a first run took ${inSeconds(sample.seconds)}`);
    const found = describeTarget();
    wanted ??= found;
    assert.deepEqual(found, wanted, `${name} left another state than ${contenders[0].name}`);
    return sample;
  });

  const settled = changeTimes();
  const quietRuns = takeTurns(entrants, rounds, ({ contender, command }) => {
    const sample = measure(command, contender.quietOutput);
    assert.deepEqual(changeTimes(), settled, `${contender.name} changed a converged host`);
    return sample;
  });

  const quietHeadings = ['Nothing to change', 'Range', 'Runs', 'CPU', 'Peak memory'];
  printTable(
    [title, ...quietHeadings, 'First run', 'Runs', 'Its peak memory'],
    contenders.map(({ name }, at) => [
      name,
      beside(quietRuns[at], quietRuns[0]),
      rangeOf(quietRuns[at]),
      quietRuns[at].length,
      `${summarise(quietRuns[at]).cpuSeconds.toFixed(2)} s`,
      inMegabytes(summarise(quietRuns[at])),
      beside(firstRuns[at], firstRuns[0]),
      firstRuns[at].length,
      inMegabytes(summarise(firstRuns[at])),
    ]),
  );
}

function beside(samples: Sample[], base: Sample[]): string {
  const { seconds } = summarise(samples);
  return `${inSeconds(seconds)} (${(seconds / summarise(base).seconds).toFixed(2)}×)`;
}

function rangeOf(samples: Sample[]): string {
  const times = samples.map(({ seconds }) => seconds);
  return `${inSeconds(Math.min(...times))} to ${inSeconds(Math.max(...times))}`;
}
