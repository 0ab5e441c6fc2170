// What the agent costs: memory over many polls and runs, and CPU while it waits.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { askAgent } from '../../agent/daemon/control.ts';
import { makeHost, playbook, startAgent } from '../support/agent.ts';
import { git, makeRepository, serveGit } from '../support/git.ts';
import { serveSink } from '../support/sink.ts';
import { until } from '../support/until.ts';
import { cpuMs, megabytes } from './figures.ts';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    polls: { type: 'string', default: '10000' },
    runs: { type: 'string', default: '500' },
    seconds: { type: 'string', default: '120' },
  },
});
const TASKS = 200;

const siteOf = (tasks: number) => ({
  'local.yml': playbook(
    Array.from({ length: tasks }, (_, at) => ({
      copy: { dest: `{{ out }}/${at}`, content: 'same' },
    })),
  ),
});

async function withAgent(tasks: number, settings: object, measure: (parts) => Promise<void>) {
  const repository = makeRepository(siteOf(tasks));
  const server = await serveGit(repository.path);
  const sink = await serveSink();
  const reporting = {
    listen: '127.0.0.1:0',
    webhook_secret_file: 'secret',
    sinks: [{ type: 'http', url: sink.url }],
  };
  const reports = join(repository.path, '../reports.git');
  git('/', ['init', '-q', '--bare', reports]);
  const fleet = { reports, alerts: [{ type: 'command', command: 'true' }] };
  const host = makeHost(
    { repo: server.url, ...reporting, ...fleet, ...settings },
    { secret: 'webhook-secret' },
  );
  const agent = startAgent(['--config', host.config]);
  await agent.run(1);
  await measure({ server, host, agent }).finally(() => agent.stop());
}

async function waiting({ agent }) {
  await sleep(10_000);
  const before = cpuMs(agent.pid);
  await sleep(Number(flags.seconds) * 1000);
  const percent = (cpuMs(agent.pid) - before) / Number(flags.seconds) / 10;
  console.log('Idle:', {
    megabytes: megabytes(agent.pid),
    percentOfCore: Number(percent.toFixed(3)),
  });
}

async function ageing({ server, host, agent }) {
  const stateDir = join(host.out, 'state');
  // The answer to a poll is kept and given again, because starting git for each would take most of the time.
  const answers = new Map<string, Buffer>();
  const keyOf = ({ method, url, headers }) => `${method} ${url} ${headers['content-length']}`;
  server.spoil = (body, response) => void answers.set(keyOf(response.req), body);
  const headers = { 'content-type': 'application/x-git-upload-pack-result' };
  server.intercept = (request, response) =>
    answers.has(keyOf(request)) &&
    response.writeHead(200, headers).end(answers.get(keyOf(request)));
  const sizes = [];
  for (let tenth = 1; tenth <= 10; tenth++) {
    for (let run = 0; run < Number(flags.runs) / 10; run++)
      await askAgent(stateDir, { command: 'sync', wait: true }, () => {});
    await until(
      () => server.requests.length >= ((Number(flags.polls) + Number(flags.runs)) * tenth) / 10,
    );
    sizes.push(megabytes(agent.pid));
  }
  assert.deepEqual(agent.events('fetch_failed'), []);
  console.log(
    `Megabytes after each tenth of ${server.requests.length} requests and ${flags.runs} runs:`,
    sizes.join(' '),
  );
}

const PARTS = {
  waiting: () => withAgent(TASKS, { poll: '60s' }, waiting),
  ageing: () => withAgent(10, { poll: '10ms' }, ageing),
};

async function main() {
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name]();
}

main();
