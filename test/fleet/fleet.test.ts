import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { needs } from '../support/needs.ts';
import { until } from '../support/until.ts';
import { makeFleet } from './support.ts';

const ON_SECOND = {
  name: 'Only one fails',
  fail: { msg: 'no \x1b[31m' },
  when: 'inventory_hostname == "second"',
};

describe('a fleet', { ...needs('git'), concurrency: 2 }, () => {
  test('shows who has taken a commit, and --wait follows it to its success, its failure or the deadline', async (t) => {
    const { push, host, desk, site, reports } = await makeFleet(t);
    push('one');
    const [first, second] = ['first', 'second'].map((name) => host(name));
    first.start(t);
    const late = await desk(['--wait', '--timeout', '1s', '-i', 'hosts'], site.path);
    assert.deepEqual(
      [late.status, /Never reported: .*second/.test(late.stdout)],
      [3, true],
      late.output,
    );
    second.start(t);
    const two = push('two');
    assert.equal((await desk(['--wait', '-i', 'hosts'], site.path)).status, 0);
    assert.deepEqual([first.read('motd'), second.read('motd')], ['two', 'two']);

    const failing = await desk(['--wait', push('three', [ON_SECOND]).slice(0, 8)]);
    assert.equal(failing.status, 2);
    assert.match(
      failing.stdout,
      /failed on 1 host:\n {2}second: the last run failed\n.*Only one fails \(local.yml:1\): no \\x1b/,
    );
    const { hosts } = JSON.parse((await desk(['--json', 'second'])).stdout);
    const { commit, troubles } = await second.json('status');
    assert.deepEqual(
      [hosts[0].host, hosts[0].commit, hosts[0].troubles, commit],
      ['second', two, troubles, two],
    );
    assert.equal(reports('rev-list', '--count', 'hosts/second'), '1');
    reports('fsck', '--strict');
  });

  test('holds a commit until the canaries have passed it, whatever the commit says of who they are', async (t) => {
    const { push, host } = await makeFleet(t);
    push('one');
    const first = host('first');
    const second = host('second', { after: 'canaries' });
    const follow = async (...flags: string[]) => [
      (await second.kedge('pull', ...flags)).stdout,
      second.read('motd'),
    ];
    const lead = async () => {
      await first.kedge('pull');
      const { tip } = await first.json('status');
      await until(() => first.read('state/outbox.json')?.includes(tip));
    };
    await follow();
    push('two', [{ fail: {} }], { hosts: '[canaries]\nsecond\n[rest]\nfirst\n' });
    assert.match((await follow()).join(), /first \(has never reported\)[^]*,one$/);
    await lead();
    assert.match((await follow()).join(), /first \(failed on \w+\)[^]*,one$/);
    assert.match((await second.kedge('status')).stdout, /Waiting +commit \w+: canaries: first/);
    push('three');
    await lead();
    // The host never sees "three" as the tip.
    push('four');
    assert.equal((await follow())[1], 'three');
    assert.equal((await follow('--now'))[1], 'four');
    push('five', [], {}, 'Retire a canary\n\nSkip-Canaries: it is gone');
    assert.equal((await follow())[1], 'five');
  });

  test('follows the canaries from before, where the settings mistype them or their reports', async (t) => {
    const { push, host, server } = await makeFleet(t);
    push('one');
    const first = host('first');
    const second = host('second', { after: 'canaries' });
    const follow = async () => {
      await second.kedge('pull');
      return second.read('motd');
    };
    const lead = async (commit: string) => {
      await first.kedge('pull');
      await until(() => first.read('state/outbox.json')?.includes(commit));
    };
    await follow();
    second.configure({ after: 'canarys' });
    const two = push('two');
    assert.deepEqual([await follow(), await follow()], ['one', 'one']);
    assert.deepEqual((await second.json('status')).troubles, ["no host matches 'after'"]);
    second.configure({ after: 'canarys', reports: `${first.out}/no-such.git` });
    await lead(two);
    assert.equal(await follow(), 'two');
    second.configure({ reports: server.url });
    await follow();
    assert.deepEqual((await second.json('status')).troubles, []);
  });

  test('counts only the reports that are signed with the key that the site lists', async (t) => {
    const { push, host, desk, site } = await makeFleet(t);
    const first = host('first');
    const impostor = host('first');
    const second = host('second', { after: 'canaries' });
    const keys = { report_keys: (await first.kedge('identity', '--reports')).stdout };
    push('one', [], keys);
    await second.kedge('pull');
    push('two', [], { report_keys: '' });
    await impostor.kedge('pull');
    await until(() => impostor.read('state/outbox.json')?.includes('sentAt'));
    assert.match(
      (await second.kedge('pull')).stdout,
      /first \(its report is not signed with its key\)/,
    );
    site.git('checkout', '-q', 'HEAD~', 'report_keys');
    assert.match((await desk([], site.path)).stdout, /first: its report is not signed/);
    await first.kedge('pull');
    await until(() => first.read('state/outbox.json')?.includes('sentAt'));
    await second.kedge('pull');
    assert.equal(second.read('motd'), 'two');
  });

  test('catches up after an outage that fails no run, goes silent, and is forgotten', async (t) => {
    const { push, host, desk, server } = await makeFleet(t);
    server.intercept = (_request, response) => response.writeHead(503).end();
    push('one');
    const first = host('first', { heartbeat: '1s' });
    const agent = first.start(t);
    assert.equal((await agent.run(1)).status, 'changed');
    await agent.until(async () =>
      /Not sent +Cannot report to .*503/.test((await first.kedge('status')).stdout),
    );
    server.intercept = undefined;
    await agent.until(async () => /1 host: all well/.test((await desk([])).stdout));
    await agent.stop();
    await until(async () => /Gone silent: first/.test((await desk([])).stdout));
    assert.equal((await desk(['--forget', 'first'])).status, 0);
    assert.match((await desk([])).stdout, /No host has reported/);
  });

  test('hears of a pull that timed out, and is not fooled by a run of some tags or a rollback of a first commit', async (t) => {
    const { push, host, desk } = await makeFleet(t);
    const first = host('first');
    const second = host('second', { after: 'canaries' });
    push('one');
    for (const each of [first, second]) await each.kedge('pull');
    await second.kedge('rollback');
    push('two', [{ command: 'sleep 600' }, { debug: {}, tags: 'certs' }]);
    first.configure({ timeout: '3s' });
    await first.kedge('pull');
    await until(async () => /first: the last run failed/.test((await desk([])).stdout));
    first.configure();
    assert.equal((await first.kedge('pull', '-t', 'certs')).status, 0);
    assert.match((await desk([])).stdout, /first: the last run failed/);
    assert.match((await second.kedge('pull')).stdout, /waits for canaries: first/);
    assert.equal(second.read('motd'), undefined);
  });
});
