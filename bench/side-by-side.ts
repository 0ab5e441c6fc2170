// Each contender converges a clean host once. Then they take turns at runs with nothing to change.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { makeRepository } from '../test/support/git.ts';
import { bundle, scratch } from '../test/support/kedge.ts';
import { inMegabytes, inSeconds, measure, printTable, summarise, type Sample } from './measure.ts';
import { ansibleSite, cfengineSite, puppetSite } from './site.ts';
import { changeTimes, describeTarget, resetTarget } from './target.ts';

/** A contender whose quiet runs have taken this long sits out the other rounds. */
const SECONDS_EACH = 10;

const pullFlags = (site: string) => [
  '-U',
  `file://${site}`,
  '-d',
  join(scratch(), 'checkout'),
  '-i',
  'localhost,',
];

/** Each gives a command line that starts with no checkout, and for kedge with no state and no cache. */
export const CONTENDERS: Record<string, (site: string) => string[]> = {
  kedge(site) {
    const home = scratch({ 'kedge.yml': 'state_dir: state\n' });
    const command = [
      process.execPath,
      bundle,
      'pull',
      '--config',
      join(home, 'kedge.yml'),
      ...pullFlags(site),
    ];
    return ['env', `KEDGE_CACHE_DIR=${home}/cache`, ...command];
  },
  'cf-agent': (site) => ['env', 'cf-agent', '--no-lock', '--file', join(site, 'cfengine/site.cf')],
  puppet: (site) => ['env', 'puppet', 'apply', join(site, 'puppet/site.pp')],
  'ansible-pull': (site) => ['env', 'ansible-pull', ...pullFlags(site)],
  'ansible-pull-pipelining': (site) => [
    'env',
    'ANSIBLE_PIPELINING=true',
    'ansible-pull',
    ...pullFlags(site),
  ],
};

export function sideBySide(names: string[], tasks: number, rounds: number) {
  const repository = makeRepository();
  const site = repository.path;
  repository.commit({
    ...ansibleSite(tasks),
    ...puppetSite(tasks, site),
    ...cfengineSite(tasks, site),
  });

  let wanted: unknown;
  const results = names.map((name) => {
    const command = CONTENDERS[name](site);
    resetTarget();
    const first = measure(command);
    console.error(`${name}: the first run took ${inSeconds(first.seconds)}`);
    assert.deepEqual(
      describeTarget(),
      (wanted ??= describeTarget()),
      `${name} left other files than ${names[0]}`,
    );
    return { name, command, first, quiet: [] as Sample[] };
  });

  const settled = changeTimes();
  for (let round = 0; round < rounds; round++) {
    for (const { name, command, quiet } of results) {
      if (quiet.reduce((sum, { seconds }) => sum + seconds, 0) >= SECONDS_EACH) continue;
      quiet.push(measure(command));
      assert.deepEqual(changeTimes(), settled, `${name} changed something on a converged host`);
    }
  }

  const [{ first: baseFirst, quiet: baseQuiet }] = results;
  const beside = (sample: Sample, base: Sample) =>
    `${inSeconds(sample.seconds)} (${(sample.seconds / base.seconds).toFixed(2)}×)`;
  printTable(
    [
      `${tasks} tasks`,
      'Nothing to change',
      'Range',
      'Runs',
      'CPU',
      'Peak memory',
      'First run',
      'Its peak memory',
    ],
    results.map(({ name, first, quiet }) => {
      const usual = summarise(quiet);
      const times = quiet.map(({ seconds }) => seconds);
      const range = `${inSeconds(Math.min(...times))} to ${inSeconds(Math.max(...times))}`;
      const costs = [`${usual.cpuSeconds.toFixed(2)} s`, inMegabytes(usual)];
      const start = [beside(first, baseFirst), inMegabytes(first)];
      return [name, beside(usual, summarise(baseQuiet)), range, quiet.length, ...costs, ...start];
    }),
  );
}
