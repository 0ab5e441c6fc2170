import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, test } from 'node:test';
import { GATE, makeHost, playbook, WRITE } from '../support/agent.ts';
import { makeRepository } from '../support/git.ts';
import { bundle } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

describe('the person at the host', { ...needs('git'), concurrency: 2 }, () => {
  test('status, history and show work with the agent down', async () => {
    const repository = makeRepository({ 'local.yml': playbook([WRITE('one')]) });
    const host = makeHost({ repo: repository.path });
    assert.match(
      (await host.kedge('status')).stdout,
      /^Commit +none applied yet\nLast run +none yet\nAgent +not running$/m,
    );
    assert.match((await host.kedge('sync')).stderr, /not running[^]*kedge pull/);
    await host.kedge('pull');
    const good = repository.head();
    repository.commit({
      'local.yml': playbook([
        WRITE('one'),
        { name: 'Break', fail: { msg: 'a\n12:00:00 ok: forged\x1b[2J' } },
      ]),
    });
    await host.kedge('pull');
    const status = await host.json('status');
    assert.deepEqual(
      [status.commit, status.troubles, status.agent],
      [good, ['the last run failed'], null],
    );
    const [failed, changed] = await host.json('history');
    assert.deepEqual(
      [failed.status, changed.status, changed.trigger],
      ['failed', 'changed', 'manual'],
    );
    assert.match(
      (await host.kedge('history', '-n', '1')).stdout,
      new RegExp(`^RUN .*\n${failed.run} .* failed +1 +0 +0 +1 .*\n$`),
    );
    assert.equal((await host.json('show', changed.run.slice(0, 6))).events[1].task, 'Write');
    const { stdout } = await host.kedge('show', '--changed');
    assert.match(
      stdout,
      /failed: Break \(local\.yml:1\): a\n {9}\| 12:00:00 ok: forged\\x1b\[2J\n/,
    );
    assert.doesNotMatch(stdout, /Write/);
    assert.match((await host.kedge('show', '../x')).stderr, /There is no run '..\/x'/);
  });

  test("sync --wait shows the run as it goes, and ends with the run's exit code", async (t) => {
    const repository = makeRepository({ 'local.yml': playbook([WRITE('one')]) });
    const host = makeHost({ repo: repository.path, poll: 'off', diff: true });
    const agent = host.start(t);
    await agent.run(1);
    repository.commit({ 'local.yml': playbook([WRITE('two'), GATE, { fail: {} }]) });
    const sync = spawn(process.execPath, [bundle, 'sync', '--wait', '--config', host.config]);
    let shown = '';
    sync.stdout.on('data', (text) => (shown += text));
    await agent.until(() =>
      /trigger manual[^]*changed: Write[^]*running: Wait at the gate/.test(shown),
    );
    assert.match((await host.kedge('status')).stdout, /running \(manual\): Wait at the gate/);
    host.write('go');
    assert.deepEqual(await once(sync, 'close'), [2, null]);
    assert.match(shown, /\| -one\n[^]*\| \+two\n[^]*ended failed/);
    assert.doesNotMatch(agent.output.stdout, /\+two/);
  });

  test('a pause holds off the agent, sync and pull, until resume', async (t) => {
    const host = makeHost({ repo: makeRepository({ 'local.yml': playbook([WRITE('one')]) }).path });
    assert.match(
      (await host.kedge('pause', 'disk', 'swap')).stdout,
      /until `kedge resume`: disk swap/,
    );
    const agent = host.start(t);
    await agent.until(async () =>
      /paused.*disk swap/.test((await host.json('status')).agent?.doing),
    );
    assert.match((await host.kedge('sync')).stderr, /paused.*disk swap[^]*kedge resume/);
    assert.match((await host.kedge('pull')).output, /paused/);
    assert.equal(host.read('motd'), undefined);
    await host.kedge('resume');
    assert.equal((await agent.run(1)).status, 'changed');
  });

  test('a pause with an end ends by itself', async (t) => {
    const host = makeHost({
      repo: makeRepository({ 'local.yml': playbook([WRITE('one')]) }).path,
      poll: 'off',
    });
    assert.match(
      (await host.kedge('pause', '--until', '2001-01-01')).stderr,
      /needs a time to come/,
    );
    await host.kedge('pause', '--until', '2999-05-04 18:30');
    assert.equal(
      (await host.json('status')).paused.until,
      new Date(2999, 4, 4, 18, 30).toISOString(),
    );
    await host.kedge('pause', '2', 'hours', '3 disks');
    const { paused } = await host.json('status');
    assert.equal(Date.parse(paused.until) - Date.parse(paused.since), 7_200_000);
    assert.equal(paused.reason, '3 disks');
    await host.kedge('pause', '--for', '1s');
    const { until } = JSON.parse(host.read('state/pause.json')).pause;
    assert.ok(Date.parse((await host.start(t).run(1)).time) >= until);
  });
});
