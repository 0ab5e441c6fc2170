// How kedge's time and memory grow with the number of tasks, of hosts in the inventory, and of
// files in the repository.
import { makeRepository } from '../test/support/git.ts';
import type { Contender } from './contenders.ts';
import { inMegabytes, inSeconds, measure, printTable, summarise } from './measure.ts';
import { ansibleSite, TARGET, type Files } from './site.ts';
import { resetTarget } from './target.ts';

const QUIET_RUNS = 3;

const times = <Item>(count: number, make: (at: number) => Item) =>
  Array.from({ length: count }, (_, at) => make(at));

/** A template and a loop that each read every host's variables. */
function fleet(hosts: number): Files {
  const entry = (at: number) =>
    `[rack${at % 100}]\nnode${at} ansible_host=10.9.${at >> 8}.${at & 255} slot=${at}\n`;
  return {
    hosts: `${times(hosts, entry).join('')}[nodes:children]\n${times(100, (at) => `rack${at}\n`).join('')}`,
    'group_vars/nodes.yml': 'label: "{{ inventory_hostname }}-{{ slot }}"\n',
    'hosts.j2':
      '{% for node in groups.nodes %}{{ hostvars[node].ansible_host }} {{ hostvars[node].label ' +
      '}}\n{% endfor %}',
    'local.yml': `- hosts: localhost
  tasks:
    - template: { src: hosts.j2, dest: ${TARGET}/hosts }
    - assert: { that: "hostvars[item].slot < groups.nodes | length", quiet: true }
      loop: "{{ groups.nodes }}"
`,
  };
}

function archive(files: number): Files {
  const pages = times(files, (at) => [`pages/${Math.floor(at / 100)}/${at}.txt`, `Page ${at}\n`]);
  return { ...ansibleSite(10), ...Object.fromEntries(pages) };
}

const SERIES = [
  { unit: 'hosts', sizes: [1000, 10_000], make: fleet, flags: ['-i', 'hosts'] },
  { unit: 'files', sizes: [5000, 50_000], make: archive, flags: [] },
  { unit: 'tasks', sizes: [200, 2000, 20_000], make: ansibleSite, flags: [] },
];

export function growth(kedge: Contender): void {
  const rows = SERIES.flatMap(({ unit, sizes, make, flags }) =>
    sizes.map((size) => {
      const repository = makeRepository();
      repository.git('config', 'gc.auto', '0');
      repository.commit(make(size));
      repository.git('repack', '-adq');
      const command = [...kedge.commandFor(repository.path), ...flags];
      resetTarget();
      const first = measure(command);
      const quiet = summarise(times(QUIET_RUNS, () => measure(command)));
      const label = `${size.toLocaleString('en')} ${unit}`;
      const row = [
        label,
        inSeconds(quiet.seconds),
        inMegabytes(quiet),
        inSeconds(first.seconds),
        inMegabytes(first),
      ];
      console.error(row.join(', '));
      return row;
    }),
  );
  printTable(['Size', 'Nothing to change', 'Peak memory', 'First run', 'Its peak memory'], rows);
}
