import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { statusesUrl } from '../../agent/fleet/alerts/commit-status.ts';
import { sendAlert } from '../../agent/fleet/alerts/send.ts';
import type { RunRecord } from '../../agent/report/history.ts';
import { defaultSettings, parseSettings } from '../../agent/settings/settings.ts';
import { failingJobs } from '../../agent/state/failing-jobs.ts';
import { makePair, saying } from '../converge/support.ts';
import { playbook } from '../support/agent.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { parseLines } from '../support/sink.ts';
import { until } from '../support/until.ts';
import { sampleReport } from './support.ts';

const NASTY = '<!channel> @all ``` & ż\n.\nBcc: other@example.com';
const FAILING = sampleReport({
  name: 'wéb1',
  troubles: ['the last run failed'],
  failure: { commit: 'b'.repeat(40), task: 'Check', source: 'local.yml:7', error: NASTY },
});

async function receiver(t) {
  const served = { status: 200, origin: '', requests: [] as any[] };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    served.requests.push({
      url: request.url,
      token: request.headers.authorization,
      body: body && JSON.parse(body),
    });
    response.writeHead(served.status).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  served.origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return served;
}

function send(alert: object, report = FAILING, repo = 'git@git.example.com:ops/site.git') {
  const settings = defaultSettings(
    parseSettings(Buffer.from(JSON.stringify({ repo, alerts: [alert] })), '/kedge.yml'),
  );
  return sendAlert(settings.alerts[0], report, settings);
}

test("a task's text stays text in Slack, in ntfy and in mail", async (t) => {
  const { origin, requests } = await receiver(t);
  await send({ type: 'slack', url: `${origin}/hook` });
  await send({ type: 'ntfy', url: `${origin}/base/topic` });
  const [slack, ntfy] = requests;
  assert.match(slack.body.text, /^```\n[^<>]*&lt;!channel&gt; @all (`\u200b){2}` &amp;[^`]*\n```$/);
  assert.deepEqual(
    [ntfy.url, ntfy.body.topic, ntfy.body.title],
    ['/base/', 'topic', 'wéb1: the last run failed'],
  );

  const folder = scratch({ sendmail: '#!/bin/sh\ncd "${0%/*}"; echo "$@" >args; cat >mail' });
  await send({ type: 'mail', to: ['ops@example.com'], sendmail: join(folder, 'sendmail') });
  const [head, body] = readFileSync(join(folder, 'mail'), 'utf8').split('\n\n');
  const words = [...head.matchAll(/=\?UTF-8\?B\?(.*?)\?=/g)].map(([, word]) =>
    Buffer.from(word, 'base64'),
  );
  assert.equal(Buffer.concat(words).toString(), 'kedge: wéb1: the last run failed');
  assert.match(body, /Check \(local.yml:7\): <!channel>.*\n\| \.\n\| Bcc:/);
  assert.equal(readFileSync(join(folder, 'args'), 'utf8'), '-i -- ops@example.com\n');
});

test("a dead man's switch is pinged only while the host is well, and its URL is never shown", async (t) => {
  const served = await receiver(t);
  const url = `${served.origin}/secret`;
  await send({ type: 'ping', url });
  await send({ type: 'ping', url, fail_url: `${url}/fail` });
  await send({ type: 'ping', url }, sampleReport());
  assert.deepEqual(
    served.requests.map((request) => request.url),
    ['/secret/fail', '/secret'],
  );
  served.status = 302;
  await assert.rejects(send({ type: 'slack', url }), {
    message: 'The slack alert was not sent: HTTP 302 Found',
  });
});

test("a commit's status goes where each forge's API has it", async (t) => {
  const where = (forge, repo: string) => statusesUrl({ type: 'commit_status', forge }, repo);
  assert.equal(
    where('github', 'git@github.com:ops/site.git'),
    'https://api.github.com/repos/ops/site/statuses',
  );
  assert.equal(
    where('github', 'https://u:p@hub.example.com/ops/site/'),
    'https://hub.example.com/api/v3/repos/ops/site/statuses',
  );
  assert.equal(
    where('gitlab', 'ssh://git@lab.example.com:22/a/b/c.git'),
    'https://lab.example.com/api/v4/projects/a%2Fb%2Fc/statuses',
  );
  const { origin, requests } = await receiver(t);
  await send({
    type: 'commit_status',
    forge: 'gitlab',
    url: origin,
    token_file: join(scratch({ token: 'the-token' }), 'token'),
  });
  const marks = requests.map(({ url, token, body }) => [
    url.slice(-1),
    token,
    body.state,
    body.context,
  ]);
  assert.deepEqual(marks, [
    ['b', 'Bearer the-token', 'failed', 'kedge/wéb1'],
    ['a', 'Bearer the-token', 'success', 'kedge/wéb1'],
  ]);
});

test(
  'an alert is sent once when troubles begin, change and end, and again if it did not get through',
  needs('git'),
  async (t) => {
    const { host, site } = makePair(saying('one'));
    host.configure({
      alerts: [{ type: 'command', command: `cd ${host.out}; test ! -e deaf && cat >>alerts` }],
    });
    const told = () => parseLines(host.read('alerts') ?? '').map(({ troubles }) => troubles.join());
    const agent = host.start(t);
    await agent.run(1);
    site.commit({ 'local.yml': playbook([{ fail: { msg: '{{ 99999 | random }}' } }]) });
    await agent.run(4);
    await agent.until(() => told().length > 0);
    host.write('deaf');
    await host.kedge('pause');
    await agent.until(() => agent.output.stdout.includes('The command alert was not sent'));
    assert.equal((await host.kedge('alerts', '--test')).status, 2);
    rmSync(join(host.out, 'deaf'));
    await agent.until(() => told().length > 1);
    await host.kedge('resume');
    await agent.until(() => told().length > 2);
    site.commit(saying('two'));
    await agent.until(() => told().length > 3);
    assert.deepEqual(told(), [
      'the last run failed',
      'the last run failed,paused',
      'the last run failed',
      '',
    ]);
  },
);

test(
  'a cron line that keeps failing is not ended by the success of another',
  needs('git'),
  async () => {
    const { host, pull } = makePair({ ...saying('one'), 'other.yml': playbook([{ fail: {} }]) });
    host.configure({ alerts: [{ type: 'command', command: `cat >>${host.out}/alerts` }] });
    const told = () => parseLines(host.read('alerts') ?? '').map(({ troubles }) => troubles.join());
    await pull(2, 'other.yml');
    await until(() => told().length === 1);
    await pull(0);
    await until(() => told().length === 2);
    await pull(2, 'other.yml');
    await until(() => told().length === 3);
    await pull(0);
    assert.match((await host.kedge('status')).stdout, /the last run failed[^]*another cron line/);
    assert.deepEqual(told(), ['the last run failed', '', 'the last run failed']);
  },
);

test('a cron line counts as failing from its second failure, until it succeeds or stops running', () => {
  // One run a minute. A capital letter is a failure of that job, and a dot is a minute with no run.
  const cases = {
    Ab: '',
    AA: '',
    AbAb: 'a',
    AAb: 'a',
    ABAB: 'a,b',
    AbAba: '',
    'AbAb..': 'a',
    'AbAb...': '',
  };
  for (const [minutes, expected] of Object.entries(cases)) {
    const runs = minutes.split('').flatMap((letter, minute) => {
      const time = new Date(minute * 60_000).toISOString();
      const job = letter.toLowerCase();
      const status = job === letter ? 'ok' : 'failed';
      return letter === '.' ? [] : ({ job, status, started: time, ended: time } as RunRecord);
    });
    const failing = failingJobs(runs, minutes.length * 60_000);
    assert.equal(failing.map(({ job }) => job).join(), expected, minutes);
  }
});
