// Drift repair and rollback under the real service, with real nginx. It runs inside a throwaway host that has nginx and git.
// KEDGE_TEST_SITE names a folder whose local.yml is run beside nginx's play, in place of the 200 tasks made here.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { cpuMs, megabytes, percentiles } from '../fleet/figures.ts';
import { makeRepository } from '../support/git.ts';
import { root, writeFiles } from '../support/kedge.ts';
import { parseLines } from '../support/sink.ts';
import { until } from '../support/until.ts';

assert.ok(
  process.env.KEDGE_TEST_DISPOSABLE_HOST,
  'this changes the machine: run it with npm run test:host -- drift',
);

const CONF = '/etc/nginx/conf.d/site.conf';
const LOG = '/var/log/kedge.ndjson';
const URL = 'http://127.0.0.1:8080/';
const EDITS = 20;
const MARKER = '/srv/marker';
/** Times and sizes hold only on a machine that does nothing else. */
const measures = Boolean(process.env.KEDGE_TEST_FIGURES);
const sh = (script: string) => execFileSync('bash', ['-ec', script], { encoding: 'utf8' }).trim();
const explain = () => sh('journalctl --no-pager -n 30 -p info -u kedge -u nginx');
const waitFor = (probe) => until(probe, explain, 90_000);
const conf = (status: number, word: string) =>
  `server { listen 127.0.0.1:8080; return ${status} "${word}"; }\n`;
const logged = (word: string) =>
  parseLines(spawnSync('grep', ['-hsF', word, LOG], { encoding: 'utf8' }).stdout);
const events = (kind: string) => logged(`"event":"${kind}"`);
const workers = () => sh('pgrep -P "$(cat /run/nginx.pid)"').split('\n');
const answer = () =>
  fetch(URL, { headers: { connection: 'close' } }).then(
    async (response) => `${response.status} ${await response.text()}`,
    () => 'no answer',
  );

const NGINX_PLAY = {
  hosts: 'localhost',
  tasks: [
    {
      name: 'Site',
      template: { src: 'site.conf.j2', dest: CONF, mode: '0644' },
      notify: 'Reload nginx',
    },
    { name: 'Marker', copy: { dest: MARKER, content: 'good' } },
    { name: 'Start nginx', service: { name: 'nginx', state: 'started' } },
    { meta: 'flush_handlers' },
    // For a moment after a reload, the old workers still answer.
    {
      name: 'Wait for the new site',
      wait_for: { timeout: 1 },
      when: `'broken' in lookup('file', 'site.conf.j2')`,
    },
    {
      name: 'Check',
      uri: { url: URL },
      register: 'reply',
      until: 'reply is success',
      retries: 2,
      delay: 1,
    },
  ],
  handlers: [{ name: 'Reload nginx', service: { name: 'nginx', state: 'reloaded' } }],
};
const repository = makeRepository();

function writeSite() {
  const tasks = Array.from({ length: 200 }, (_, at) => ({
    copy: { dest: `/srv/file-${at}`, content: `{{ ${at} }}` },
  }));
  if (process.env.KEDGE_TEST_SITE)
    cpSync(process.env.KEDGE_TEST_SITE, repository.path, { recursive: true });
  else
    writeFiles(repository.path, { 'local.yml': JSON.stringify([{ hosts: 'localhost', tasks }]) });
  const plays = [{ import_playbook: 'local.yml' }, NGINX_PLAY];
  repository.commit({ 'site.yml': JSON.stringify(plays), 'site.conf.j2': conf(200, 'good') });
}

/** Has an edit repaired, and gives the triggers of all runs before that one. A run that was due would have come first. */
async function triggersUpToMarker() {
  const ofMarker = () =>
    logged('"task":"Marker"').filter(({ event, corrective }) => event === 'task' && corrective);
  const known = ofMarker().length;
  writeFileSync(MARKER, 'edit');
  const { run } = await waitFor(() => ofMarker()[known]);
  await waitFor(() => events('run_end').some((end) => end.run === run));
  assert.match(logged('drift in ').at(-1).message, /^drift in \/srv\/marker$/);
  return events('run_start')
    .filter((start) => start.run !== run)
    .map(({ trigger }) => trigger);
}

before(async () => {
  writeSite();
  const settings = {
    repo: repository.path,
    playbook: 'site.yml',
    watch: true,
    on_failure: 'rollback',
  };
  writeFiles('/etc', {
    'kedge/kedge.yml': JSON.stringify({ ...settings, sinks: [{ type: 'file', path: LOG }] }),
  });
  cpSync(join(root, 'dist'), '/usr/lib/kedge/dist', { recursive: true });
  symlinkSync('/usr/lib/kedge/dist/kedge.js', '/usr/bin/kedge');
  cpSync(join(root, 'systemd/kedge.service'), '/etc/systemd/system/kedge.service');
  sh('systemctl daemon-reload; systemctl start kedge');
  const first = await waitFor(() => events('run_end')[0]);
  assert.equal(first.status, 'changed', first.error);
  await waitFor(async () => (await answer()) === '200 good');
});

test("kedge's own writes start no run", async () =>
  assert.deepEqual(await triggersUpToMarker(), ['boot']));

test('a hand edit is repaired and nginx reloaded, by one run', async (t) => {
  const runsBefore = events('run_end').length;
  const times = [];
  for (let edit = 1; edit <= EDITS; edit++) {
    const old = workers();
    const start = Date.now();
    if (edit % 2) writeFileSync(CONF, conf(200, `edit ${edit}`));
    else sh(`sed -i 's/good/edit ${edit}/' ${CONF}`);
    // Looking for the run's end would slow the run.
    if (measures) await sleep(1500);
    const { run } = await waitFor(() => events('run_end')[runsBefore + edit - 1]);
    const changed = logged(run).filter(
      ({ event, status }) => event === 'task' && status === 'changed',
    );
    assert.deepEqual(
      changed.map(({ task, corrective }) => `${task} ${corrective}`),
      ['Site true', 'Reload nginx false'],
    );
    times.push(Date.parse(changed[1].time) - start);
    assert.equal(readFileSync(CONF, 'utf8'), conf(200, 'good'));
    await waitFor(() => workers().some((pid) => !old.includes(pid)));
    // An edit that comes sooner after a repair counts towards a fight.
    await sleep(700);
  }
  const triggers = await triggersUpToMarker();
  t.diagnostic(
    `from the edit to the end of nginx's reload, in ms: ${JSON.stringify(percentiles(times))}`,
  );
  t.diagnostic(`the last run: ${JSON.stringify(events('run_end').at(-1))}`);
  assert.deepEqual(triggers.slice(runsBefore), Array(EDITS).fill('drift'));
  if (measures) assert.ok(percentiles(times).median < 1000);
});

test('a commit that breaks nginx and fails its own check is rolled back', async (t) => {
  const good = repository.head();
  const bad = repository.commit({ 'site.conf.j2': conf(503, 'broken') });
  const runsBefore = events('run_end').length;
  sh('kedge sync');
  const end = await waitFor(() => events('run_end')[runsBefore]);
  assert.deepEqual([end.status, end.commit], ['failed', bad]);
  assert.match(readFileSync('/var/log/nginx/access.log', 'utf8'), /" 503 /);
  await waitFor(async () => (await answer()) === '200 good');
  // The good commit runs at once.
  const next = await waitFor(() => events('run_end')[runsBefore + 1]);
  assert.deepEqual([next.status, next.commit], ['ok', good]);
  assert.ok(!(await triggersUpToMarker()).slice(runsBefore).includes('drift'));
  t.diagnostic(sh('kedge show --changed'));
  sh('kedge sync --wait');
  assert.equal(await answer(), '200 good');
  assert.equal(JSON.parse(sh('kedge status --json || true')).held.commit, bad);
});

const FIGURES = { skip: !measures && 'needs KEDGE_TEST_FIGURES=1 and a quiet machine' };

test('the agent stays small and quiet while it watches', FIGURES, async (t) => {
  const pid = Number(sh('systemctl show -p MainPID --value kedge'));
  await sleep(10_000);
  const spent = cpuMs(pid);
  await sleep(30_000);
  const figures = { megabytes: megabytes(pid), percentOfCore: (cpuMs(pid) - spent) / 300 };
  t.diagnostic(JSON.stringify(figures));
  assert.ok(figures.megabytes < 60 && figures.percentOfCore < 0.1);
});
