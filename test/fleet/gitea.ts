// A fleet on a real Gitea. Usage: npm run test:gitea, as a user other than root.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { makeSshKey } from '../source/support.ts';
import { makeHost } from '../support/agent.ts';
import { startGitea } from '../support/gitea.ts';
import { kedge } from '../support/kedge.ts';
import { until } from '../support/until.ts';
import { makeFleet } from './support.ts';

test('reports go over HTTP and SSH, a webhook brings each commit, and the commit gets its status', async (t) => {
  const { api, origin, sshOrigin, token, ...gitea } = await startGitea();
  t.after(gitea.stop);
  const fleet = await makeFleet(t);
  const push = (...args: Parameters<typeof fleet.push>) =>
    [fleet.push(...args), gitea.push(fleet.site, 'site')][0];
  await api('user/repos', { name: 'site', private: true });
  await api('user/repos', { name: 'reports', private: true, auto_init: true });
  const deployKey = makeSshKey();
  await api('repos/ops/reports/keys', { title: 'hosts', key: deployKey.line, read_only: false });
  push('one');

  const reports = `${origin}/ops/reports.git`;
  const common = { repo: `${origin}/ops/site.git`, token_file: 'token', inventory: 'hosts' };
  const overHttp = {
    reports,
    reports_token_file: 'token',
    poll: 'off',
    listen: 0,
    webhook_secret_file: 'secret',
  };
  const overSsh = {
    reports: `${sshOrigin}/ops/reports.git`,
    reports_private_key: deployKey.path,
    accept_host_key: true,
  };
  const alerts = [{ type: 'commit_status', forge: 'gitea', token_file: 'token' }];
  const first = makeHost(
    { ...common, ...overHttp, host: 'first', alerts },
    { token, secret: 'the-hook-secret' },
  );
  const second = makeHost(
    { ...common, ...overSsh, known_hosts: 'known', host: 'second', after: 'canaries', poll: '1s' },
    { token },
  );
  const config = {
    url: `${await first.start(t).origin()}/webhook`,
    content_type: 'json',
    secret: 'the-hook-secret',
  };
  await api('repos/ops/site/hooks', { type: 'gitea', active: true, events: ['push'], config });
  second.start(t);

  const access = ['--reports', reports, '--token-file', `${first.out}/token`];
  const desk = (...args: string[]) =>
    kedge(['fleet', ...access, '-i', 'hosts', ...args], { cwd: fleet.site.path });
  const wait = async (exitCode: number) => {
    const { status, output } = await desk('--wait', '--timeout', '60s');
    assert.equal(status, exitCode, output);
  };
  const statusOf = async (commit: string) => {
    const [{ status, context, description }] = await until(async () => {
      const statuses = await api(`repos/ops/site/commits/${commit}/statuses`);
      return statuses.length > 0 && statuses;
    });
    return [status, context, description];
  };

  await wait(0);
  const good = push('two');
  await wait(0);
  assert.deepEqual(await statusOf(good), ['success', 'kedge/first', 'applied']);
  const bad = push('three', [{ name: 'Check', fail: { msg: 'no' } }]);
  await wait(2);
  assert.deepEqual(await statusOf(bad), ['failure', 'kedge/first', 'Check (local.yml:1): no']);
  assert.equal(second.read('motd'), 'two');
  assert.equal((await api('repos/ops/reports/commits?sha=hosts/first')).length, 1);
  const forgotten = await desk('--forget', 'second');
  assert.equal(forgotten.status, 0, forgotten.output);
});
