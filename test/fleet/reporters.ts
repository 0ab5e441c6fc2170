// npm run reporters -- [COUNT] [PAGE]: many hosts report to one real git server, and `kedge fleet` reads them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Reports } from '../../agent/fleet/repository.ts';
import { defaultSettings } from '../../agent/settings/settings.ts';
import { scratch } from '../support/kedge.ts';
import { sampleHost } from './sample-fleet.ts';
import { makeFleet } from './support.ts';

const AT_ONCE = 16;
const [count = '2000', page] = process.argv.slice(2);
const hosts = Array.from({ length: Number(count) }, (_, at) => ({
  report: sampleHost(at, Number(count)),
  id: undefined,
}));

/** The server's programs are this process's children. */
function childSeconds(): number {
  const fields = readFileSync('/proc/self/stat', 'latin1').split(') ')[1].split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

async function main() {
  const { server, desk, reports: git } = await makeFleet({ after: () => {} });
  const settings = defaultSettings({ reportsSigningKey: join(scratch(), 'key') });

  const round = async (title: string) => {
    const queue = [...hosts];
    const started = performance.now();
    const before = childSeconds();
    server.requests.length = 0;
    const reporter = async () => {
      for (let host = queue.pop(); host; host = queue.pop()) {
        host.report = { ...host.report, kedge: title };
        host.id = await new Reports(server.url, settings).push(host.report, host.id);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, reporter));
    const bytes = server.requests.reduce(
      (sum, { bytes, headers }) => sum + bytes + Number(headers['content-length'] ?? 0),
      0,
    );
    const each = (total: number) => (total / hosts.length).toFixed(1);
    console.log(
      `${title}: ${((performance.now() - started) / 1000).toFixed(0)} s; for each report ${each(server.requests.length)} requests,`,
      `${each(bytes / 1000)} KB and ${each((childSeconds() - before) * 1000)} ms of the server's processor`,
    );
  };

  const read = async (title: string, expected: string) => {
    const times = [];
    for (let tries = 0; tries < 5; tries++) {
      const started = performance.now();
      const { stdout } = await desk(['--json', ...(page ? ['--html', page] : [])]);
      times.push(Math.round(performance.now() - started));
      assert.equal(
        JSON.parse(stdout).hosts.filter(({ kedge }) => kedge === expected).length,
        hosts.length,
      );
    }
    console.log(
      `kedge fleet, ${title}: all ${hosts.length} reports, in ${times.sort((a, b) => a - b).join(', ')} ms`,
    );
  };

  await round('first report');
  await read('before git gc', 'first report');
  git('gc', '-q');
  await round('next report');
  await read('after every host has reported again', 'next report');
  git('gc', '-q');
  await read('after git gc', 'next report');
}

void main();
