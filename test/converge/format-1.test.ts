// fixtures/format-1 is a state folder as the first release left it under /srv/format-1, after: pulls of "one", "two" and
// "three"; a rollback; a pull that repaired drift and then failed; a pause.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { recordsOf } from '../../agent/settings/places.ts';
import { migrate } from '../../agent/state/migrate.ts';
import { makeHost } from '../support/agent.ts';
import { writeFiles } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makeFormat1Site } from './format-1-site.ts';

const FIXTURE = join(__dirname, 'fixtures/format-1');

function moveFixtureTo(out: string) {
  const records = basename(recordsOf('', join(out, 'checkout')));
  const names = readdirSync(FIXTURE, { recursive: true, encoding: 'utf8' });
  const files = names
    .filter((name) => statSync(join(FIXTURE, name)).isFile())
    .map((name) => [
      name.replace(/(?<=^checkouts\/)[^/]+/, records),
      readFileSync(join(FIXTURE, name), 'utf8')
        .replaceAll('/srv/format-1', out)
        .replaceAll('"uid":0,"gid":0', `"uid":${process.getuid()},"gid":${process.getgid()}`),
    ]);
  writeFiles(join(out, 'state'), Object.fromEntries(files));
}

test('the state folder of the first release opens whole', needs('git'), async () => {
  const { site, push } = makeFormat1Site();
  const [one, two, three] = ['one', 'two', 'three'].map(push);
  const host = makeHost(
    { repo: site.path, host: 'web1', on_failure: 'rollback' },
    { motd: 'two', outage: '' },
  );
  moveFixtureTo(host.out);

  const status = await host.json('status');
  assert.deepEqual(
    [
      status.commit,
      status.held.commit,
      status.owed_handlers,
      status.paused.reason,
      status.ansible_version,
    ],
    [two, three, ['Note'], 'disk swap', 'released'],
  );
  assert.deepEqual(status.troubles, [
    'the last run failed',
    'a commit is held after a rollback',
    'paused',
  ]);
  assert.equal((await host.json('history')).length, 5);

  await host.kedge('resume');
  assert.doesNotMatch((await host.kedge('pull')).output, /Rolling back/);
  rmSync(join(host.out, 'outage'));
  assert.equal((await host.kedge('pull')).status, 0);
  assert.deepEqual([host.read('motd'), host.read('handled')], ['two', 'two']);

  const brought = (await host.json('history')).findLast(({ commit }) => commit === two);
  assert.match((await host.kedge('rollback', brought.run)).output, /restored: .*motd/);
  assert.deepEqual([host.read('motd'), (await host.json('status')).commit], ['one', one]);
});

test('a run that format 1 stored as going is found as cut short, and a reboot that it announced is not counted twice', () => {
  const tried = { commit: 'a', status: 'running', time: 5, failures: 2 } as const;
  const [killed, rebooted] = ['boot', undefined].map((boot) =>
    migrate({ sightings: [], owed: [], tried: { ...tried, boot } }),
  );
  assert.deepEqual(killed.tried, { commit: 'a', status: 'due', failures: 1 });
  assert.deepEqual([killed.running.boot, killed.rebooting], ['boot', undefined]);
  assert.deepEqual(rebooted.rebooting, { boot: '', settles: [] });
});
