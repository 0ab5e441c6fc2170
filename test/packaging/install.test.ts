// `kedge install` and `uninstall` on a system in a scratch folder. test/host/service.ts does the same under systemd.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { loadSettings } from '../../agent/settings/settings.ts';
import { walkTree } from '../../agent/host/files.ts';
import { encryptVault } from '../../agent/values/vault.ts';
import { makeRepository } from '../support/git.ts';
import { bundle, kedge, root as checkout, run, scratch, writeFiles } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

const SETTINGS = 'etc/kedge/kedge.yml';
const UNITS = 'etc/systemd/system';

function system(files = {}) {
  const root = scratch(files);
  const call = (command: string, args: string[]) => kedge([command, '--root', root, ...args]);
  const succeed = async (command: string, args: string[]) => {
    const { status, output } = await call(command, args);
    assert.equal(status, 0, output);
    return output;
  };
  const entries = () => [...walkTree(root)];
  return {
    root,
    call,
    install: (...args: string[]) => succeed('install', args),
    uninstall: (...args: string[]) => succeed('uninstall', args),
    read: (path: string) => fs.readFileSync(join(root, path), 'utf8'),
    files: () => entries().flatMap(({ name, info }) => (info.isDirectory() ? [] : name)),
    snapshot: () => entries().map(({ name, info }) => [name, info.ino, info.ctimeMs]),
    enabled: () => entries().flatMap(({ name }) => name.split('.wants/')[1] ?? []),
  };
}

describe('install', { concurrency: 2, ...needs('systemctl', 'git') }, () => {
  const site = () => makeRepository({ 'local.yml': '[]', 'web.yml': '[]' }).path;

  test("writes pull's flags as private settings, and changes nothing the second time", async () => {
    const host = system();
    const repo = site();
    const args = [
      '-U',
      repo,
      ...'-C main -i hosts -i web1, -t a,b -o -s 90 --poll 10s -vv web.yml'.split(' '),
    ];
    args.push('-e', 'on=yes', '-e', '{"note": "a: #b"}');
    assert.match(
      await host.install(...args),
      /has web\.yml\n[^]*Enabled kedge\.service[^]*kedge status/,
    );
    const settings = loadSettings(join(host.root, SETTINGS));
    const expected = {
      repo,
      ref: 'main',
      inventory: ['hosts', 'web1,'],
      tags: ['a', 'b'],
      playbooks: ['web.yml'],
    };
    const more = { extraVars: ['on=yes', '{"note": "a: #b"}'], onlyIfChanged: true, verbosity: 2 };
    assert.deepEqual(settings, {
      ...settings,
      ...expected,
      ...more,
      splayMs: 90_000,
      pollMs: 10_000,
    });
    assert.deepEqual(
      ['etc/kedge', SETTINGS].map((path) => fs.statSync(join(host.root, path)).mode & 0o777),
      [0o700, 0o600],
    );
    assert.equal(fs.statSync(join(host.root, 'etc')).mode & 0o777, 0o777 & ~process.umask());
    assert.ok(
      host
        .read(`${UNITS}/kedge.service`)
        .includes(`ExecStart=${process.execPath} ${bundle} agent\n`),
    );

    const before = host.snapshot();
    assert.match(await host.install(...args), /Nothing to change/);
    assert.deepEqual(host.snapshot(), before);
  });

  test('enables the units of one way to run, and disables the others', async () => {
    const host = system({ [SETTINGS]: `repo: ${site()}\n` });
    await host.install('--at-boot');
    assert.deepEqual(host.enabled(), ['kedge-once.service']);
    assert.equal(fs.statSync(join(host.root, SETTINGS)).mode & 0o777, 0o600);
    await host.install('--timer', '--converge', '5m');
    assert.deepEqual(host.enabled(), ['kedge-once.service', 'kedge.timer']);
    assert.match(host.read(`${UNITS}/kedge.timer`), /^OnUnitInactiveSec=300s$/m);
    await host.install();
    assert.deepEqual(host.enabled(), ['kedge.service']);
  });

  test("uses a package's units, and leaves an administrator's alone", async () => {
    const host = system({ [`${UNITS}/kedge-pull.service`]: '[Service]\nExecStart=/bin/true\n' });
    fs.cpSync(join(checkout, 'systemd'), join(host.root, 'usr/lib/systemd/system'), {
      recursive: true,
    });
    assert.match(await host.install('-U', site()), /kedge-pull\.service was not written by kedge/);
    assert.deepEqual(fs.readdirSync(join(host.root, UNITS)), [
      'kedge-pull.service',
      'multi-user.target.wants',
    ]);
    await host.uninstall();
    assert.equal(host.read(`${UNITS}/kedge-pull.service`), '[Service]\nExecStart=/bin/true\n');
  });

  test('passes an odd settings path to the units', needs('systemd-analyze'), async () => {
    const host = system();
    await host.install(
      '--no-verify',
      '-U',
      'https://git.invalid/site',
      '--config',
      '/etc/my "50%" $x.yml',
    );
    assert.match(
      host.read(`${UNITS}/kedge.service`),
      /agent --config "\/etc\/my \\"50%%\\" \$\$x\.yml"$/m,
    );
    const units = host
      .files()
      .filter((name) => /system\/kedge/.test(name))
      .map((name) => join(host.root, name));
    assert.equal(units.length, 4);
    assert.equal((await run('systemd-analyze', ['verify', '--man=no', ...units])).output, '');
  });

  test('takes any setting as a flag, and takes one away', async () => {
    const host = system({ [SETTINGS]: '# Mine\ncheck: true\n' });
    const flags =
      '--watch --after canaries --reports /r --on-failure rollback --timeout 90m --unset check';
    const more = ['--ansible-version', '2.20', '--set', 'sinks=[{type: file, path: /log}]'];
    await host.install('--no-verify', '-U', '/site', ...flags.split(' '), ...more);
    const settings = loadSettings(join(host.root, SETTINGS));
    const expected = {
      watch: true,
      after: 'canaries',
      onFailure: 'rollback',
      timeoutMs: 5_400_000,
    };
    assert.deepEqual(settings, { ...settings, ...expected, check: false, ansibleVersion: '2.20' });
    assert.equal(settings.sinks.length, 1);
    assert.match(host.read(SETTINGS), /^# Mine\n/);
  });

  test('warns of a vault with no password, and of each task that brings ansible-pull back', async () => {
    const secret = encryptVault(Buffer.from('x'), {
      label: 'default',
      password: Buffer.from('pw'),
    });
    const job = 'ansible-pull -U https://git.invalid/site';
    const tasks = [
      `cron: {name: a, job: "${job}"}`,
      'template: {src: pull.service.j2, dest: /etc/systemd/system/}',
      'cron: name=b job=/usr/bin/provision',
      'systemd: {name: pull.timer, enabled: true}',
      `copy: {dest: /usr/bin/provision, content: "${job}"}`,
      `{cron: {name: c, job: "${job}"}, when: kedge_version is not defined}`,
      `cron: {name: d, job: "${job}", state: absent}`,
      'cron: {name: ansible-pull logs, job: rm /var/log/ansible-pull.log}',
      '{include_tasks: old.yml, when: kedge_version is undefined}',
    ];
    const repository = makeRepository({
      'local.yml': `- hosts: all\n  tasks:\n${tasks.map((task) => `  - ${task}\n`).join('')}`,
      'old.yml': `- cron: {name: e, job: "${job}"}`,
      'templates/pull.service.j2': `ExecStart=${job}`,
      'group_vars/all.yml': `x: !vault |\n${secret.replace(/^(?=.)/gm, '  ')}`,
    });
    const said = await system().install('-U', repository.path, '--dry-run');
    assert.deepEqual(said.match(/\S+(?=: this installs a job)/g), [
      'local.yml:3',
      'local.yml:4',
      'local.yml:5',
      'local.yml:6',
    ]);
    assert.match(said, /group_vars\/all.yml holds a vault, and the service has no password/);
  });

  const refusals: [string, () => string[], RegExp][] = [
    ['no repository', () => [], /No repository is set/],
    ['a repository that cannot be read', () => ['-U', join(scratch(), 'absent')], /absent/],
    ['a branch that is not there', () => ['-U', site(), '-C', 'stable'], /stable/],
    [
      'no playbook for this host',
      () => ['-U', makeRepository({ 'a.yml': '[]' }).path],
      /Could not find a playbook/,
    ],
    [
      'a password prompt',
      () => ['-U', site(), '--vault-id', 'prod@prompt'],
      /cannot ask for a password/,
    ],
    ['canaries with no reports', () => ['-U', site(), '--after', 'a'], /'after' needs 'reports'/],
    ['a move with no job', () => ['--from-cron'], /No cron job, timer or service/],
    ['a bad duration', () => ['-U', site(), '--poll', 'often'], /'--poll' must be a duration/],
    [
      'polls with no daemon',
      () => ['-U', site(), '--at-boot', '--poll', '5s'],
      /no effect without the agent/,
    ],
    [
      'cron for the timer',
      () => ['-U', site(), '--timer', '--converge', '@daily'],
      /--timer needs a duration/,
    ],
  ];
  for (const [name, args, message] of refusals) {
    test(`writes nothing for ${name}`, async () => {
      const host = system();
      const { status, stderr } = await host.call('install', args());
      assert.match(stderr, message);
      assert.notEqual(status, 0);
      assert.deepEqual(host.snapshot(), []);
    });
  }

  test('uninstall keeps the state and puts the settings aside; a purge takes both', async () => {
    const host = system({ 'var/lib/kedge/history/runs': '' });
    await host.install('-U', site());
    await host.uninstall();
    assert.deepEqual(host.files(), [`${SETTINGS}.old`, 'var/lib/kedge/history/runs']);
    assert.match(await host.uninstall(), /Nothing to change/);
    await host.uninstall('--purge');
    assert.deepEqual(host.files(), []);
  });

  test('a purge takes only what a run made from a state folder that others use too', async () => {
    const host = system({ [SETTINGS]: 'state_dir: /srv\n' });
    const shared = join(host.root, 'srv');
    const repo = makeRepository({ 'local.yml': '- {hosts: localhost, tasks: [{ping: }]}' }).path;
    assert.equal(
      (await kedge(['pull', '-U', repo, '-d', scratch(), '--state-dir', shared])).status,
      0,
    );
    writeFiles(shared, { 'spool/mail': '', notes: '' });
    fs.chmodSync(join(shared, 'spool'), 0o755);
    assert.match(await host.uninstall('--purge'), /also holds notes, spool/);
    assert.deepEqual(host.files(), ['srv/notes', 'srv/spool/mail']);
  });
});
