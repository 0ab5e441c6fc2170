import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LockBusy, lockHolder, takeLock } from '../../agent/host/lock.ts';
import { root, run, scratch } from '../support/kedge.ts';

test('a lock has one holder, and what a dead process left does not count', async () => {
  const folder = scratch({ [`${process.pid}.1.another-boot`]: '', junk: '' });
  const lock = await takeLock(folder, 0);
  assert.deepEqual([lockHolder(folder), readdirSync(folder).length], [process.pid, 1]);
  await assert.rejects(takeLock(folder, 0), LockBusy);
  lock.release();
  assert.equal(lockHolder(folder), undefined);
});

test('processes that contend for a lock never hold it together', async () => {
  const count = join(scratch({ count: '0' }), 'count');
  const script = `const fs = require('fs'), { takeLock } = require('./agent/host/lock.ts');
    (async () => { for (let round = 0; round < 150; round++) {
      const lock = await takeLock('${count}.lock', 60000), seen = Number(fs.readFileSync('${count}'));
      await new Promise((resolve) => setTimeout(resolve, 1));
      fs.writeFileSync('${count}', String(seen + 1));
      lock.release();
    } })()`;
  await Promise.all(
    [1, 2, 3].map(() => run(process.execPath, ['--import', 'tsx', '-e', script], { cwd: root })),
  );
  assert.equal(readFileSync(count, 'utf8'), '450');
});
