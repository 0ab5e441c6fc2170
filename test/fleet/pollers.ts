// The agent's own poller, a thousand times in one process, against a real git http-backend on
// loopback. All start in the same instant, which is the worst case. docs/load.md has the method and
// the figures.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { defaultSettings } from '../../agent/settings/settings.ts';
import { Poller } from '../../agent/daemon/poller.ts';
import { makeHost, playbook, WRITE } from '../support/agent.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { until } from '../support/until.ts';
import { percentiles } from './figures.ts';

const { values: flags } = parseArgs({
  options: {
    hosts: { type: 'string', default: '1000' },
    poll: { type: 'string', default: '60' },
    splay: { type: 'string', default: '30' },
  },
});
const POLL_MS = Number(flags.poll) * 1000;

/** Counts the bytes of HTTP, with its headers, on their way to and from a port. */
async function meter(port: number) {
  const traffic = { up: 0, down: 0, startedAt: [] as number[] };
  const relay = createServer((client) => {
    traffic.startedAt.push(performance.now());
    const server = connect(port, '127.0.0.1');
    client.on('data', (chunk) => (traffic.up += chunk.length)).on('error', () => server.destroy());
    server
      .on('data', (chunk) => (traffic.down += chunk.length))
      .on('error', () => client.destroy());
    client.pipe(server).pipe(client);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const reset = () => Object.assign(traffic, { up: 0, down: 0, startedAt: [] });
  return { port: (relay.address() as AddressInfo).port, traffic, reset };
}

async function main() {
  const repository = makeRepository({ 'local.yml': playbook([WRITE('one')]) });
  const server = await serveGit(repository.path);
  const { port, traffic, reset } = await meter(Number(new URL(server.url).port));
  const repo = server.url.replace(/:\d+\//, `:${port}/`);

  const host = makeHost({ repo });
  await host.kedge('pull');
  const tip = repository.commit({ 'local.yml': playbook([WRITE('two')]) });
  reset();
  assert.equal((await host.kedge('pull')).status, 0);
  console.log('A commit that changes one small file:', {
    requests: traffic.startedAt.length,
    up: traffic.up,
    down: traffic.down,
  });

  let heard = 0;
  let failed = 0;
  const splayMs = Number(flags.splay) * 1000;
  const fleet = Array.from({ length: Number(flags.hosts) }, (_, at) =>
    defaultSettings({ repo, host: `web${at}`, pollMs: POLL_MS, splayMs }),
  );
  const start = performance.now();
  for (const settings of fleet) {
    new Poller({
      settings,
      pollAnswered: (id) => (heard += Number(id === tip)),
      pollFailed: () => failed++,
    }).start();
  }
  reset();
  await sleep(start + POLL_MS + Math.min(splayMs, POLL_MS) - performance.now());
  await until(() => heard + failed >= fleet.length);

  const perSecond = Array(Math.ceil(Math.min(splayMs, POLL_MS) / 1000)).fill(0);
  for (const time of traffic.startedAt)
    perSecond[Math.min(perSecond.length - 1, Math.floor((time - start - POLL_MS) / 1000))]++;
  const { up, down, startedAt } = traffic;
  console.log('One round of polls:', {
    hosts: fleet.length,
    heard,
    failed,
    requests: startedAt.length,
    up,
    down,
  });
  console.log('Requests in each second of the splay:', percentiles(perSecond));
  process.exit(failed === 0 ? 0 : 1);
}

main();
