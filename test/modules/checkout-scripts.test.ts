import assert from 'node:assert/strict';
import { chmodSync, cpSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { copyCommand, type Command } from '../../agent/host/checkout-scripts.ts';
import { scratch } from '../support/kedge.ts';

// A scratch folder is closed to other users, as a checkout is.
const checkout = scratch({
  'top.sh': '#!/bin/sh\n# See group_vars.\ncat conf/a\n',
  'conf/a': '',
  'conf/b': '',
  'bin/run.sh': '#!/bin/sh\n. "$(dirname "$0")/lib.sh"; cat password ../../outside\n',
  'bin/lib.sh': 'python3 tool.py\n',
  'bin/tool.py': 'import helper\n',
  'bin/helper.py': '',
  'bin/password': '',
  'bin/other': '',
  'group_vars/all.yml': '',
});
chmodSync(join(checkout, 'bin/password'), 0o600);
const NAMED = 'bin/helper.py bin/lib.sh bin/run.sh bin/tool.py';

/** @ stands for the checkout, and % for the copy. */
const cases: [Command, (Command & { files: string })?][] = [
  [{ cmd: '@/bin/run.sh @/conf/b' }, { cmd: '%/bin/run.sh @/conf/b', files: NAMED }],
  [
    { cmd: 'cd ~ && A=1 bash -e "@/bin/run.sh"|cat' },
    { cmd: 'cd ~ && A=1 bash -e "%/bin/run.sh"|cat', files: NAMED },
  ],
  [{ argv: ['sh', './top.sh'] }, { argv: ['sh', './top.sh'], chdir: '%', files: 'conf/a top.sh' }],
  [
    { cmd: './top.sh', chdir: '@' },
    { cmd: './top.sh', chdir: '%', files: 'conf/a top.sh' },
  ],
  [
    { cmd: 'cd @/bin; ./run.sh' },
    {
      cmd: 'cd %/bin; ./run.sh',
      chdir: '%',
      files: 'bin/helper.py bin/lib.sh bin/other bin/run.sh bin/tool.py',
    },
  ],
  [{ cmd: 'ln -s @/top.sh ~/top' }],
  [{ cmd: 'stow .', chdir: '@/conf' }],
  [{ cmd: 'cd ~; ./top.sh' }],
];

test("another user's command gets a read-only copy of the scripts that it runs, and of no more", () => {
  for (const [written, expected] of cases) {
    const copy = join(scratch(), 'copy');
    const stage = (folder: string) => {
      cpSync(folder, copy, { recursive: true });
      return copy;
    };
    const command = JSON.parse(JSON.stringify(written).replaceAll('@', checkout));
    const copied = copyCommand(command, checkout, stage);
    const names = copied ? readdirSync(copy, { recursive: true, encoding: 'utf8' }).sort() : [];
    const files = names.filter((name) => statSync(join(copy, name)).isFile()).join(' ');
    const shown = JSON.stringify(copied ? { ...copied, checkout: undefined, files } : null);
    assert.deepEqual(
      JSON.parse(shown.replaceAll(copy, '%').replaceAll(checkout, '@')),
      expected ?? null,
    );
    for (const name of copied ? ['', ...names] : []) {
      assert.equal(statSync(join(copy, name)).mode & 0o222, 0);
      chmodSync(join(copy, name), 0o700);
    }
  }
});
