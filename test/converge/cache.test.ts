import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { encryptVault } from '../../agent/values/vault.ts';
import { makeHost } from '../support/agent.ts';
import { makeRepository } from '../support/git.ts';
import { bundle, copyOfKedge, run, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

const play = (...tasks: string[]) =>
  `- hosts: localhost\n  gather_facts: false\n  tasks:\n${tasks.map((task) => `    - ${task}\n`).join('')}`;
const SITE = {
  'local.yml': play('template: {src: motd.j2, dest: "{{ out }}/motd"}'),
  'group_vars/all.yml': 'word: one\n',
  'motd.j2': '{{ word | upper }}',
};

function setUp(files = {}, settings = {}) {
  const repository = makeRepository({ ...SITE, ...files });
  const host = makeHost({ repo: repository.path, ...settings }, { password: 'sesame' });
  const folder = join(host.out, 'cache');
  const paths = () => fs.readdirSync(folder).map((name) => join(folder, name));
  const pull = async (program = bundle, cache = folder) => {
    const result = await run(process.execPath, [program, 'pull', '--config', host.config], {
      env: { KEDGE_CACHE_DIR: cache },
    });
    assert.equal(result.status, 0, result.output);
    return result.output;
  };
  const parsed = () => paths().filter((path) => path.includes('/parsed-'));
  return { repository, host, paths, parsed, pull };
}

/** Changes both halves of a cache file, so that it passes for whole. */
function forge(path: string) {
  fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replaceAll('"upper"', '"title"'));
}

test(
  'a pull uses what the one before it parsed, unless others could have written that',
  needs('git'),
  async () => {
    const { host, parsed, pull } = setUp();
    await pull();
    forge(parsed()[0]);
    await pull();
    assert.equal(host.read('motd'), 'One');
    fs.chmodSync(parsed()[0], 0o620);
    await pull();
    assert.equal(host.read('motd'), 'ONE');
  },
);

test(
  'edits that keep the size and the time are seen, in the repository and on the host',
  needs('git'),
  async () => {
    const { repository, host, pull } = setUp();
    const editUnseen = (name: string, text: string) => {
      const { atimeMs, mtimeMs } = fs.statSync(join(host.out, name));
      host.write(name, text);
      fs.utimesSync(join(host.out, name), atimeMs / 1000, mtimeMs / 1000);
    };
    await pull();
    assert.match(await pull(), /changed=0/);
    editUnseen('motd', 'BAD');
    editUnseen('checkout/group_vars/all.yml', 'word: bad\n');
    assert.match(await pull(), /changed=1/);
    assert.equal(host.read('motd'), 'ONE');
    repository.commit({ 'group_vars/all.yml': 'word: two\n', 'motd.j2': '{{ word | title }}' });
    await pull();
    assert.equal(host.read('motd'), 'Two');
  },
);

test('damaged caches are made again', needs('git'), async () => {
  const { paths, pull } = setUp();
  await pull();
  assert.ok(paths().some((path) => path.includes('/code.run-')));
  for (const damage of [
    (bytes: Buffer) => bytes.fill(1, bytes.length >> 2, (bytes.length >> 2) + 8),
    (bytes: Buffer) => bytes.subarray(0, -2),
    () => '',
  ]) {
    for (const path of paths()) fs.writeFileSync(path, damage(fs.readFileSync(path)));
    assert.match(await pull(), /ok=1 +changed=0/);
    const used = paths().filter((path) => /\/(code\.(main|run)|parsed)-/.test(path));
    assert.equal(used.length, 3);
    for (const bytes of used.map((path) => fs.readFileSync(path)))
      assert.ok(
        bytes.length > 0 &&
          bytes.subarray(0, bytes.length / 2).equals(bytes.subarray(bytes.length / 2)),
      );
  }
});

test('another build has caches of its own, and a pull works with none', needs('git'), async () => {
  const { host, paths, parsed, pull } = setUp();
  await pull();
  forge(parsed()[0]);
  assert.match(await pull(join(copyOfKedge('0123456789abcdef'), 'kedge.js')), /changed=0/);
  assert.equal(paths().filter((path) => /\/(code\.run|parsed)-/.test(path)).length, 4);
  for (const nowhere of ['', join(host.config, 'below-a-file')])
    assert.match(await pull(bundle, nowhere), /changed=0/);
});

test('no cache holds a secret', needs('git'), async () => {
  const seal = (text: string) =>
    encryptVault(Buffer.from(text), { label: 'default', password: Buffer.from('sesame') });
  const secret = (name: string) => `{{ 'hush-${name}' | upper }}`;
  const files = {
    'group_vars/all.yml': `inline: !vault ${JSON.stringify(seal('hush-inline'))}\n`,
    'host_vars/localhost.yml': seal(
      `sealed: "${secret('variable')}"\ncondition: "'hush-condition' != ''"`,
    ),
    'motd.j2': seal(
      `${secret('template')} {{ sealed }} {{ inline }} {{ opened }} {{ outside }} {{ given }}`,
    ),
    'opened.vault': seal(`opened: "${secret('opened')}"`),
    'local.yml': play(
      'copy: {src: opened.vault, dest: "{{ playbook_dir }}/opened.yml"}',
      'include_vars: opened.yml',
      `include_vars: ${join(scratch({ 'outside.yml': `outside: "${secret('outside')}"` }), 'outside.yml')}`,
      '{template: {src: motd.j2, dest: "{{ playbook_dir }}/../motd"}, when: "{{ condition }}"}',
      'file: {path: "{{ playbook_dir }}/opened.yml", state: absent}',
    ),
  };
  const { host, paths, parsed, pull } = setUp(files, {
    vault_password_file: 'password',
    extra_vars: { given: secret('given') },
  });
  await pull();
  assert.equal(
    host.read('motd'),
    'HUSH-TEMPLATE HUSH-VARIABLE hush-inline HUSH-OPENED HUSH-OUTSIDE HUSH-GIVEN',
  );
  assert.doesNotMatch(fs.readFileSync(parsed()[0], 'utf8'), /ANSIBLE_VAULT/);
  for (const path of paths())
    assert.doesNotMatch(fs.readFileSync(path, 'latin1'), /hush-|sesame/i, path);
});

test('a warning about a file comes in every run', needs('git'), async () => {
  const { pull } = setUp({ 'group_vars/all.yml': 'word: one\nword: two\n' });
  for (const _ of [1, 2]) assert.match(await pull(), /duplicate dict key \(word\)/);
});

test('a template with a #jinja2 line is cached too', needs('git'), async () => {
  const { host, parsed, pull } = setUp({
    'motd.j2': '#jinja2: trim_blocks: False\n{{ word | upper }}',
  });
  await pull();
  forge(parsed()[0]);
  await pull();
  assert.equal(host.read('motd'), 'One');
});

test('apply caches playbooks and roles, but no file that may be an open vault, and forgets what is gone', async () => {
  const files = {
    'local.yml':
      '- {hosts: localhost, gather_facts: false, vars_files: [private.yml], roles: [web]}',
    'private.yml': 'one: hush-1',
    'group_vars/all.yml': 'two: hush-2',
    'roles/web/vars/main/vault.yml': 'three: hush-3',
    'roles/web/vars/main/ports.yml': 'port: shared-1',
    'roles/web/tasks/main.yml':
      '- debug: {msg: "{{ [one, two, three, port] | join(\' \') | upper }}"}',
  };
  const cwd = scratch(files);
  const cache = scratch();
  const parsed = () =>
    join(
      cache,
      fs.readdirSync(cache).find((name) => name.startsWith('parsed')),
    );
  const apply = async () =>
    (
      await run(process.execPath, [bundle, 'apply', 'local.yml'], {
        cwd,
        env: { KEDGE_CACHE_DIR: cache },
      })
    ).output;
  assert.match(await apply(), /HUSH-1 HUSH-2 HUSH-3 SHARED-1/);
  assert.doesNotMatch(fs.readFileSync(parsed(), 'utf8'), /hush/i);
  forge(parsed());
  assert.match(await apply(), /Hush-1 Hush-2 Hush-3 Shared-1/);
  fs.rmSync(join(cwd, 'roles/web/vars/main/ports.yml'));
  await apply();
  assert.doesNotMatch(fs.readFileSync(parsed(), 'utf8'), /shared-1/);
});
