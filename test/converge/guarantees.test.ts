// The rules of docs/guarantees.md, where they depend on more than the core: real files, processes and sockets.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { checkSettingsFile, loadSettings } from '../../agent/settings/settings.ts';
import { encryptVault } from '../../agent/values/vault.ts';
import { playbook, WRITE } from '../support/agent.ts';
import { serveGit } from '../support/git.ts';
import { bundle, KILL_THE_RUN, run, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makePair, saying } from './support.ts';

const canMount =
  spawnSync('unshare', ['--mount', 'mount', '-t', 'tmpfs', 'none', scratch()]).status === 0;
const troubles = async (host) => (await host.json('status')).troubles;
const vault = (text: string, password: string) =>
  encryptVault(Buffer.from(text), { label: 'default', password: Buffer.from(password) });

describe('it always fetches', { ...needs('git'), concurrency: 2 }, () => {
  test('with the last good settings, whatever has become of the file', async () => {
    const { pull, host, site } = makePair(saying('one'));
    await pull(0);
    for (const spoilt of ['convrge: 5m', 'repo: [', '']) {
      host.write('kedge.yml', spoilt);
      site.commit(saying(`after ${spoilt}`));
      assert.match(await pull(1), /last good settings/);
      assert.equal(host.read('motd'), `after ${spoilt}`);
    }
    assert.deepEqual(await troubles(host), ['on old settings']);
    assert.equal((await host.kedge('rollback')).output.includes('restored'), true);
  });

  test('with the folders from before, where the settings name one that cannot be used', async () => {
    const { pull, host, site } = makePair(saying('one'));
    await pull(0);
    const spoilt = [
      { state_dir: 'motd/state' },
      { state_dir: '/proc/kedge' },
      { checkout: '.' },
      { checkout: site.path },
    ];
    for (const change of spoilt) {
      host.configure(change);
      assert.throws(() => checkSettingsFile(host.config), /'(state_dir|checkout)' cannot be /);
      assert.match(loadSettings(host.config).fault, /cannot be /);
    }
    site.commit(saying('two'));
    assert.match(await pull(1), /last good settings. 'checkout' cannot be .*the repository itself/);
    assert.equal(host.read('motd'), 'two');
    host.configure({ checkout: 'new/checkout', state_dir: 'new/state' });
    assert.equal(loadSettings(host.config).fault, undefined);
  });

  test('with the playbook from before, where the settings name one that is not there', async () => {
    const { pull, host, site } = makePair(saying('one'));
    await pull(0);
    host.configure({ playbook: 'lcoal.yml' });
    site.commit(saying('two'));
    await pull(5);
    assert.deepEqual([host.read('motd'), await troubles(host)], ['two', ['on old settings']]);
    host.configure();
    await pull(0);
    assert.deepEqual(await troubles(host), []);
  });

  test('though its port is taken and its state folder deleted, and takes settings that a run has written', async (t) => {
    const squatter = createServer().listen(0, '127.0.0.1');
    await once(squatter, 'listening');
    const listen = `127.0.0.1:${(squatter.address() as AddressInfo).port}`;
    const { host, site } = makePair(saying('one'), { listen, on_failure: 'rollback' });
    const agent = host.start(t);
    await agent.run(1);
    assert.deepEqual(await troubles(host), ['the listen address cannot be used']);
    squatter.close();
    site.commit({ 'local.yml': playbook([WRITE('bad'), { fail: {} }]) });
    await agent.run(3);
    await agent.until(() => agent.output.stderr.includes('listening on'));
    await host.kedge('sync', '--wait');
    rmSync(join(host.out, 'state'), { recursive: true });
    await agent.until(async () => (await host.kedge('sync', '--wait')).status === 0);
    assert.deepEqual(
      [host.read('motd'), await troubles(host)],
      ['one', ['a commit is held after a rollback']],
    );
    const content = JSON.stringify({ ...JSON.parse(host.read('kedge.yml')), check: true });
    site.commit({
      'local.yml': playbook([{ copy: { dest: host.config, src: 'settings' } }]),
      settings: content,
    });
    await agent.until(async () => (await troubles(host)).includes('in check mode'));
  });

  test(
    'with a state folder that is read-only',
    { skip: !canMount && 'needs to mount a tmpfs' },
    async () => {
      const { host } = makePair(saying('one'), { converge: '1h' });
      const script = `cd ${host.out}; mount -t tmpfs none /run; mkdir state; mount -t tmpfs -o mode=700 none state
      kedge() { ${process.execPath} ${bundle} "$@" --config kedge.yml; }
      kedge pull >&2; mount -o remount,ro state; printf drift >motd
      ${process.execPath} ${bundle} agent --config kedge.yml >&2 & agent=$!
      for try in $(seq 100); do kedge sync --wait >&2; [ "$(cat motd)" = one ] && kedge status | grep -q 'Agent.*process' && break; done
      cat motd; kedge pause >&2; kedge status | grep Health; kill $agent; wait`;
      const { stdout, stderr } = await run('unshare', ['--mount', 'sh', '-c', script]);
      assert.match(stdout, /^oneHealth +paused; the state cannot be stored\n$/, stderr);
    },
  );
});

describe('a good commit is enforced', { ...needs('git'), concurrency: 2 }, () => {
  const inline = (text: string) => `secret: !vault |\n${text.replace(/^/gm, '  ')}`;
  for (const [name, write] of Object.entries({
    file: (password: string) => vault(`secret: opened-by-${password}`, password),
    value: (password: string) => inline(vault(`opened-by-${password}`, password)),
  })) {
    test(`where a vault ${name} does not open, until the password comes`, async () => {
      const files = (password: string) => ({
        'local.yml': playbook([WRITE(`early ${password}`), WRITE('{{ secret }}')]),
        'group_vars/all.yml': write(password),
      });
      const { pull, host, site } = makePair(files('old'), { vault_password_file: 'password' });
      host.write('password', 'old');
      await pull(0);
      site.commit(files('new'));
      assert.notEqual((await host.kedge('pull')).status, 0);
      assert.deepEqual(
        [host.read('motd'), await troubles(host)],
        ['opened-by-old', ['the newest commit is refused']],
      );
      host.write('password', 'new');
      await pull(0);
      assert.deepEqual([host.read('motd'), await troubles(host)], ['opened-by-new', []]);
    });
  }

  test('and is not undone when the state is lost', async () => {
    const { pull, host } = makePair(
      { 'local.yml': playbook([WRITE('good'), { command: 'test ! -e {{ out }}/outage' }]) },
      { on_failure: 'rollback' },
    );
    await pull(0);
    rmSync(join(host.out, 'state'), { recursive: true });
    host.write('outage');
    host.write('motd', 'drift');
    assert.doesNotMatch(await pull(2), /Rolling back/);
    assert.equal(host.read('motd'), 'good');
  });
});

describe('the lifeline', { ...needs('git'), concurrency: 2 }, () => {
  async function guarded(t) {
    const pair = makePair(saying('one'));
    const server = await serveGit(pair.site.path);
    t.after(() => server.close());
    server.intercept = (_request, response) =>
      pair.host.read('motd') === 'cut' && response.writeHead(503).end();
    pair.host.configure({ repo: server.url, lifeline: '300ms' });
    await pair.pull(0);
    return { ...pair, server };
  }

  test('undoes and holds a commit that loses the repository, though its process is killed', async (t) => {
    const { pull, host, site } = await guarded(t);
    site.commit({ 'local.yml': playbook([WRITE('cut'), { shell: KILL_THE_RUN }]) });
    await pull(-1);
    assert.match(await pull(2), /is undone[^]*answers again/);
    assert.deepEqual(
      [host.read('motd'), await troubles(host)],
      ['one', ['a commit is held after a rollback']],
    );
  });

  test('undoes a commit that mistypes the repository in the settings', async (t) => {
    const { pull, host, site } = await guarded(t);
    const before = readFileSync(host.config, 'utf8');
    site.commit({
      'local.yml': playbook([
        { replace: { path: host.config, regexp: '/site"', replace: '/siet"' } },
      ]),
    });
    await pull(2);
    assert.equal(readFileSync(host.config, 'utf8'), before);
  });

  test('releases a commit that was not the cause', async (t) => {
    const { host, site, server } = await guarded(t);
    server.intercept = (_request, response) =>
      host.read('outage') !== undefined && response.writeHead(503).end();
    const commit = site.commit({
      'local.yml': playbook([WRITE('two'), { shell: 'touch {{ out }}/outage' }]),
    });
    assert.match((await host.kedge('pull')).output, /was not the cause/);
    const status = await host.json('status');
    assert.deepEqual(
      [host.read('motd'), status.commit, status.troubles],
      ['two', commit, ['the repository is out of reach']],
    );
  });
});

test('status --strict and the metrics tell the same troubles', needs('git'), async () => {
  const { pull, host, site } = makePair(saying('one'), { metrics_file: 'kedge.prom' });
  const raised = () => host.read('kedge.prom').match(/(?<=trouble=")\w+(?="} 1)/g) ?? [];
  await pull(0);
  assert.deepEqual([(await host.kedge('status', '--strict')).status, raised()], [0, []]);
  site.commit({ 'local.yml': '[{hosts: locahost}]' });
  await pull(0);
  assert.deepEqual([(await host.kedge('status', '--strict')).status, raised()], [2, ['unmatched']]);
});

describe('a run of some tags is no verdict', { ...needs('git'), concurrency: 2 }, () => {
  const CERTS = { debug: {}, tags: 'certs' };

  test('on a commit, which its usual run may still fail and roll back', async () => {
    const { pull, host, site } = makePair(saying('good'), { on_failure: 'rollback' });
    await pull(0, '-o');
    site.commit({ 'local.yml': playbook([CERTS, WRITE('bad'), { fail: {} }]) });
    await pull(0, '-t', 'certs');
    assert.deepEqual(await troubles(host), ['the commit in force has yet to be applied']);
    assert.match(await pull(2, '-o'), /Rolling back/);
    assert.equal(host.read('motd'), 'good');
  });

  test('on new settings, which give way where their inventory is not there', async () => {
    const { pull, host, site } = makePair(
      { ...saying('one'), hosts: 'localhost', 'other.yml': playbook([]) },
      { inventory: 'hosts' },
    );
    await pull(0);
    host.configure({ inventory: 'hostz' });
    await pull(0, '-i', 'hosts', 'other.yml');
    site.commit(saying('two'));
    assert.match(await pull(1), /There is no inventory hostz/);
    assert.deepEqual([host.read('motd'), await troubles(host)], ['two', ['on old settings']]);
  });
});
