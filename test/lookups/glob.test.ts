import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { expandGlob } from '../../agent/host/glob.ts';
import { scratch } from '../support/kedge.ts';

const folder = scratch({ 'a.txt': '', '.b.txt': '', 'd/c.txt': '', 'd/e/f.md': '' });
symlinkSync('..', `${folder}/d/up`);

for (const [pattern, recursive, expected] of [
  ['*.txt', false, ['a.txt']],
  ['.*', false, ['.b.txt']],
  ['*/', false, ['d/']],
  ['?/[a-c].txt', false, ['d/c.txt']],
  ['a.txt/*', false, []],
  ['d/none', false, []],
  ['**/*.txt', false, ['d/c.txt']],
  ['**/*.md', true, ['d/e/f.md']],
  ['d/e/**', true, ['d/e/', 'd/e/f.md']],
] as const) {
  test(`expands ${pattern}${recursive ? ' recursively' : ''}`, () => {
    assert.deepEqual(
      expandGlob(`${folder}/${pattern}`, { recursive }),
      expected.map((name) => `${folder}/${name}`),
    );
  });
}
