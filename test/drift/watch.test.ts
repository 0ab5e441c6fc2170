import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Fights } from '../../agent/daemon/fights.ts';
import { PathLog } from '../../agent/drift/path-log.ts';
import { hasDrifted, stampOf } from '../../agent/drift/stamp.ts';
import { scratch } from '../support/kedge.ts';
import { GATE } from '../support/agent.ts';
import { needs } from '../support/needs.ts';
import { CONF, FAIL, makeSite } from './support.ts';

/** An edit that comes sooner after a repair counts towards a fight. */
const keepThePeace = () => sleep(600);
const MARKER = { name: 'Marker', copy: { dest: '{{ out }}/marker', content: 'good' } };

async function watched(t, tasks: object[], { settings = {}, files = {}, env = {} } = {}) {
  const site = makeSite({ watch: true, poll: '1h', ...settings }, files);
  site.push([...tasks, MARKER]);
  const agent = site.start(t, typeof env === 'function' ? env(site) : env);
  await agent.run(1);
  const triggers = () => agent.events('run_start').map(({ trigger }) => trigger);
  const notice = (pattern: RegExp) =>
    agent.until(() => agent.events('notice').find(({ message }) => pattern.test(message)));
  /** Edits the marker, and gives all drift that was reported. The watcher has by then judged all that came before. */
  const driftUpToMarker = async () => {
    site.write('marker', 'edit');
    await notice(/^drift in .*marker/);
    const messages = agent
      .events('notice')
      .map(({ message }) => message.replaceAll(`${site.out}/`, ''));
    return messages.flatMap((message) => /^drift in (.*)/.exec(message)?.[1] ?? []);
  };
  return { site, agent, triggers, notice, driftUpToMarker };
}

describe('watch', { concurrency: 4, ...needs('git') }, () => {
  test('each kind of drift makes one run, which repairs it', async (t) => {
    const folder = { file: { path: '{{ out }}/tree', state: 'directory' } };
    const { site, agent, triggers, driftUpToMarker } = await watched(t, [folder, CONF('good')]);
    const conf = site.at('conf');
    const drifts = [
      () => fs.writeFileSync(conf, 'evil'),
      () => {
        site.write('new', 'other');
        fs.renameSync(`${site.out}/new`, conf);
      },
      () => fs.rmSync(conf),
      () => fs.chmodSync(conf, 0o600),
      () => fs.renameSync(site.tree, `${site.out}/moved`),
      () => fs.appendFileSync(conf, 'more'),
    ];
    for (const [at, drift] of drifts.entries()) {
      drift();
      const { tasks } = await agent.run(at + 2);
      assert.equal(tasks.find(({ task }) => task === 'Conf').corrective, true, drift.toString());
      await keepThePeace();
    }
    assert.deepEqual(triggers(), ['boot', ...drifts.map(() => 'drift')]);
    assert.equal((await driftUpToMarker()).indexOf('marker'), drifts.length);
    assert.equal(site.read('log'), 'good\n'.repeat(7));
  });

  test("no run comes of kedge's own writes, of other files, or of a log that grows", async (t) => {
    const log = { file: { path: '{{ out }}/tree/log', mode: '0600' } };
    const tasks = (word: string) => [CONF(word), log, { shell: 'echo more >>{{ out }}/tree/conf' }];
    const { site, agent, triggers, driftUpToMarker } = await watched(t, tasks('one'), {
      files: { 'tree/log': '' },
    });
    site.push([...tasks('two'), MARKER]);
    await site.expect(0, 'pull');
    site.write('tree/other');
    site.write('tree/log', 'grown');
    assert.deepEqual(await driftUpToMarker(), ['marker']);
    await agent.run(2);
    assert.deepEqual(triggers(), ['boot', 'drift']);
  });

  test('an edit during a run is not lost', async (t) => {
    const { site, agent } = await watched(t, [CONF('good'), GATE], { files: { go: '' } });
    fs.rmSync(`${site.out}/go`);
    fs.rmSync(`${site.out}/pid`);
    await site.expect(0, 'sync');
    await agent.until(() => site.read('pid'));
    site.write('tree/conf', 'edit');
    site.write('go');
    assert.equal((await agent.run(3)).trigger, 'drift');
    assert.equal(site.read('tree/conf'), 'good');
  });

  test('a pause holds a repair off, and drift that no run mends makes one run', async (t) => {
    const guard = { ...FAIL, when: `(out + '/outage') is exists` };
    const { site, agent, triggers, notice, driftUpToMarker } = await watched(t, [
      guard,
      CONF('good'),
    ]);
    await site.expect(0, 'pause');
    site.write('tree/conf', 'edit');
    await notice(/^drift in/);
    // The agent answers only after it has decided on that drift.
    assert.doesNotMatch((await site.json('status')).agent.doing, /^running/);
    assert.deepEqual([triggers(), site.read('tree/conf')], [['boot'], 'edit']);
    site.write('outage');
    await site.expect(0, 'resume');
    assert.equal((await agent.run(2)).status, 'failed');
    assert.deepEqual(await driftUpToMarker(), ['tree/conf', 'marker']);
    await agent.run(3);
    assert.deepEqual(triggers(), ['boot', 'drift', 'drift']);
  });

  test('a rollback is no drift, and the commit before it is kept in order', async (t) => {
    const { site, agent, triggers, driftUpToMarker } = await watched(t, [CONF('good')], {
      settings: { on_failure: 'rollback' },
    });
    site.push([CONF('bad'), FAIL]);
    await site.expect(2, 'sync', '--wait');
    await agent.run(3);
    assert.deepEqual(await driftUpToMarker(), ['marker']);
    await agent.run(4);
    assert.deepEqual(triggers(), ['boot', 'manual', 'manual', 'drift']);
    site.write('tree/conf', 'edit');
    assert.equal((await agent.run(5)).tasks[0].corrective, true);
    assert.equal(site.read('tree/conf'), 'good');
  });

  test('a fight is reported, and other files are still repaired', async (t) => {
    const other = { copy: { dest: '{{ out }}/other', content: 'good' } };
    const { site, agent, notice } = await watched(t, [CONF('good'), other]);
    const rival = setInterval(
      () => site.read('tree/conf') === 'good' && site.write('tree/conf', 'mine'),
      20,
    );
    t.after(() => clearInterval(rival));
    assert.equal((await notice(/^fighting over .*conf.*backs off for 5s/)).level, 'warn');
    site.write('other', 'edit');
    await agent.until(() => site.read('other') === 'good');
  });

  test('with no watches left, it says so and leaves drift to the timer', async (t) => {
    // The limit is the whole machine's, so the call is made to fail as it does there.
    const files = {
      'full.js': `require('fs').watch = () => { throw Object.assign(new Error(), { code: 'ENOSPC' }) }`,
    };
    const env = (site) => ({ NODE_OPTIONS: `--require ${site.out}/full.js` });
    const { site, agent, notice } = await watched(t, [CONF('good')], {
      settings: { converge: '2s' },
      files,
      env,
    });
    await notice(/run out of watches \(fs.inotify.max_user_watches\)/);
    site.write('tree/conf', 'edit');
    await agent.until(() => site.read('tree/conf') === 'good');
    assert.equal(agent.events('notice').filter(({ level }) => level === 'warn').length, 1);
  });
});

test("an edit just after kedge's own write is still drift", () => {
  const driftsAfter = (written: string) => {
    const log = new PathLog({});
    const path = `${scratch({ conf: 'old' })}/conf`;
    log.claim(path, 'content');
    log.beforeChange(path, { kind: 'write', path, content: Buffer.from('meant'), attributes: {} });
    fs.writeFileSync(path, written);
    log.settle();
    return hasDrifted(log.entryOf(path), stampOf(path));
  };
  assert.deepEqual(['meant', 'rival'].map(driftsAfter), [false, true]);
});

test('the waits of a fight grow, and end with it', () => {
  const waitsOf = (gaps: number[]) => {
    const fights = new Fights();
    let now = 0;
    return gaps.map((gap) => {
      const delay = fights.drifted('/file', (now += gap));
      fights.repaired(['/file'], (now = delay?.until ?? now));
      return (delay?.waitMs ?? 0) / 1000;
    });
  };
  assert.deepEqual(waitsOf([...Array(8).fill(10), 600_000, 10]), [0, 0, 0, 0, 0, 5, 10, 20, 0, 0]);
  assert.deepEqual(waitsOf(Array(32).fill(2000)), [...Array(30).fill(0), 5, 10]);
  assert.equal(waitsOf(Array(30).fill(10)).at(-1), 1800);
});
