import assert from 'node:assert/strict';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { moduleNames } from '../../agent/modules/find.ts';
import { kedge, root, run, scratch } from '../support/kedge.ts';
import { slow } from '../support/needs.ts';

test('kedge doc shows a module as text and as JSON', async () => {
  assert.match(
    (await kedge(['doc', 'lineinfile'])).stdout,
    /\n {2}state \(str\)\n[^(]*Default: present\./,
  );
  const { lineinfile } = JSON.parse((await kedge(['doc', '--json', 'lineinfile'])).stdout);
  assert.equal(lineinfile.doc.options.path.required, true);
  assert.match((await kedge(['doc', 'lineinfle'])).stderr, /Did you mean 'lineinfile'/);
});

test('kedge doc lists every module', async () => {
  const listed = Object.keys(JSON.parse((await kedge(['doc', '-l', '--json'])).stdout));
  assert.deepEqual(listed.map((name) => name.replace(/.*\./, '')).sort(), moduleNames().sort());
});

test('the reference names every module, and its check sees a stale page', slow(), async () => {
  const folder = scratch();
  const reference = (...args: string[]) =>
    run(process.execPath, ['--import', 'tsx', 'scripts/reference.ts', ...args, folder], {
      cwd: root,
    });
  await reference();
  const index = readFileSync(join(folder, 'modules/README.md'), 'utf8');
  assert.equal(index.match(/^\| \[/gm).length, Number(/has (\d+) modules/.exec(index)[1]));
  assert.equal((await reference('--check')).status, 0);
  appendFileSync(join(folder, 'modules/files.md'), 'edited');
  appendFileSync(join(folder, 'commands.md'), 'edited');
  assert.match(
    (await reference('--check')).stderr,
    /Stale pages .*: modules\/files\.md, commands\.md\./,
  );
});
