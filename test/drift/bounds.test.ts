// What stays bounded, and what a plan leaves alone.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, test } from 'node:test';
import { DriftPace } from '../../agent/drift/pace.ts';
import {
  boundedRecord,
  MOST_RECORDED,
  readManaged,
  type ManagedTask,
} from '../../agent/drift/record.ts';
import { allRecords } from '../../agent/settings/places.ts';
import { needs } from '../support/needs.ts';
import { CONF, FAIL, makeSite, snapshot } from './support.ts';

/** The seconds for which each run is put off, where drift comes this long after the run before. */
function waitsOf(gaps: number[]): number[] {
  const pace = new DriftPace();
  let now = 0;
  pace.ended(now);
  return gaps.map((gap) => {
    const found = now + gap;
    now = pace.next(found);
    if (now > found) assert.deepEqual([pace.next(now - 1), pace.next(now)], [now, now]);
    pace.ended(now);
    return (now - found) / 1000;
  });
}

test('runs for drift that follow each other at once wait longer and longer', () => {
  assert.deepEqual(waitsOf([...Array(8).fill(10), 2000, 10]), [0, 0, 0, 0, 0, 5, 10, 20, 0, 0]);
  assert.equal(waitsOf(Array(30).fill(10)).at(-1), 1800);
});

test('after a burst, drift gets one run a minute', () => {
  const waits = waitsOf([...Array(40).fill(1000), 3_600_000, 1000]);
  assert.deepEqual([waits.findIndex(Boolean), waits.slice(-4)], [30, [59, 59, 0, 0]]);
});

test('the record takes the first paths that it has room for', () => {
  const task = (from: number) =>
    ({ paths: Array.from({ length: 30_000 }, (_, at) => `/${from + at}`) }) as ManagedTask;
  const tasks = new Map([0, 0, 30_000].map((from, at) => [`task ${at}`, task(from)]));
  const { managed, isFull } = boundedRecord(tasks, () => ({ stamp: '', care: 'content' }));
  const sizes = Object.values(managed.tasks).map(({ paths }) => paths.length);
  assert.deepEqual(
    [isFull, Object.keys(managed.paths).length, sizes],
    [true, MOST_RECORDED, [30_000, 30_000, 20_000]],
  );
});

describe('in a pull', { concurrency: 2, ...needs('git') }, () => {
  test('failing runs add no paths to the record, nor does what a command removes', async () => {
    const site = makeSite();
    const fresh = (name: string) => ({
      copy: { dest: `{{ out }}/tree/${name}{{ 999999999 | random }}`, content: '' },
    });
    site.push([
      fresh('kept'),
      fresh('gone'),
      { shell: 'rm gone*', args: { chdir: site.tree } },
      FAIL,
    ]);
    for (let run = 0; run < 3; run++) await site.expect(2, 'pull');
    const paths = Object.keys(readManaged(allRecords(`${site.out}/state`)[0]).paths);
    assert.match(paths.join(), /^[^,]*kept\d+$/);
  });

  test('too much output fails only its task, whose command still finishes', async () => {
    const site = makeSite();
    const flood = 'head -c 20000000 /dev/zero';
    const loud = {
      name: 'Loud',
      shell: `${flood}; ${flood} >&2; touch {{ out }}/finished`,
      ignore_errors: true,
    };
    const lookup = {
      name: 'Lookup',
      debug: { msg: `{{ lookup('pipe', 'yes') }}` },
      ignore_errors: true,
    };
    site.push([loud, lookup, CONF('good')]);
    const { Loud, Lookup } = await site.pull();
    for (const { error } of [Loud, Lookup]) assert.match(error, /printed more than 32 MB/);
    assert.deepEqual([site.read('finished'), site.read('tree/conf')], ['', 'good']);
  });

  test('a plan asks the questions of `check_mode: false`, and changes nothing', async (t) => {
    const methods: string[] = [];
    const server = createServer((request, response) =>
      response.end(String(methods.push(request.method))),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.after(() => server.close());
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    const site = makeSite();
    const block = [
      { command: 'echo asked', changed_when: false, register: 'command' },
      { uri: { url, return_content: true }, register: 'page' },
      { uri: { url, method: 'POST' } },
      { uri: { url, dest: site.at('page') } },
      { shell: 'touch {{ out }}/ran' },
      { shell: 'touch {{ out }}/ran', async: 9, poll: 0, changed_when: false },
      { file: { path: site.at('folder'), state: 'directory' } },
      {
        copy: {
          dest: site.at('folder/file'),
          content: '{{ command.stdout }} {{ page.content }}\n',
        },
      },
      { set_fact: { word: `{{ lookup('password', out + '/secrets/db') }}`, cacheable: true } },
      { assert: { that: `word == lookup('password', out + '/secrets/db')` } },
    ];
    const cache = `fact_caching = jsonfile\nfact_caching_connection = ${site.out}/facts`;
    site.push([{ block, check_mode: false }], [], {
      'ansible.cfg': `[defaults]\n${cache}\nlog_path = ${site.out}/log\n`,
    });
    const before = snapshot(site.out);
    assert.match(await site.expect(3, 'plan'), /^\+asked 1$/m);
    assert.deepEqual([snapshot(site.out), methods], [before, ['GET', 'GET']]);
  });
});
