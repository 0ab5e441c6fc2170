import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { kedge, root, scratch } from '../support/kedge.ts';
import { slow } from '../support/needs.ts';
import { until } from '../support/until.ts';
import { makeFleet } from './support.ts';

async function startPrometheus(t, origins: string[]): Promise<string> {
  const targets = origins.map((origin) => new URL(origin).host);
  const config = {
    global: { scrape_interval: '500ms' },
    scrape_configs: [{ job_name: 'kedge', static_configs: [{ targets }] }],
  };
  const cwd = scratch({ 'prometheus.yml': JSON.stringify(config) });
  const flags = [
    '--config.file=prometheus.yml',
    '--storage.tsdb.path=data',
    '--web.listen-address=127.0.0.1:0',
  ];
  const server = spawn('prometheus', flags, { cwd });
  t.after(() => server.kill('SIGKILL'));
  let log = '';
  server.stderr.on('data', (text) => (log += text));
  await until(
    () => log.includes('ready to receive'),
    () => log,
  );
  return `http://${
    (
      await until(
        () => /"Listening on" address=(\S+)/.exec(log),
        () => log,
      )
    )[1]
  }`;
}

test(
  'the fleet and the dashboard are read from a real Prometheus',
  slow('git', 'prometheus'),
  async (t) => {
    const { push, host } = await makeFleet(t);
    const good = push('one');
    const hosts = [
      host('first', { listen: 0, poll: '1s' }),
      host('second', { listen: 0, poll: '1s', soak: '1h' }),
    ];
    const agents = hosts.map((each) => each.start(t));
    const url = await startPrometheus(t, await Promise.all(agents.map((agent) => agent.origin())));
    const desk = (...args: string[]) =>
      kedge(['fleet', '--prometheus', url, ...args], { cwd: scratch() });
    assert.equal((await desk('--wait', good, '-i', 'first,second')).status, 0);

    const bad = push('two', [{ fail: {} }]);
    const waited = await desk('--wait', bad);
    assert.deepEqual(
      [waited.status, /first: the last run failed/.test(waited.stdout)],
      [2, true],
      waited.output,
    );
    await until(async () => /second: \w+ is soaking/.test((await desk()).stdout));

    const { panels } = JSON.parse(readFileSync(join(root, 'examples/grafana/fleet.json'), 'utf8'));
    const shown = async () => {
      const answers = panels.map(async ({ title, targets: [{ expr }] }) => {
        const { data } = await (
          await fetch(`${url}/api/v1/query?${new URLSearchParams({ query: expr })}`)
        ).json();
        const cells = ({ metric: { name, commit, trouble }, value }) =>
          [name, commit, trouble, value[1]].filter(Boolean).join(' ');
        return [title, data.result.map(cells).join()];
      });
      return Object.fromEntries(await Promise.all(answers));
    };
    assert.deepEqual(await shown(), {
      Hosts: '2',
      'Not well': '1',
      'Gone silent today': '0',
      'Waiting for a commit': '1',
      'Hosts by commit': `${good.slice(0, 8)} 2`,
      'Hosts by trouble': 'failed 1',
      Troubles: 'first failed 1',
      'Commits that have failed': `first ${bad} 1`,
    });
    await agents[1].stop();
    await until(async () => (await shown())['Gone silent today'] === '1');
    assert.match((await desk()).stdout, /Gone silent: second/);
  },
);
