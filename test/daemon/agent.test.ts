import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { encryptVault } from '../../agent/values/vault.ts';
import { makeHost, playbook, startAgent, WRITE } from '../support/agent.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { kedge, run, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { serveSink } from '../support/sink.ts';
import { until } from '../support/until.ts';

const site = (content = 'one') => makeRepository({ 'local.yml': playbook([WRITE(content)]) });

describe('the agent', { ...needs('git'), concurrency: 2 }, () => {
  test('a push converges, the sink hears of the change, and the next timed run is ok', async (t) => {
    const repository = site();
    const sink = await serveSink();
    const server = await serveGit(repository.path);
    const host = makeHost({
      repo: server.url,
      host: 'localhost',
      converge: '2s',
      sinks: [{ type: 'http', url: sink.url }],
    });
    const agent = host.start(t);
    assert.equal((await agent.run(1)).trigger, 'boot');
    const commit = repository.commit({ 'local.yml': playbook([WRITE('two')]) });
    const heard = () => sink.events().filter((event) => event.commit === commit);
    await agent.until(() => heard().length >= 6);
    assert.deepEqual(
      heard()
        .slice(0, 6)
        .map(({ event, trigger, status }) => `${event} ${trigger ?? status}`),
      [
        'run_start commit',
        'task changed',
        'run_end changed',
        'run_start schedule',
        'task ok',
        'run_end ok',
      ],
    );
    const { task, module, source, host: name } = heard()[1];
    assert.deepEqual([task, module, source, name], ['Write', 'copy', 'local.yml:1', 'localhost']);
    assert.equal(host.read('motd'), 'two');
    assert.equal(await agent.stop(), 0);
    assert.deepEqual(sink.events(), agent.events());
  });

  test('with flags alone, polls with no news start no run', async (t) => {
    const server = await serveGit(site().path);
    const out = scratch();
    const places = ['--state-dir', join(out, 'state'), '-d', join(out, 'checkout')];
    const agent = startAgent(['-U', server.url, '--poll', '50ms', '-e', `out=${out}`, ...places]);
    t.after(() => agent.stop());
    await agent.run(1);
    const before = server.requests.length;
    await agent.until(() => server.requests.length > before + 5);
    const runs = JSON.parse((await kedge(['history', '--json', ...places.slice(0, 2)])).stdout);
    assert.deepEqual(
      runs.map(({ status }) => status),
      ['changed'],
    );
  });

  test('a failed run is tried again until it works', async (t) => {
    const host = makeHost({
      repo: makeRepository({ 'local.yml': playbook([{ command: 'cat {{ out }}/go' }]) }).path,
    });
    const agent = host.start(t);
    assert.match((await agent.run(1)).error, /No such file/);
    assert.equal((await agent.run(2)).trigger, 'retry');
    host.write('go');
    await agent.until(() => agent.events('run_end').at(-1).status === 'changed');
  });

  test('it outlives a server that is down at its start, and keeps to Retry-After', async (t) => {
    const server = await serveGit(site().path);
    const askedAt = [];
    server.intercept = (_request, response) =>
      askedAt.push(performance.now()) === 1 &&
      response.writeHead(503, { 'retry-after': '2' }).end();
    const agent = makeHost({ repo: server.url, poll: '1h' }).start(t);
    assert.equal((await agent.run(1)).status, 'changed');
    assert.match(agent.events()[0].error, /503/);
    assert.ok(askedAt[1] - askedAt[0] >= 2000);
  });

  test('while git is down, it says so, and timed runs repair drift', async (t) => {
    const server = await serveGit(site().path);
    const host = makeHost({ repo: server.url, converge: '* * * * * *' });
    const agent = host.start(t);
    await agent.run(1);
    server.intercept = (request) => request.socket.destroy();
    await agent.until(() => agent.events('fetch_failed')[0]);
    host.write('motd', 'edited');
    await agent.until(() => host.read('motd') === 'one');
    assert.match((await host.kedge('status')).stdout, /^Fetch +failing since/m);
  });

  test('a commit that does not parse is refused, and the next one is taken', async (t) => {
    const repository = site();
    const host = makeHost({ repo: repository.path });
    const agent = host.start(t);
    const good = (await agent.run(1)).commit;
    const bad = repository.commit({ 'local.yml': '- hosts: [' });
    assert.equal((await agent.until(() => agent.events('commit_refused')[0])).commit, bad);
    const { commit, refused } = await agent.until(() =>
      host.json('status').then((status) => status.refused && status),
    );
    assert.deepEqual([commit, refused.commit], [good, bad]);
    repository.commit({ 'local.yml': playbook([WRITE('two')]) });
    await agent.until(() => host.read('motd') === 'two');
    assert.equal(agent.events('commit_refused').length, 1);
  });

  test('a sink that hangs holds up no run, and gets all events from the next agent', async (t) => {
    const sink = await serveSink();
    sink.intercept = () => true;
    const host = makeHost({ repo: site().path, sinks: [{ type: 'http', url: sink.url }] });
    const first = host.start(t);
    await first.until(() => sink.attempts > 0);
    assert.equal((await host.kedge('sync', '--wait')).status, 0);
    assert.equal(await first.stop(), 0);
    sink.intercept = undefined;
    const second = host.start(t);
    await second.run(1);
    await second.stop();
    assert.deepEqual(sink.events(), [...first.events(), ...second.events()]);
  });

  test('kedge pull delivers to the sinks too', async () => {
    const sink = await serveSink();
    await makeHost({ repo: site().path, sinks: [{ type: 'http', url: sink.url }] }).kedge('pull');
    await until(() => sink.events().at(-1)?.event === 'run_end');
  });

  test('no secret reaches its output or its state, even without no_log', async (t) => {
    const vault = encryptVault(Buffer.from('token: s3cr3t/"value"'), {
      label: 'default',
      password: Buffer.from('vault-pw'),
    });
    const leak = {
      name: 'Use {{ token }}',
      shell: 'echo {{ token | quote }} {{ token | b64encode }} {{ token | urlencode }} >&2; false',
    };
    const server = await serveGit(
      makeRepository({ 'group_vars/all.yml': vault, 'local.yml': playbook([leak]) }).path,
    );
    const repo = server.url.replace('//', '//ada:s3cr3t-pw@');
    const host = makeHost(
      { repo, vault_password_file: 'pw', metrics_file: 'kedge.prom' },
      { pw: 'vault-pw' },
    );
    const agent = host.start(t);
    assert.match((await agent.run(1)).error, /^Use \*{8} .* \*{8} \*{8} \*{8}$/);
    server.close();
    await agent.until(() => agent.events('fetch_failed')[0]);
    await agent.stop();
    const shown = await Promise.all([
      host.kedge('status'),
      host.kedge('show'),
      host.kedge('pull', '-v'),
    ]);
    const stored = await run(
      'grep',
      ['-rlE', 's3cr3t|czNjcjN0', 'state', 'checkout', 'kedge.prom'],
      { cwd: host.out },
    );
    assert.equal(stored.output, '');
    assert.doesNotMatch(JSON.stringify([agent.output, shown]), /s3cr3t|czNjcjN0/);
  });

  test('SIGHUP takes new settings, and a bad file keeps the old', async (t) => {
    const host = makeHost({
      repo: makeRepository({ 'local.yml': playbook([WRITE('{{ word | default(1) }}')]) }).path,
    });
    const agent = host.start(t);
    await agent.run(1);
    host.configure({ extra_vars: { out: host.out, word: 'new' }, listen: '127.0.0.1:0' });
    agent.signal('SIGHUP');
    const origin = await agent.origin();
    await agent.until(() => agent.output.stderr.includes('were reloaded'));
    host.configure({ pol: '1s' });
    agent.signal('SIGHUP');
    assert.match(
      (await agent.until(() => agent.events('notice')[0])).message,
      /old ones hold: 'pol'[^]*'poll'/,
    );
    await kedge(['sync', '--wait', '--state-dir', join(host.out, 'state')]);
    assert.equal(host.read('motd'), 'new');
    assert.equal((await fetch(`${origin}/healthz`)).status, 200);
  });

  test('it tells systemd that it is ready, alive, reloading and stopping, and no task can', async (t) => {
    const repository = makeRepository({
      'local.yml': playbook([WRITE("[{{ lookup('env', 'NOTIFY_SOCKET') }}]x")]),
    });
    const standIn = '#!/bin/sh\nprintf "%s\\n" "$@" >>"$NOTIFY_SOCKET"\n';
    const host = makeHost({ repo: repository.path }, { 'systemd-notify': standIn });
    const env = {
      PATH: `${host.out}:${process.env.PATH}`,
      NOTIFY_SOCKET: join(host.out, 'told'),
      WATCHDOG_USEC: '300000',
    };
    const agent = host.start(t, env);
    const told = (pattern: RegExp) => agent.until(() => pattern.test(host.read('told')));
    await told(/READY=1[^]*STATUS=idle; commit \w{8} changed[^]*WATCHDOG=1/);
    agent.signal('SIGHUP');
    await told(/RELOADING=1[^]*READY=1/);
    await agent.stop();
    await told(/STOPPING=1/);
    assert.equal(host.read('motd'), '[]x');
  });

  test('there is one agent for a state folder, and its socket is private, however long the path', async (t) => {
    const stateDir = join(scratch(), 'long'.repeat(40));
    const host = makeHost({ repo: site().path, state_dir: stateDir });
    const agent = host.start(t);
    await agent.run(1);
    const second = await host.kedge('agent');
    assert.deepEqual([second.status, second.stderr.includes(`(process ${agent.pid})`)], [1, true]);
    assert.equal((await host.json('status')).agent.pid, agent.pid);
    assert.deepEqual(
      [stateDir, join(stateDir, 'control.sock')].map((path) => statSync(path).mode & 0o777),
      [0o700, 0o600],
    );
  });
});

test('the demo needs no git program, and leaves nothing behind', async () => {
  const folder = scratch();
  const { status, output } = await kedge(['demo'], {
    cwd: folder,
    env: { PATH: '/nowhere', TMPDIR: folder, HOME: folder },
  });
  assert.equal(status, 0, output);
  assert.match(
    output,
    /trigger boot[^]*port = 8080[^]*trigger commit[^]*port = 9090[^]*trigger drift[^]*corrective[^]*port = 9090[^]*trigger schedule[^]*ended ok/,
  );
  assert.match(
    output,
    /90900 is no port[^]*web2's app.conf says: port = 9090\n[^]*3 hosts: all well/,
  );
  assert.deepEqual(readdirSync(folder), []);
});
