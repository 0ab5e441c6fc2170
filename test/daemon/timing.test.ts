// Timers against simulated clocks: a steady one, and a wall clock that can be set.
import assert from 'node:assert/strict';
import { test, type TestContext } from 'node:test';
import { matchesCron } from '../../agent/settings/cron.ts';
import { defaultSettings } from '../../agent/settings/settings.ts';
import { Alarm } from '../../agent/daemon/alarm.ts';
import { EMPTY_STATE } from '../../agent/core/state.ts';
import { DueRunTimer } from '../../agent/daemon/due-run-timer.ts';
import { restartLoopDelayMs } from '../../agent/daemon/restarts.ts';
import { startSchedule } from '../../agent/daemon/schedule.ts';
import { splayOf } from '../../agent/daemon/splay.ts';

process.env.TZ = 'Europe/Berlin';
const MINUTE = 60_000;
const HOUR = 3_600_000;
const DAY = 86_400_000;

function simulateClocks(t: TestContext, start: string) {
  let steady = 0;
  const timers = new Set<{ at: number; ring: () => void }>();
  t.mock.timers.enable({ apis: ['Date'], now: new Date(start) });
  t.mock.method(process.hrtime, 'bigint', () => BigInt(Math.round(steady * 1e6)));
  t.mock.method(globalThis, 'clearTimeout', (timer) => timers.delete(timer));
  t.mock.method(globalThis, 'setTimeout', (ring, ms) => {
    assert.ok(ms < 2 ** 31);
    const timer = { at: steady + Math.max(1, Math.ceil(ms)), ring };
    timers.add(timer);
    return timer;
  });
  const jump = (ms: number) => t.mock.timers.setTime(Date.now() + ms);
  const pass = (ms: number) => {
    for (const end = steady + ms; steady < end;) {
      const until = Math.min(end, ...[...timers].map(({ at }) => at));
      jump(until - steady);
      steady = until;
      for (const timer of [...timers].filter(({ at }) => at <= steady))
        if (timers.delete(timer)) timer.ring();
    }
  };
  return { jump, pass };
}

function schedule(converge, splayMs = 0) {
  const ticks: string[] = [];
  const started = startSchedule(defaultSettings({ converge, splayMs }), () =>
    ticks.push(new Date().toISOString().slice(5, 16)),
  );
  return { ticks, started };
}

test('an alarm may be further off than a timer can be', (t) => {
  const { pass } = simulateClocks(t, '2030-01-01T00:00Z');
  let rings = 0;
  new Alarm(() => rings++).set(60 * DAY);
  pass(59 * DAY);
  assert.equal(rings, 0);
  pass(DAY);
  assert.equal(rings, 1);
});

test('a duration counts from the last run, whatever the wall clock does', (t) => {
  const { jump, pass } = simulateClocks(t, '2030-01-01T00:00Z');
  const { ticks, started } = schedule({ everyMs: 30 * MINUTE });
  pass(10 * MINUTE);
  started.afterRun('commit');
  jump(-DAY);
  pass(30 * MINUTE);
  jump(2 * DAY);
  pass(30 * MINUTE);
  assert.deepEqual(ticks, ['12-31T00:40', '01-02T01:10']);
});

test('cron: ticks that a jump forward missed make one run, and a jump back loses none', (t) => {
  const { jump, pass } = simulateClocks(t, '2030-01-01T00:10Z');
  const { ticks } = schedule({ cron: '@hourly' });
  jump(5 * HOUR);
  pass(HOUR);
  jump(-DAY);
  pass(HOUR);
  assert.deepEqual(ticks, ['01-01T05:10', '01-01T06:00', '12-31T07:00']);
});

test('cron: a time that summer time skips runs when the clock has changed', (t) => {
  const { pass } = simulateClocks(t, '2030-03-30T23:00Z');
  const { ticks } = schedule({ cron: '30 2 * * *' });
  pass(26 * HOUR);
  assert.deepEqual(ticks, ['03-31T01:00', '04-01T00:30']);
});

test('cron: the hour that comes twice has its ticks twice', (t) => {
  const { pass } = simulateClocks(t, '2030-10-26T23:50Z');
  const { ticks } = schedule({ cron: '*/30 * * * *' });
  pass(140 * MINUTE);
  assert.deepEqual(
    ticks.map((tick) => tick.slice(6)),
    ['00:00', '00:30', '01:00', '01:30', '02:00'],
  );
});

test('cron: either the day of the month or the weekday will do', () => {
  const days = [1, 2, 7].map((day) =>
    matchesCron('0 3 1 * mon', new Date(2030, 0, day, 3, 0, 20).getTime()),
  );
  assert.deepEqual(days, [true, false, true]);
});

test('splay is stable for a host, even over a fleet, and shorter than the period', () => {
  const offsets = (periodMs: number) =>
    Array.from({ length: 3000 }, (_, at) =>
      splayOf(defaultSettings({ host: `web${at}` }), periodMs),
    );
  assert.deepEqual(offsets(MINUTE), offsets(MINUTE));
  const tenths = Array(10).fill(0);
  for (const offset of offsets(MINUTE)) tenths[Math.floor(offset / 3000)]++;
  assert.ok(
    tenths.length === 10 && tenths.every((hosts) => hosts > 200 && hosts < 400),
    tenths.join(),
  );
  assert.ok(Math.max(...offsets(1000)) < 1000);
});

test('a retry time that no run can move, as on a full disk, does not make a busy loop', (t) => {
  const { pass } = simulateClocks(t, '2030-01-01T00:00Z');
  const state = { ...EMPTY_STATE, retryAt: Date.now() + MINUTE };
  let runs = 0;
  const appointment = new DueRunTimer(() => {
    runs++;
    appointment.afterRun(defaultSettings(), false);
    appointment.follow(state, defaultSettings());
  });
  appointment.follow(state, defaultSettings());
  pass(HOUR);
  assert.ok(runs > 5 && runs < 15, String(runs));
});

test('the first run is held back only when run after run has led to a restart', () => {
  const run = {
    trigger: 'boot',
    commit: 'a',
    changed: 1,
    error: null,
    ended: new Date().toISOString(),
  };
  const delay = (count: number, other = {}) =>
    restartLoopDelayMs(Array.from({ length: count }, () => ({ ...run, ...other })) as any);
  assert.deepEqual(
    [delay(0), delay(4), delay(5), delay(6), delay(50)],
    [0, 0, 5000, 20_000, 30 * MINUTE],
  );
  for (const other of [
    { trigger: 'schedule' },
    { changed: 0 },
    { error: 'killed' },
    { ended: '2001-01-01' },
  ])
    assert.equal(delay(9, other), 0);
});
