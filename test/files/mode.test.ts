import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { resolveMode } from '../../agent/modules/kit/mode.ts';
import { scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';

test('symbolic modes agree with chmod', () => {
  const path = join(scratch({ f: '' }), 'f');
  for (let seed = 1; seed <= 150; seed++) {
    const { pick, many, below } = seeded(seed);
    const action = () =>
      pick('+-=') + (below(5) === 0 ? pick('ugo') : many(3, () => pick('rwxXst')).join(''));
    const clause = () =>
      pick(['u', 'g', 'o', 'a', 'ug', 'go']) + action() + many(1, action).join('');
    const mode = [clause(), ...many(2, clause)].join(',');
    const start = below(0o1000);
    chmodSync(path, start);
    execFileSync('chmod', [mode, path]);
    assert.equal(
      resolveMode(mode, start, false),
      statSync(path).mode & 0o7777,
      `${start.toString(8)} ${mode}`,
    );
  }
});

test('a mode with more than permissions, or in no known form, is refused', () => {
  for (const mode of [0o100644, -1, 'rwx', 'u=rw,', '0888'])
    assert.throws(() => resolveMode(mode, 0, false), /mode/);
});
