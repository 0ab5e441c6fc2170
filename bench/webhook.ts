// From a forge's request to the end of the run, for a commit that changes one file. The agent
// fetches it over HTTP.
import assert from 'node:assert/strict';
import { sleep } from '../agent/host/sleep.ts';
import { makeHost, startAgent } from '../test/support/agent.ts';
import { makeRepository, serveGit } from '../test/support/git.ts';
import { inSeconds, median, printTable } from './measure.ts';
import { ansibleSite, manualOf } from './site.ts';
import { resetTarget } from './target.ts';

const SECRET = 'for-the-benchmark';
/** The agent heeds at most one webhook a second. */
const PAUSE_MS = 1000;

export async function webhook(tasks: number, rounds: number) {
  const repository = makeRepository(ansibleSite(tasks));
  const { url } = await serveGit(repository.path);
  const settings = { repo: url, poll: '1h', listen: '127.0.0.1:0', webhook_secret_file: 'secret' };
  const host = makeHost(settings, { secret: SECRET });
  resetTarget();
  const agent = startAgent(['--config', host.config], { KEDGE_CACHE_DIR: `${host.out}/cache` });
  const times = [];
  try {
    await agent.run(1);
    for (let round = 0; round < rounds; round++) {
      await sleep(PAUSE_MS);
      const commit = repository.commit({ [manualOf('unit0')]: `Edition ${round}\n` });
      const request = { method: 'POST', headers: { 'x-gitlab-token': SECRET }, body: '{}' };
      const address = `${await agent.origin()}/webhook`;
      const start = Date.now();
      assert.ok((await fetch(address, request)).ok);
      const end = await agent.run(round + 2);
      assert.deepEqual([end.commit, end.changed, end.failed], [commit, 1, 0]);
      times.push((Date.parse(end.time) - start) / 1000);
    }
  } finally {
    await agent.stop();
  }
  const row = [
    'Webhook to converged',
    inSeconds(median(times)),
    inSeconds(Math.max(...times)),
    rounds,
  ];
  printTable([`${tasks} tasks, one file changed`, 'Median', 'Slowest', 'Runs'], [row]);
}
