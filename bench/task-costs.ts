// What one task of a kind costs: the time of a play with many, less that of a play without them.
import { join } from 'node:path';
import { makeRepository } from '../test/support/git.ts';
import { scratch } from '../test/support/kedge.ts';
import type { Contender } from './contenders.ts';
import { inMilliseconds, inSeconds, measure, printTable, summarise, takeTurns } from './measure.ts';
import type { Files } from './site.ts';

interface Trial {
  command: string[];
  output?: RegExp;
}

/** They end at once, so that starting them is most of their cost. None is built into the shell. */
const PROGRAMS = ['uname -r', 'cat /etc/hostname', 'basename /etc/passwd', 'readlink -f /etc'];

const PYTHON_MODULE = `#!/usr/bin/python3
import os

from ansible.module_utils.basic import AnsibleModule

module = AnsibleModule(argument_spec={"path": {"type": "path", "required": True}})
module.exit_json(changed=False, size=os.path.getsize(module.params["path"]))
`;

/** Each task is a YAML mapping on one line. */
function play(build: Contender, tasks: string[], files: Files = {}): Trial {
  const list = tasks.map((task) => `\n    - ${task}`).join('') || ' []';
  const playbook = `- hosts: localhost\n  gather_facts: false\n  tasks:${list}\n`;
  const { path } = makeRepository({ ...files, 'local.yml': playbook });
  const output = tasks.length > 0 ? new RegExp(`ok=${tasks.length} +changed=0 `) : undefined;
  return { command: build.commandFor(path), output };
}

function script(lines: string[]): Trial {
  const folder = scratch({ script: ['set -e', ...lines, ''].join('\n') });
  return { command: ['env', 'sh', join(folder, 'script')] };
}

/** The median time of each trial, in the same rows. */
function timeRows(rows: Trial[][], rounds: number): number[][] {
  const trials = rows.flat();
  const run = ({ command, output }: Trial) => measure(command, output);
  // The first run checks out the commit and fills the caches.
  trials.forEach(run);
  const samples = takeTurns(trials, rounds, run);
  return rows.map((row) => row.map((trial) => summarise(samples[trials.indexOf(trial)]).seconds));
}

export function commands(builds: Contender[], count: number, rounds: number): void {
  const lines = Array.from({ length: count }, (_, at) => PROGRAMS[at % PROGRAMS.length]);
  const tasks = lines.map((line) => `{ command: ${line}, changed_when: false }`);
  const plays = builds.map((build) => [play(build, tasks), play(build, [])]);
  const times = timeRows([[script(lines), script([])], ...plays], rounds);

  const names = ['sh', ...builds.map(({ name }) => name)];
  const costs = times.map(([whole, start]) => (whole - start) / count);
  printTable(
    [`${count} commands`, 'The run', 'With none', 'Each command', 'Beside sh'],
    times.map(([whole, start], at) => [
      names[at],
      inSeconds(whole),
      inSeconds(start),
      inMilliseconds(costs[at]),
      `${(costs[at] / costs[0]).toFixed(2)}×`,
    ]),
  );
}

export function pythonModules(builds: Contender[], later: number, rounds: number): void {
  const files = { 'library/file_size.py': PYTHON_MODULE };
  const calls = (count: number) => Array<string>(count).fill('file_size: { path: /etc/passwd }');
  const plays = builds.map((build) =>
    [0, 1, 1 + later].map((count) => play(build, calls(count), files)),
  );
  const times = timeRows(plays, rounds);

  const costs = times.map(([, one, all]) => (all - one) / later);
  printTable(
    ['A Python module', 'The first', `Each of ${later} more`],
    times.map(([none, one], at) => [
      builds[at].name,
      inMilliseconds(one - none),
      `${inMilliseconds(costs[at])} (${(costs[at] / costs[0]).toFixed(2)}×)`,
    ]),
  );
}
