import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { fleetText, hostText } from '../../agent/cli/fleet/text.ts';
import { parseReport } from '../../agent/fleet/parse-report.ts';
import { readReportKeys } from '../../agent/fleet/report-keys.ts';
import { Reports } from '../../agent/fleet/repository.ts';
import { viewOf } from '../../agent/fleet/view.ts';
import { defaultSettings } from '../../agent/settings/settings.ts';
import { makeRepository } from '../support/git.ts';
import { scratch, writeFiles } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';
import { makeFleet, sampleReport } from './support.ts';

const NAMES = [
  'web1.example.com',
  'fe80::1',
  'a/b',
  '.hidden',
  'x.lock',
  'end.',
  'a..b',
  '50%',
  'żółw',
  '-dash',
];
const open = (url: string, settings = {}) =>
  new Reports(url, defaultSettings({ reportsSigningKey: join(scratch(), 'key'), ...settings }));

describe('the repository of reports', needs('git'), () => {
  for (const way of ['server', 'folder']) {
    test(`in a ${way} keeps any name, also once git has packed it`, async (t) => {
      const { server, path, reports: git } = await makeFleet(t);
      const reports = open(way === 'server' ? server.url : path);
      const sent = NAMES.map((name) =>
        sampleReport({ name, details: ['the same in each '.repeat(20)] }),
      );
      for (const report of sent)
        await reports.push(
          report,
          await reports.push(sampleReport({ name: report.name }), 'b'.repeat(40)),
        );
      git('fsck', '--strict');
      git('gc', '-q', '--aggressive');
      await reports.forget(NAMES[0]);
      const expected = new Map(sent.slice(1).map((report) => [report.name, { report }]));
      assert.deepEqual(await open(way === 'server' ? server.url : path).read(new Map()), expected);
    });
  }

  test('is read past branches that hold junk, far too much, or the report of another host', async (t) => {
    const { server, path, reports: git } = await makeFleet(t);
    const reports = open(server.url);
    await reports.push(sampleReport({ name: 'good' }), undefined);
    git('branch', 'hosts/copy', 'hosts/good');
    git('branch', 'hosts/%67ood', 'hosts/good');
    const many = Object.fromEntries(
      Array.from({ length: 60 }, (_, at) => [`f${at}`, randomBytes(9)]),
    );
    const junk = {
      text: { 'report.json': 'x' },
      huge: { 'report.json': Buffer.alloc(9 << 20) },
      many,
      newer: { 'report.json': '{"version":2}' },
    };
    for (const [name, files] of Object.entries(junk))
      makeRepository(files).git('push', '-q', path, `HEAD:refs/heads/hosts/${name}`);
    const { hosts } = viewOf(await reports.read(new Map()), []);
    assert.deepEqual(
      Object.fromEntries(hosts.map(({ name, troubles }) => [name, troubles.join()])),
      {
        copy: "its branch holds another host's report",
        good: '',
        huge: 'its branch holds no report',
        many: 'its branch holds no report',
        newer: 'its report cannot be read: it is from a newer kedge',
        text: 'its report cannot be read: it is damaged',
      },
    );
  });

  test("takes one request for a push, never gets the site's token, and says why it refuses", async (t) => {
    const { server, path } = await makeFleet(t);
    const reports = open(server.url, {
      repo: server.url,
      tokenFile: join(scratch({ token: 'of-the-site' }), 'token'),
    });
    const first = await reports.push(sampleReport(), undefined);
    server.requests.length = 0;
    await reports.push(sampleReport({ troubles: ['paused'] }), first);
    assert.deepEqual(
      server.requests.map(({ method, headers }) => [method, headers.authorization]),
      [['POST', undefined]],
    );
    writeFiles(path, { 'hooks/update': '#!/bin/sh\nexit 1' });
    await assert.rejects(
      reports.push(sampleReport(), first),
      /Cannot report to .*: the server refused the push: hook declined/,
    );
  });

  test(
    'has signatures that ssh-keygen accepts, made with a key of its own making',
    needs('ssh-keygen'),
    async (t) => {
      const { server, reports: git } = await makeFleet(t);
      const cwd = scratch();
      execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', 'key'], { cwd });
      const reports = open(server.url, { reportsSigningKey: join(cwd, 'key') });
      await reports.push(sampleReport(), undefined);
      const line = `web1 ${readFileSync(join(cwd, 'key.pub'), 'utf8')}`;
      writeFiles(cwd, {
        report_keys: `# keys\r\n[web1]:22,other ssh-rsa AAAAB3\r\n${line}`,
        allowed: line,
        sig: git('log', '--format=%b', 'hosts/web1'),
      });
      const input = `${git('show', 'hosts/web1:report.json')}\n`;
      execFileSync('ssh-keygen', '-Y verify -f allowed -I web1 -n kedge-report -s sig'.split(' '), {
        cwd,
        input,
      });
      assert.ok('report' in (await reports.read(readReportKeys(cwd))).get('web1'));
    },
  );
});

test('a line of report_keys that would match no host is an error', () => {
  for (const line of [
    'ssh-ed25519 AAAAC3',
    '|1|salt|hash ssh-ed25519 AAAAC3',
    'web* ssh-ed25519 AAAAC3',
  ]) {
    assert.throws(
      () => readReportKeys(scratch({ report_keys: `\n${line}` })),
      (error: any) => error.position.line === 2,
    );
  }
});

test('whatever a report holds, it is shown as bounded text', () => {
  const { below, pick } = seeded(15);
  const odd = [
    null,
    7,
    -1,
    1e99,
    true,
    [],
    {},
    [[]],
    [{}],
    '\x1b[2J\u202e\r\nHost  forged',
    'x'.repeat(50_000),
    Array(5000).fill('y'),
  ];
  const spoil = (value: any): any => {
    if (below(6) === 0) return pick(odd);
    if (Array.isArray(value)) return value.map(spoil);
    return value instanceof Object
      ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, spoil(item)]))
      : value;
  };
  const full = sampleReport({
    troubles: ['the last run failed'],
    failure: { commit: 'b'.repeat(40), task: 'Task', source: 'a.yml:1', error: 'no' },
    waiting: {
      commit: 'c'.repeat(40),
      reason: 'soak',
      until: new Date().toISOString(),
      awaited: ['a'],
    },
    last_run: {
      status: 'failed',
      ended: new Date().toISOString(),
      ok: 1,
      changed: 1,
      skipped: 1,
      failed: 1,
    },
    details: ['detail'],
    facts: { kernel: '6' },
  });
  for (let round = 0; round < 500; round++) {
    const content = JSON.stringify({
      ...spoil(full),
      version: 1,
      time: full.time,
      troubles: [spoil('odd')],
    });
    const view = viewOf(new Map([['web1', { report: parseReport(Buffer.from(content)) }]]), []);
    const text = fleetText(view) + hostText(view.hosts[0], view.time);
    assert.doesNotMatch(text, /[\x00-\x08\x0b-\x1f\u202e]|^Host +forged/m);
    assert.ok(text.length < 10_000, `${text.length}`);
  }
});
