import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { endOverdueRun } from '../../agent/host/deadline.ts';
import { processInfo } from '../../agent/host/process-identity.ts';

test('a watchdog that wakes early, as with a shell that lacks read -t, leaves the run alone', async () => {
  const run = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  const watching = endOverdueRun(processInfo(run.pid).identity, Infinity);
  await setTimeout(2500);
  assert.equal(run.signalCode, null);
  run.stdin.end();
  assert.deepEqual([await once(run, 'exit'), await watching], [[0, null], false]);
});
