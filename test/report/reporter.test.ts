import assert from 'node:assert/strict';
import { appendFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { History } from '../../agent/report/history.ts';
import { Reporter } from '../../agent/report/reporter.ts';
import { KedgeError } from '../../agent/values/errors.ts';
import { rememberSecret } from '../../agent/values/secrets.ts';
import { scratch } from '../support/kedge.ts';
import { parseLines } from '../support/sink.ts';
import { COMMIT, reportingHost, taskEnd } from './support.ts';

function hostWithLog(level?: string) {
  const path = join(scratch(), 'log/kedge.ndjson');
  const text = () => readFileSync(path, 'utf8');
  return {
    ...reportingHost([{ type: 'file', path, level }]),
    text,
    events: () => parseLines(text()),
  };
}

test('a run gives the documented events', () => {
  const host = hostWithLog();
  const { run } = host.run([
    taskEnd('One'),
    taskEnd('Two', 'changed'),
    taskEnd('Three', 'skipped'),
  ]);
  const events = host.events();
  assert.equal(new Set(events.map(({ id }) => id)).size, 5);
  for (const event of events) {
    assert.match(event.time, /^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
    assert.deepEqual([event.host, event.run, event.commit], ['web1', run, COMMIT]);
    for (const common of ['time', 'id', 'host', 'run', 'commit']) delete event[common];
  }
  const task = {
    event: 'task',
    module: 'copy',
    source: 'local.yml:7',
    duration_ms: 1,
    corrective: false,
  };
  const counts = { ok: 1, changed: 1, skipped: 1, failed: 0 };
  assert.equal(typeof events[4].duration_ms, 'number');
  assert.deepEqual(events, [
    { level: 'info', event: 'run_start', trigger: 'manual' },
    { level: 'debug', ...task, task: 'One', status: 'ok' },
    { level: 'info', ...task, task: 'Two', status: 'changed' },
    { level: 'debug', ...task, task: 'Three', status: 'skipped' },
    {
      level: 'info',
      event: 'run_end',
      status: 'changed',
      ...counts,
      duration_ms: events[4].duration_ms,
      error: null,
    },
  ]);
});

test('a failed run names its first failure, and a forgiven one does not count', () => {
  const forgiven = taskEnd('Probe', 'failed', { msg: 'no' }, { forgiven: 'ignored' });
  const loop = {
    msg: 'One or more items failed',
    results: [{}, { failed: true, msg: 'rc 1', stderr: 'boom' }],
  };
  const { status, ok, failed, error } = reportingHost().run(
    [forgiven, taskEnd('Install', 'failed', loop)],
    2,
  );
  assert.deepEqual([status, ok, failed], ['failed', 1, 1]);
  assert.equal(error, 'Install (local.yml:7): One or more items failed: rc 1: boom');
});

test('a sink with a level gets only the events that reach it', () => {
  const host = hostWithLog('error');
  host.run([taskEnd('One', 'changed')]);
  const reporter = host.open();
  reporter.fetchFailed(new Error('timed out'));
  reporter.commitRefused(
    'abc',
    new KedgeError('bad', { position: { file: 'local.yml', line: 3 } }),
  );
  assert.deepEqual(
    host.events().map(({ event, run, commit, error }) => [event, run, commit, error]),
    [
      ['fetch_failed', null, null, 'timed out'],
      ['commit_refused', null, 'abc', 'bad (at local.yml:3)'],
    ],
  );
});

test('neither the sink nor the history gets a secret, an escape or endless text', () => {
  rememberSecret('hunter2-hunter2');
  const host = hostWithLog();
  const stderr = `${'x'.repeat(1980)}hunter2-hunter2${'y'.repeat(100_000)}\x1b[31m\x9b`;
  const warning = { type: 'notice', level: 'warning', message: 'saw hunter2-hunter2' };
  host.run([warning, taskEnd('Set hunter2-hunter2', 'failed', { msg: 'failed', stderr })], 2);
  const folder = join(host.stateDir, 'history');
  for (const text of [
    host.text(),
    ...readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8')),
  ]) {
    assert.match(text, /Set \*{8}/);
    assert.doesNotMatch(text, /hunter|\\u001b|\x9b/);
    assert.ok(text.length < 10_000);
  }
  assert.deepEqual(host.events().at(-1).warnings, ['saw ********']);
});

test('history is private and bounded, and keeps changes longer than quiet runs', () => {
  const host = reportingHost([], 6);
  const change = host.run([taskEnd('One', 'changed')]);
  const quiet = Array.from({ length: 30 }, () => host.run([taskEnd('One')]).run);
  const history = new History(host.stateDir);
  assert.deepEqual(
    history.read().runs.map(({ run }) => run),
    [change.run, ...quiet.slice(-5)],
  );
  assert.deepEqual(history.read().totals.runs, { ok: 30, changed: 1, failed: 0 });
  assert.equal(history.eventsOf(change.run).length, 3);
  const folder = join(host.stateDir, 'history');
  assert.deepEqual(
    readdirSync(folder).map((name) => statSync(join(folder, name)).mode & 0o777),
    Array(7).fill(0o600),
  );
});

test('a check of another commit neither ends a streak of changes nor carries it over', () => {
  const host = reportingHost();
  const streakAfter = (commit: string, check = false) => {
    const reporter = host.open();
    reporter.runStart({ trigger: 'manual', commit, check });
    reporter.emit(taskEnd('One', 'changed'));
    reporter.runEnd({ exitCode: 0 });
    return new History(host.stateDir).read().totals.changedStreak;
  };
  assert.deepEqual([streakAfter('a'), streakAfter('b', true), streakAfter('a')], [1, 1, 2]);
  assert.deepEqual([streakAfter('b', true), streakAfter('b')], [2, 1]);
});

test('a damaged index starts afresh, and leaves no files behind', () => {
  const host = reportingHost();
  host.run();
  writeFileSync(join(host.stateDir, 'history/index.json'), '{"version":1,"ru');
  const { run } = host.run();
  assert.deepEqual(readdirSync(join(host.stateDir, 'history')).sort(), [
    `${run}.ndjson`,
    'index.json',
  ]);
});

test('the next run reports one that was cut short, with the events that the sinks had not got', () => {
  const host = hostWithLog();
  const reporter = host.open();
  reporter.runStart({ trigger: 'boot', commit: COMMIT });
  const unsent = { ...host.events()[0], id: 'unsent', event: 'task', status: 'changed' };
  appendFileSync(
    join(host.stateDir, 'history/running.ndjson'),
    `${JSON.stringify(unsent)}\n{"time":"20`,
  );
  host.run();
  const [, resent, end] = host.events();
  assert.equal(resent.id, 'unsent');
  assert.deepEqual(
    [end.event, end.run, end.status, end.changed],
    ['run_end', reporter.run, 'failed', 1],
  );
  assert.match(end.error, /cut short/);
  assert.equal(new History(host.stateDir).eventsOf(reporter.run).length, 3);
});

test('a state folder that cannot be written costs one warning, and not the run', (t) => {
  const warned = t.mock.method(process.stderr, 'write', () => true);
  const stateDir = join(scratch({ file: '' }), 'file');
  const reporter = new Reporter(
    { stateDir, sinks: [{ type: 'journald' }], historyRuns: 5 },
    { host: 'web1' },
  );
  reporter.runStart({ trigger: 'boot', commit: COMMIT });
  reporter.emit(taskEnd('One', 'changed'));
  assert.equal(reporter.runEnd({ exitCode: 0 }).status, 'changed');
  assert.equal(warned.mock.callCount(), 1);
});
