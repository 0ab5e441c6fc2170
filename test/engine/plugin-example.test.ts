import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { kedge, root, scratch } from '../support/kedge.ts';

test("the example's module, filter and lookup work together, in check mode too", async () => {
  const folder = scratch();
  const file = join(folder, 'welcome-to-lisbon');
  const apply = async (...flags: string[]) =>
    (
      await kedge([
        'apply',
        join(root, 'examples/plugins/local.yml'),
        '-e',
        `folder=${folder}`,
        ...flags,
      ])
    ).output;
  assert.match(await apply('--check', '--diff'), /^\+Welcome to Lisbon$[^]*changed=1/m);
  assert.equal(existsSync(file), false);
  assert.match(await apply(), /changed=1/);
  assert.equal(
    readFileSync(file, 'utf8'),
    '-----------------\nWelcome to Lisbon\n-----------------\n',
  );
  assert.match(await apply(), /ok=1 +changed=0/);
});
