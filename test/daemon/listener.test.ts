import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, test } from 'node:test';
import { checkWebhook, MOST_BODY_BYTES } from '../../agent/daemon/webhook.ts';
import { findProgram } from '../../agent/host/programs.ts';
import { makeHost, playbook, WRITE } from '../support/agent.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { root, run } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

const SECRET = 'a shared sécret';
const BODY = '{"ref": "refs/heads/main"}';
const sign = (body: string, secret = SECRET) =>
  createHmac('sha256', secret).update(body).digest('hex');

const VERDICTS: [string, object, string][] = [
  ['GitHub', { 'x-hub-signature-256': `sha256=${sign(BODY)}` }, 'genuine'],
  ['Gitea', { 'x-gitea-signature': sign(BODY) }, 'genuine'],
  ['Forgejo', { 'x-forgejo-signature': sign(BODY) }, 'genuine'],
  ['GitLab', { 'x-gitlab-token': Buffer.from(SECRET).toString('latin1') }, 'genuine'],
  ['no proof', {}, 'forged'],
  ['an empty token', { 'x-gitlab-token': '' }, 'forged'],
  ['another secret', { 'x-hub-signature-256': `sha256=${sign(BODY, 'other')}` }, 'forged'],
  ['another body', { 'x-gitea-signature': sign('{}') }, 'forged'],
  ['half a signature', { 'x-gitea-signature': sign(BODY).slice(0, 32) }, 'forged'],
  [
    'a stated size past the limit',
    { 'x-gitea-signature': sign(BODY), 'content-length': '99999999' },
    'too large',
  ],
];
for (const [sender, headers, verdict] of VERDICTS) {
  test(`a webhook with ${sender} is ${verdict}`, async () => {
    assert.equal(
      await checkWebhook({ ...headers }, Readable.from([Buffer.from(BODY)]), SECRET),
      verdict,
    );
  });
}

async function listening(t, settings = {}) {
  const repository = makeRepository({ 'local.yml': playbook([WRITE('one')]) });
  const server = await serveGit(repository.path);
  const host = makeHost(
    { repo: server.url, poll: 'off', listen: '127.0.0.1:0', ...settings },
    { secret: `${SECRET}\n` },
  );
  const agent = host.start(t);
  await agent.run(1);
  const origin = await agent.origin();
  const hook = async (signature: string, body: any = BODY) => {
    const headers = { 'x-hub-signature-256': `sha256=${signature}` };
    const response = await fetch(`${origin}/webhook`, {
      method: 'POST',
      headers,
      body,
      duplex: 'half',
    } as RequestInit);
    await response.text();
    return response.status;
  };
  return { repository, server, host, agent, origin, hook };
}

describe('the listener', { ...needs('git'), concurrency: 2 }, () => {
  test('a burst of webhooks makes one run, and others prompt nothing', async (t) => {
    const { repository, server, host, agent, hook } = await listening(t, {
      webhook_secret_file: 'secret',
    });
    const commit = repository.commit({ 'local.yml': playbook([WRITE('two')]) });
    const before = server.requests.length;
    const large = 'x'.repeat(MOST_BODY_BYTES + 1);
    assert.deepEqual(
      [await hook(sign(large), large), await hook(sign(large), new Blob([large]).stream())],
      [413, 413],
    );
    const refusals = await Promise.all(Array.from({ length: 150 }, () => hook(sign('{}'))));
    assert.deepEqual(
      [...new Set(refusals)].sort((a, b) => a - b),
      [401, 429],
    );
    assert.equal(server.requests.length, before);
    assert.deepEqual(
      await Promise.all(Array.from({ length: 30 }, () => hook(sign(BODY)))),
      Array(30).fill(202),
    );
    const { trigger, commit: applied } = await agent.run(2);
    assert.deepEqual([trigger, applied], ['commit', commit]);
    await host.kedge('sync', '--wait');
    assert.deepEqual(
      (await host.json('history')).map((record) => record.trigger),
      ['manual', 'commit', 'boot'],
    );
    assert.ok(server.requests.length - before < 30);
  });

  test('health, and what is not served', async (t) => {
    const { host, origin, hook } = await listening(t);
    const statuses = (...paths: string[]) =>
      Promise.all(paths.map(async (path) => (await fetch(origin + path)).status));
    assert.equal(await hook(sign(BODY)), 403);
    await host.kedge('pause');
    assert.deepEqual(
      await statuses('/healthz', '/healthz?strict', '/webhook', '/'),
      [200, 503, 405, 404],
    );
    await host.kedge('resume');
    assert.deepEqual(await statuses('/healthz?strict'), [200]);
  });

  test(
    'promtool accepts the metrics, which hold all that the alert rules ask for',
    needs('promtool'),
    async (t) => {
      const sinks = ['a', 'b'].map((name) => ({ type: 'file', path: `"${name}"\\.log` }));
      const { host, origin } = await listening(t, { metrics_file: 'kedge.prom', sinks });
      await host.kedge('sync', '--wait');
      await host.kedge('pause');
      const input = await (await fetch(`${origin}/metrics`)).text();
      assert.equal(host.read('kedge.prom'), input);
      assert.deepEqual(
        await run(findProgram('promtool'), ['check', 'metrics'], { input }).then(
          ({ status, output }) => [status, output],
        ),
        [0, ''],
      );
      for (const line of [
        'kedge_runs_total{status="changed"} 1',
        'kedge_runs_total{status="ok"} 1',
        'kedge_paused 1',
      ]) {
        assert.ok(input.split('\n').includes(line), line);
      }
      const rules = readFileSync(join(root, 'examples/prometheus/alerts.yml'), 'utf8');
      for (const name of rules.match(/kedge_\w+/g))
        assert.match(input, new RegExp(`^${name}[ {]`, 'm'));
    },
  );
});

test(
  'the alert rules fire for the hosts in trouble, and for no others',
  needs('promtool'),
  async () => {
    const { status, output } = await run(findProgram('promtool'), [
      'test',
      'rules',
      join(root, 'test/report/alerts.test.yml'),
    ]);
    assert.equal(status, 0, output);
  },
);
