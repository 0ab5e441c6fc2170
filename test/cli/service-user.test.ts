import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root, run, scratch } from '../support/kedge.ts';

test(
  "root's command leaves a working folder that the service's user cannot reach by its path",
  { skip: process.geteuid() !== 0 && 'needs root' },
  async () => {
    const open = join(scratch({ 'open/file': '' }), 'open');
    chmodSync(join(open, '..'), 0o700);
    const script = `
      const { findUser } = require('./agent/host/accounts.ts');
      const { becomeServiceUser } = require('./agent/settings/service-user.ts');
      process.chdir(process.argv[1]);
      becomeServiceUser(findUser('nobody'), {});
      console.log(process.cwd());`;
    const args = ['--import', 'tsx', '-e', script, open];
    assert.equal((await run(process.execPath, args, { cwd: root })).output, '/\n');
  },
);
