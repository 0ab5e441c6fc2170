import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { processInfo } from '../../agent/host/process-identity.ts';
import { GATE, makeHost, playbook, WRITE } from '../support/agent.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { needs } from '../support/needs.ts';

async function atTheGate(t, settings = {}) {
  const host = makeHost({
    repo: makeRepository({ 'local.yml': playbook([GATE, WRITE('after')]) }).path,
    poll: '1h',
    ...settings,
  });
  const agent = host.start(t);
  await agent.until(() => host.read('log'));
  const task = Number(host.read('pid'));
  const run = (await host.json('status')).unfinished_run?.pid;
  return { host, agent, task, run };
}

describe('a run in progress', { ...needs('git'), concurrency: 2 }, () => {
  test('SIGTERM lets the current task finish, and starts no other', async (t) => {
    const { host, agent } = await atTheGate(t);
    agent.signal('SIGTERM');
    await agent.until(() => agent.output.stderr.includes('stopping after the current task'));
    host.write('go');
    assert.equal(await agent.exited, 0);
    assert.match((await agent.run(1)).error, /stopped before its end/);
    assert.deepEqual([host.read('log'), host.read('motd')], ['start\nend\n', undefined]);
  });

  test('a stop does not wait for a fetch that hangs', async (t) => {
    const server = await serveGit(makeRepository({}).path);
    server.intercept = () => true;
    const agent = makeHost({
      repo: server.url,
      poll: 'off',
      fetch_timeout: '1h',
      stop_timeout: '1h',
    }).start(t);
    await agent.until(() => server.requests.length > 0);
    assert.deepEqual([await agent.stop(), agent.events()], [0, []]);
  });

  test('a program that a task leaves behind holds up neither the run nor the stop, and lives on', async (t) => {
    const task = { shell: 'nohup sleep 60 >/dev/null 2>&1 & echo $! >{{ out }}/pid' };
    const host = makeHost({ repo: makeRepository({ 'local.yml': playbook([task]) }).path });
    const agent = host.start(t);
    await agent.run(1);
    assert.equal(await agent.stop(), 0);
    assert.ok(processInfo(Number(host.read('pid'))));
    process.kill(Number(host.read('pid')));
  });

  test('a second SIGTERM kills it', async (t) => {
    const { agent, task } = await atTheGate(t);
    agent.signal('SIGTERM');
    await agent.until(() => agent.output.stderr.includes('stopping after the current task'));
    await agent.stop();
    assert.match((await agent.run(1)).error, /told twice/);
    await agent.until(() => !processInfo(task));
  });

  test('after kill -9 of the agent it ends with its task, and the next agent waits for that', async (t) => {
    const { host, agent, run } = await atTheGate(t);
    agent.signal('SIGKILL');
    await agent.exited;
    const next = host.start(t);
    await next.until(
      async () =>
        (await host.json('status')).agent?.doing === `waiting for the run of process ${run} to end`,
    );
    host.write('go');
    assert.deepEqual(
      (await next.run(1)).tasks.map(({ status }) => status),
      ['changed', 'changed'],
    );
    assert.equal(host.read('log'), 'start\nend\nstart\nend\n');
  });

  test('if it is killed with the agent, the next agent ends its task and reports it', async (t) => {
    const { host, agent, task, run } = await atTheGate(t);
    agent.signal('SIGKILL');
    await agent.exited;
    process.kill(run, 'SIGKILL');
    assert.match((await host.kedge('status')).stdout, /^Cut short/m);
    const next = host.start(t);
    assert.match((await next.run(1)).error, /cut short/);
    await next.until(() => !processInfo(task));
    host.write('go');
    assert.equal((await next.run(2)).status, 'changed');
  });

  test('if its process dies, its task is ended and it is tried again', async (t) => {
    const { host, agent, task, run } = await atTheGate(t, { poll: '100ms' });
    process.kill(run, 'SIGKILL');
    assert.match((await agent.run(1)).error, /ended with SIGKILL/);
    await agent.until(() => !processInfo(task));
    host.write('go');
    const { trigger, status } = await agent.run(2);
    assert.deepEqual([trigger, status], ['retry', 'changed']);
  });

  test('past the timeout it ends with all its processes, and is reported once', async (t) => {
    const { host, agent, task } = await atTheGate(t, { timeout: '4s' });
    assert.match(
      (await agent.run(1)).error,
      /timeout of 4s, and was in the task 'Wait at the gate' \(at local.yml:1\)/,
    );
    await agent.until(
      async () => !processInfo(task) && (await host.json('status')).agent.doing === 'idle',
    );
    assert.deepEqual(
      agent.events().map(({ event }) => event),
      ['run_start', 'run_end'],
    );
  });

  test('a task may restart the agent, with no deadlock and no loop', async (t) => {
    // As the real one does, it returns only when the old agent has gone and the new one is up.
    const systemctl =
      '#!/bin/sh\ncd "${0%/*}"; kill "$(cat agent-pid)"; while [ -e kedge.yml -a ! -e restarted ]; do sleep 0.02; done\n';
    const tasks = [GATE, { command: '{{ out }}/systemctl restart kedge' }, WRITE('after')];
    const host = makeHost(
      { repo: makeRepository({ 'local.yml': playbook(tasks) }).path },
      { systemctl },
    );
    const agent = host.start(t);
    host.write('agent-pid', String(agent.pid));
    host.write('go');
    assert.equal(await agent.exited, 0);
    const next = host.start(t);
    await next.until(() => next.output.stderr.includes('a run restarted the agent'));
    host.write('restarted');
    const status = await next.until(() =>
      host.json('status').then((now) => now.agent.doing === 'idle' && now),
    );
    assert.deepEqual(
      [status.last_run.status, status.next_run.trigger, host.read('motd')],
      ['changed', 'schedule', 'after'],
    );
    assert.deepEqual(next.events(), []);
  });
});
