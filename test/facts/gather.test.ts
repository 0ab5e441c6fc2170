import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { hostname, totalmem } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { gatherFacts } from '../../agent/facts/gather.ts';
import { toJson } from '../../agent/values/convert.ts';
import { kedge, scratch, writeFiles } from '../support/kedge.ts';

const factPath = scratch();

for (const [subsets, has, lacks] of [
  ['all', 'mounts interfaces env virtualization_type', ''],
  ['!all', 'env pkg_mgr hostname', 'mounts interfaces loadavg'],
  ['network', 'env interfaces', 'mounts'],
  ['!hardware', 'env', 'mounts interfaces'],
  ['all,!hardware', 'env interfaces', 'mounts'],
  ['!all,!min', 'module_setup', 'env hostname'],
  ['!all,!min,default_ipv4', 'interfaces hostname distribution', 'env'],
  ['!network,network', 'interfaces', 'mounts'],
]) {
  test(`the subset ${subsets}`, () => {
    const facts = gatherFacts({ subsets: subsets.split(','), factPath, env: process.env });
    const present = (names: string) =>
      names
        .split(' ')
        .filter((name) => facts.has(name))
        .join(' ');
    assert.deepEqual([present(has), present(lacks)], [has, '']);
  });
}

test('a program runs only when its fact is read, and only if it was there at the gathering', () => {
  const folder = scratch({
    lsb_release: '#!/bin/sh\necho >>"$0.ran"; printf "Release:\\t9.4\\n"\n',
  });
  const facts = gatherFacts({ subsets: ['all'], factPath, env: { PATH: folder } });
  writeFiles(folder, { capsh: '#!/bin/sh\necho >>"$0.ran"\n' });
  assert.ok(!existsSync(join(folder, 'lsb_release.ran')));
  for (const name of ['lsb', 'lsb', 'system_capabilities']) facts.get(name);
  assert.equal(toJson(facts.get('lsb'))['major_release'], '9');
  assert.equal(readFileSync(join(folder, 'lsb_release.ran'), 'utf8'), '\n');
  assert.ok(!existsSync(join(folder, 'capsh.ran')));
});

test('a local fact that hangs is ended, and warned of', () => {
  const warnings = [];
  const slow = scratch({ 'slow.fact': '#!/bin/sh\nexec sleep 600\n' });
  const request = { subsets: ['!all'], factPath: slow, timeoutSeconds: 0.05, env: process.env };
  const facts = gatherFacts({ ...request, warn: (message) => warnings.push(message) });
  assert.match(warnings[0], /Failure executing fact script/);
  assert.deepEqual(toJson(facts.get('local')), { slow: warnings[0] });
});

test('kedge facts prints every fact', async () => {
  const done = await kedge(['facts', '--fact-path', factPath], { env: { TZ: 'NZST-12' } });
  const facts = JSON.parse(done.stdout);
  assert.equal(facts.ansible_nodename, hostname());
  assert.equal(facts.ansible_memtotal_mb, Math.floor(totalmem() / 2 ** 20));
  assert.equal(facts.ansible_lo.ipv4.address, '127.0.0.1');
  const { date, time, iso8601, tz, tz_offset } = facts.ansible_date_time;
  assert.deepEqual(
    [tz, tz_offset, Date.parse(`${date}T${time}+12:00`)],
    ['NZST', '+1200', Date.parse(iso8601)],
  );
});

test('kedge facts filters, and suggests what was meant', async () => {
  assert.deepEqual(Object.keys(JSON.parse((await kedge(['facts', 'os_*'])).stdout)), [
    'ansible_os_family',
  ]);
  assert.match((await kedge(['facts', 'hostnam'])).stderr, /no fact matches hostnam[^]*hostname/);
  assert.match(
    (await kedge(['facts', '--subset', 'netwrok'])).stderr,
    /Bad subset 'netwrok'[^]*'network'/,
  );
});

test(
  'a fact that is first read after a change is from before it',
  { skip: process.getuid() !== 0 },
  async () => {
    const cwd = scratch({
      'bin/lvm': '#!/bin/sh\ncat "$0.group"\n',
      'bin/lvm.group': 'before,1,1,0,1\n',
      'play.yml': `- hosts: localhost
  tasks:
    - copy: {dest: bin/lvm.group, content: 'after,1,1,0,1'}
    - debug: {msg: 'the group is {{ ansible_lvm.vgs | first }}'}`,
    });
    const done = await kedge(['apply', 'play.yml'], {
      cwd,
      env: { PATH: `${cwd}/bin:${process.env.PATH}` },
    });
    assert.match(done.stdout, /changed=1/);
    assert.match(done.stdout, /the group is before/);
  },
);

test('facter runs once, and only when one of its facts is read', async () => {
  const cwd = scratch({
    facter: `#!/bin/sh\necho ran >> "$(dirname "$0")/log"; echo '{"is-virtual": true}'`,
    'site.yml': `- hosts: localhost
  tasks:
    - assert: { that: [ansible_hostname == ansible_facts.hostname, "'log' is not file"] }
    - assert: { that: [facter_is_virtual, ansible_facts.facter_is_virtual, facter_other is undefined] }
    - assert: { that: "'facter_is_virtual' in ansible_facts.keys() | list" }
`,
  });
  const { status, output } = await kedge(['apply', 'site.yml'], {
    cwd,
    env: { PATH: `${cwd}:${process.env.PATH}` },
  });
  assert.equal(status, 0, output);
  assert.equal(readFileSync(join(cwd, 'log'), 'utf8'), 'ran\n');
});
