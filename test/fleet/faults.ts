// Kills a real agent at seeded random moments, between pushes, cut connections and sink outages,
// and checks the host after each. docs/load.md has the method and the figures.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { loadSettings } from '../../agent/settings/settings.ts';
import { owedIn } from '../../agent/core/owed.ts';
import { readState } from '../../agent/state/read-state.ts';
import { processInfo } from '../../agent/host/process-identity.ts';
import { History } from '../../agent/report/history.ts';
import { makeHost, playbook, startAgent } from '../support/agent.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { seeded } from '../support/random.ts';
import { serveSink } from '../support/sink.ts';
import { percentiles } from './figures.ts';

const { values: flags } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    kills: { type: 'string', default: '200' },
    seconds: { type: 'string', default: '230' },
  },
});
const FILES = [0, 1, 2, 3, 4, 5];
const LINES = 20_000;
const HOSTS = 2;

const content = (version: number) => `version ${version}\n`.repeat(LINES);
const tally = {
  kills: 0,
  inRun: 0,
  withOwedHandlers: 0,
  cuts: 0,
  refusedBySink: 0,
  events: 0,
  repeats: 0,
};
const recoveriesMs = [];

/** Each file's handler copies it, so a handler that was lost leaves a copy that differs. */
function siteOf(versions: number[]) {
  const tasks = FILES.map((at) => ({
    copy: { dest: `{{ out }}/etc/${at}`, content: `{{ 'version ${versions[at]}\n' * ${LINES} }}` },
    notify: `load ${at}`,
  }));
  const handlers = FILES.map((at) => ({
    name: `load ${at}`,
    command: `cp {{ out }}/etc/${at} {{ out }}/loaded-${at}`,
  }));
  return {
    'local.yml': playbook(
      [{ file: { path: '{{ out }}/etc', state: 'directory' } }, ...tasks],
      handlers,
    ),
  };
}

function childrenOf(parent: number) {
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && processInfo(pid)?.parent === parent);
}

/**
 * Without its repeats, the stream must have every run whole, in order, and apart from the others.
 */
function checkStream(received: any[]) {
  const events = [...new Map(received.map((event) => [event.id, event])).values()];
  tally.events += events.length;
  tally.repeats += received.length - events.length;
  let open = undefined;
  let count = 0;
  for (const { event, run, id } of events.filter((other) => other.run !== null)) {
    if (event === 'run_start') {
      assert.equal(open, undefined, 'a run has no end');
      open = run;
      count = 0;
    }
    assert.equal(id, `${open}-${++count}`, 'an event is missing or out of order');
    if (event === 'run_end') open = undefined;
  }
}

async function torment(seed: number, kills: number) {
  const { below } = seeded(seed);
  const versions = FILES.map(() => 0);
  const repository = makeRepository(siteOf(versions));
  const server = await serveGit(repository.path);
  const sink = await serveSink();
  const host = makeHost({
    repo: server.url,
    poll: '50ms',
    sinks: [{ type: 'http', url: sink.url }],
  });
  let cuts = 0;
  let sinkIsDown = false;
  server.spoil = (body, response) => {
    if (cuts === 0 || !body.includes('PACK')) return false;
    cuts--;
    tally.cuts++;
    return response.write(body.subarray(0, body.length >> 1), () => response.destroy()) || true;
  };
  sink.intercept = (response) => sinkIsDown && ++tally.refusedBySink && response.destroy();
  const reaches = (commit: string) =>
    agent.until(() =>
      agent.events('run_end').find((end) => end.commit === commit && end.status !== 'failed'),
    );
  let agent = startAgent(['--config', host.config]);
  try {
    let runMs = (await reaches(repository.head())).duration_ms;
    for (let round = 1; round <= kills && process.uptime() < Number(flags.seconds) - 15; round++) {
      const before = [...versions];
      for (const at of FILES) if (at === round % FILES.length || below(2)) versions[at] = round;
      cuts = below(5) === 0 ? 1 : 0;
      sinkIsDown = below(3) === 0;
      const duringTasks = below(3) > 0;
      const share = below(1000) / 1000;
      const withRun = below(4) > 0;
      const tip = repository.commit(siteOf(versions));
      if (duringTasks)
        await agent.until(() => agent.events('run_start').some(({ commit }) => commit === tip));
      await sleep(share * (duringTasks ? runMs : 500));

      agent.signal('SIGSTOP');
      for (const pid of withRun ? childrenOf(agent.pid) : []) process.kill(pid, 'SIGKILL');
      agent.signal('SIGKILL');
      await agent.exited;
      tally.kills++;
      if (new History(join(host.out, 'state')).openRun()) tally.inRun++;
      if (owedIn(readState(loadSettings(host.config)).owed).length > 0) tally.withOwedHandlers++;
      for (const at of FILES) {
        assert.ok(
          [before[at], versions[at]].map(content).includes(host.read(`etc/${at}`)),
          `file ${at} is half-written`,
        );
      }

      const restartedAt = performance.now();
      agent = startAgent(['--config', host.config]);
      const { changed, duration_ms } = await reaches(tip);
      recoveriesMs.push(performance.now() - restartedAt);
      if (changed >= FILES.length) runMs = 0.8 * duration_ms;
      for (const at of FILES) {
        assert.ok(
          host.read(`etc/${at}`) === content(versions[at]),
          `file ${at} is not at the tip in round ${round}`,
        );
        assert.ok(
          host.read(`loaded-${at}`) === content(versions[at]),
          `handler ${at} was lost in round ${round}`,
        );
      }
    }
    await agent.stop();
    cuts = 0;
    sinkIsDown = false;
    agent = startAgent(['--config', host.config]);
    // A write also sweeps away the temporary files that killed runs left in its folder.
    const last = await reaches(repository.commit(siteOf(FILES.map(() => 0))));
    await agent.until(() => sink.events().some(({ id }) => id === last.id));
    checkStream(sink.events());
    assert.deepEqual(
      readdirSync(join(host.out, 'etc')),
      FILES.map(String),
      'a temporary file was left',
    );
  } finally {
    await agent.stop();
  }
}

async function main() {
  const seed = Number(flags.seed);
  const kills = Number(flags.kills);
  const shares = Array.from({ length: HOSTS }, (_, at) => Math.floor((kills + at) / HOSTS));
  const outcomes = await Promise.allSettled(
    shares.map((share, at) => torment(seed * HOSTS + at, share)),
  );
  console.log({
    seed,
    ...tally,
    recoveryMs: percentiles(recoveriesMs),
    seconds: Math.round(process.uptime()),
  });
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  assert.equal(tally.kills, kills, 'the time ran out: raise --seconds');
}

main();
