import assert from 'node:assert/strict';
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadConfig } from '../../agent/playbook/config/config.ts';
import { SETTINGS } from '../../agent/playbook/config/settings.ts';
import { scratch } from '../support/kedge.ts';
import { openSite } from '../support/site.ts';

const configOf = (text: string | Buffer, env = {}) =>
  openSite({ 'ansible.cfg': text }, [], env).config;

test('the first file in the search order is the only one read', () => {
  const cwd = scratch({
    'named/ansible.cfg': '[defaults]\nforks=1',
    'ansible.cfg': '[defaults]\nforks=2\ntimeout=2',
    'home/.ansible.cfg': '[defaults]\nforks=3',
  });
  const load = (env = {}) => loadConfig({ cwd, env: { HOME: join(cwd, 'home'), ...env } });
  const named = load({ ANSIBLE_CONFIG: 'named' });
  assert.deepEqual([named.int('DEFAULT_FORKS'), named.int('DEFAULT_TIMEOUT')], [1, 10]);
  assert.equal(load({ ANSIBLE_CONFIG: 'missing.cfg' }).int('DEFAULT_FORKS'), 2);
  chmodSync(cwd, 0o777);
  assert.equal(load().int('DEFAULT_FORKS'), 3);
  assert.match(load().warnings.join(), /world writable/);
  rmSync(join(cwd, 'ansible.cfg'));
  assert.deepEqual(load().warnings, []);
});

test('paths are relative to the file that gives them, and to the current folder in a variable', () => {
  const cwd = scratch({
    'etc/ansible.cfg': '[defaults]\nroles_path = a:~/b:$X/c:{{CWD}}/d\ninventory = e, f\nhome = /h',
  });
  const config = loadConfig({
    cwd,
    env: { ANSIBLE_CONFIG: 'etc', HOME: '/me', X: '/x', ANSIBLE_LIBRARY: 'g' },
  });
  assert.deepEqual(config.list('DEFAULT_ROLES_PATH'), [
    `${cwd}/etc/a`,
    '/me/b',
    '/x/c',
    `${cwd}/d`,
  ]);
  assert.deepEqual(config.list('DEFAULT_HOST_LIST'), [`${cwd}/etc/e`, `${cwd}/etc/f`]);
  assert.deepEqual(config.list('DEFAULT_MODULE_PATH'), [`${cwd}/g`]);
  assert.equal(config.list('COLLECTIONS_PATHS')[0], '/h/collections');
});

for (const [text, env, name, expected] of [
  ['[defaults]\nforks = 2', { ANSIBLE_FORKS: '3' }, 'DEFAULT_FORKS', 3],
  ['[defaults]\nFORKS : 2 ; a comment', {}, 'DEFAULT_FORKS', 2],
  ['[DEFAULT]\nforks = 2\n[defaults]', {}, 'DEFAULT_FORKS', 2],
  [
    '[defaults]\nansible_managed = 100% # kept;too\n  more',
    {},
    'DEFAULT_MANAGED_STR',
    '100% # kept;too\nmore',
  ],
  ['[defaults]\nansible_managed = "quoted"', {}, 'DEFAULT_MANAGED_STR', 'quoted'],
  ['[privilege_escalation]\nbecome = Yes', {}, 'DEFAULT_BECOME', true],
  ['[defaults]\nbecome = yes', {}, 'DEFAULT_BECOME', false],
  ['[tags]\nskip = a, "b"', {}, 'TAGS_SKIP', ['a', 'b']],
  ['', { NO_COLOR: '1' }, 'ANSIBLE_NOCOLOR', true],
  ['\ufeff[defaults]\r\nforks = 2\r\n', {}, 'DEFAULT_FORKS', 2],
  [Buffer.from('\ufeff[defaults]\r\nforks = 2', 'utf16le'), {}, 'DEFAULT_FORKS', 2],
  [Buffer.from('# caf\xe9\n[defaults]\nforks = 2', 'latin1'), {}, 'DEFAULT_FORKS', 2],
] as const) {
  test(`${name} from ${JSON.stringify(text.toString())}`, () =>
    assert.deepEqual(configOf(text, env).get(name), expected));
}

for (const [text, message, line] of [
  ['forks = 2', /no section headers/, 1],
  ['[defaults]\nforks', /expected key = value/, 2],
  ['[defaults]\nforks = 1\nforks = 2', /already exists/, 3],
  ['[defaults]\n\nforks = many', /"many".*whole number/, 3],
  ['[defaults]\nhash_behaviour = blend', /one of replace, merge/, 2],
] as const) {
  test(`refuses ${JSON.stringify(text)}`, () => {
    assert.throws(
      () => configOf(text),
      (error: any) =>
        message.test(error.message) && error.position.line === line && error.exitCode === 5,
    );
  });
}

test('every default has its own type', () => {
  const config = configOf('');
  for (const [name, { type, default: fallback }] of Object.entries(SETTINGS)) {
    if (fallback === undefined) assert.equal(config.get(name), null, name);
    else if (['bool', 'int', 'text'].includes(type)) assert.equal(config.get(name), fallback, name);
    else assert.ok(config.list(name).length > 0, name);
  }
});

test('a setting that kedge does not follow is named, unless it has its default', () => {
  const { warnings } = configOf(
    '[defaults]\nretry_files_enabled = no\ncallback_whitelist = timer\npipelining = yes',
    { ANSIBLE_STDOUT_CALLBACK: 'dense' },
  );
  assert.equal(warnings.length, 2);
  assert.match(warnings[0], /callback_whitelist = timer \(.*ansible.cfg:3\)/);
  assert.match(warnings[1], /ANSIBLE_STDOUT_CALLBACK = dense/);
});
