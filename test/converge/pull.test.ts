import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { probeRepository } from '../../agent/converge/probe.ts';
import { defaultSettings } from '../../agent/settings/settings.ts';
import { fqdn } from '../../agent/facts/names.ts';
import { walkTree } from '../../agent/host/files.ts';
import { encryptVault } from '../../agent/values/vault.ts';
import { playbook, WRITE } from '../support/agent.ts';
import { git, makeRepository, serveGit } from '../support/git.ts';
import { kedge, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { until } from '../support/until.ts';
import { makePair, saying } from './support.ts';

describe('kedge pull', { ...needs('git'), concurrency: 2 }, () => {
  test("takes ansible-pull's cron line, and needs no program for it", async () => {
    const tasks = [WRITE('{{ a }} {{ b }} {{ playbook_dir }}', { tags: 'yes' }), { fail: {} }];
    const site = makeRepository({ 'site.yml': playbook(tasks), hosts: 'localhost b=2' });
    site.git('branch', 'stable');
    site.commit({ 'site.yml': 'broken' });
    const home = scratch();
    const line = `pull -U file://${site.path} -C stable -i hosts -e a=1 -e out=${home} -t yes -s 0 -c local -u x -T 5 -m git`;
    const pull = (...more: string[]) =>
      kedge([...line.split(' '), '--state-dir', 'state', ...more, 'site.yml'], {
        cwd: home,
        env: { HOME: home, PATH: home },
      });
    const checkout = join(home, '.ansible/pull', fqdn());
    assert.match(
      (await pull('--accept-host-key', '--full', '--clean')).stdout,
      /CHANGED[^]*ok=1 +changed=1/,
    );
    assert.equal(readFileSync(join(home, 'motd'), 'utf8'), `1 2 ${checkout}`);
    assert.deepEqual(
      [checkout, join(home, 'state')].map((path) => statSync(path).mode & 0o777),
      [0o700, 0o700],
    );
    assert.match((await pull('-o', '--purge')).stdout, /Repository has not changed, quitting/);
    assert.ok(!existsSync(checkout));
    assert.match((await pull('-o')).stdout, /ok=1 +changed=0/);
  });

  test('says what is wrong with a command line', async () => {
    const { pull } = makePair({ 'site.yml': '[]' });
    assert.match(await pull(5), /Could not find a playbook to run[^]*The repository has site.yml/);
    assert.match(await pull(5, '-m', 'hg'), /'hg' are not supported/);
    assert.match(await pull(2, '-C', 'nope'), /no branch or tag 'nope'/);
  });

  test("prefers the host's own playbook, and says so when no play is for this machine", async () => {
    const { pull, host } = makePair(
      { ...saying('local'), 'web1.yml': '- hosts: db\n  tasks: []', hosts: 'web1\n[db]\ndb1' },
      { host: 'web1' },
    );
    assert.match(await pull(0, '-i', 'hosts'), /No play is for this machine \(web1\)/);
    assert.equal(host.read('motd'), undefined);
  });

  test('--check and --list-hosts leave the host and the state alone', async () => {
    const { pull, host, state } = makePair(saying('one'));
    assert.match(await pull(0, '--check', '--diff'), /\+one[^]*changed=1/);
    assert.match(await pull(0, '--list-hosts'), /hosts \(1\):\s+localhost/);
    assert.deepEqual(
      [host.read('motd'), state().tip, state().tried],
      [undefined, undefined, undefined],
    );
  });

  test('--diff hides a folded secret, also where a hunk shows only its end', async () => {
    const phrase = Array.from({ length: 60 }, (_, at) => `secret${at}`).join(' ');
    const vault = encryptVault(Buffer.from(`phrase: ${phrase}`), {
      label: 'default',
      password: Buffer.from('key'),
    });
    const copy = {
      dest: '{{ out }}/app.yml',
      content: "{{ {'a': phrase, 'b': port} | to_nice_yaml }}",
    };
    const { pull } = makePair(
      { 'local.yml': playbook([{ copy }]), 'vault.yml': vault },
      { vault_password_file: `${scratch({ password: 'key' })}/password` },
    );
    const flags = ['--diff', '-e', '@vault.yml', '-e'];
    assert.match(await pull(0, ...flags, 'port=one'), /@@\n\+a: \*{8}\n(\+\*{8}\n){4,}\+b: one\n/);
    assert.match(await pull(0, ...flags, 'port=two'), /@@\n( \*{8}\n){3}-b: one\n\+b: two\n/);
  });

  test('what a filter makes of a folded secret is a secret', async () => {
    const phrase = Array.from({ length: 60 }, (_, at) => `secret${at}`).join(' ');
    const vault = encryptVault(Buffer.from(`phrase: ${phrase}`), {
      label: 'default',
      password: Buffer.from('key'),
    });
    const debug = { msg: "{{ {'a': phrase} | to_nice_yaml | upper }}" };
    const { pull } = makePair(
      { 'local.yml': playbook([{ debug }]), 'vault.yml': vault },
      { vault_password_file: `${scratch({ password: 'key' })}/password` },
    );
    const output = await pull(0, '-e', '@vault.yml');
    assert.match(output, /"msg": ".*\*{8}/);
    assert.doesNotMatch(output, /SECRET\d/);
  });

  test('-o runs again after a failure, and an edited checkout is restored first', async () => {
    const { pull, host, state, site } = makePair({
      'local.yml': playbook([{ command: 'test -e {{ out }}/ready' }]),
    });
    await pull(2, '-o');
    assert.ok(state().retryAt && state().tried.failures === 1 && state().good === undefined);
    host.write('ready');
    host.write('checkout/local.yml', 'edited');
    assert.match(await pull(0, '-o'), /local.yml was edited in the checkout/);
    assert.deepEqual([state().good, state().retryAt], [site.head(), undefined]);
  });

  test('a commit that does not parse fails the pull, and the last good one is enforced in the same place', async () => {
    const { pull, host, site, events, state } = makePair(saying('good'));
    const good = site.head();
    await pull(0);
    const bad = site.commit({ 'local.yml': '- hosts: [localhost\n', extra: '' });
    host.write('motd', 'drift');
    assert.match(await pull(4), /local.yml:\d[^]*last good commit/);
    assert.deepEqual([host.read('motd'), host.read('checkout/extra')], ['good', undefined]);
    assert.equal(git(join(host.out, 'checkout'), ['rev-parse', 'HEAD']), good);
    assert.deepEqual(
      [events('commit_refused')[0].commit, events('run_end').at(-1).commit],
      [bad, good],
    );
    await pull(4, '-o');
    site.commit(saying('mended'));
    assert.doesNotMatch(await pull(0), /saved|kept/);
    assert.deepEqual([host.read('motd'), state().refused], ['mended', undefined]);
  });

  test('while git is down: -U runs nothing, a settings file enforces but fails, and -f succeeds', async () => {
    const { pull, host, site, events } = makePair(saying('good'));
    await pull(0);
    renameSync(site.path, `${site.path}-away`);
    for (const [exitCode, args, motd] of [
      [2, ['-U', site.path], 'drift'],
      [2, [], 'good'],
      [0, ['-U', site.path, '-f'], 'good'],
    ] as const) {
      host.write('motd', 'drift');
      assert.match(await pull(exitCode, ...args), /Cannot fetch/);
      assert.equal(host.read('motd'), motd);
    }
    assert.equal(events('fetch_failed').length, 3);
  });

  test('--boot waits for a late repository, and does not wait for ever for one that hangs', async () => {
    const { pull, startPull, host, site, events } = makePair(saying('good'));
    const server = await serveGit(site.path);
    host.configure({ repo: server.url });
    server.intercept = (request) => request.destroy();
    const boot = startPull('--boot');
    await until(() => boot.output.includes('Waiting for the repository'));
    server.intercept = undefined;
    assert.equal(await boot.exited, 0);
    server.intercept = () => true;
    host.configure({ repo: server.url, boot_deadline: '100ms' });
    host.write('motd', 'drift');
    assert.match(await pull(0, '--boot'), /timed out/);
    assert.deepEqual(
      [host.read('motd'), ...events('run_start').map(({ trigger }) => trigger)],
      ['good', 'boot', 'boot'],
    );
    server.close();
  });

  test("a URL's password reaches no output and no file", async () => {
    const { pull, host, site } = makePair(saying('good'));
    const server = await serveGit(site.path);
    const url = server.url.replace('//', '//me:hunter%32-secret@');
    const output = [await pull(0, '-U', url, '-vvv')];
    server.close();
    output.push(await pull(2, '-U', url));
    const files = [...walkTree(host.out)].filter(({ info }) => info.isFile());
    assert.doesNotMatch(
      [...output, ...files.map(({ path }) => readFileSync(path, 'latin1'))].join(),
      /-secret/,
    );
  });

  test('with no news it loads no code for fetching, starts one process, and leaves the state as it is', async () => {
    const { pull, host, site, state } = makePair(saying('good'));
    host.configure({ repo: (await serveGit(site.path)).url, sinks: [] });
    await pull(0);
    await pull(0);
    const before = state();
    const spy = `const c = require('child_process');
      for (const name of ['spawn', 'spawnSync']) { const real = c[name]; c[name] = (...a) => (console.error('started'), real(...a)); }`;
    const watchPull = async () => {
      const folder = scratch({ 'spy.js': spy });
      const env = { NODE_OPTIONS: `-r ${folder}/spy.js`, KEDGE_CACHE_DIR: folder };
      const { stderr } = await kedge(['pull', '--config', host.config], { env });
      // Each part of the bundle that was loaded leaves its compiled code in the cache.
      const parts = readdirSync(folder).flatMap(
        (name) => /^code\.(\w+_git)-/.exec(name)?.[1] ?? [],
      );
      return { parts, processes: stderr.match(/started/g).length };
    };
    assert.deepEqual(await watchPull(), { parts: [], processes: 1 });
    assert.deepEqual(state(), before);
    site.commit(saying('new'));
    assert.deepEqual((await watchPull()).parts, ['source_git']);
  });

  test('a probe says which playbook this host would run', async () => {
    const site = makeRepository(saying('good'));
    const seen = [];
    const probe = (more = {}) =>
      probeRepository(defaultSettings({ repo: site.path, ...more }), assert.fail, (found) =>
        seen.push([found.commit, found.playbooks]),
      );
    await probe();
    assert.deepEqual(seen, [[site.head(), ['local.yml']]]);
    await assert.rejects(probe({ playbooks: ['locale.yml'] }), {
      hint: "Did you mean 'local.yml'?",
    });
    await assert.rejects(probe({ allowedSigners: '/dev/null' }), /is not signed/);
  });
});
