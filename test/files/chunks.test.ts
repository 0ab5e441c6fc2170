import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { chunksOf } from '../../agent/host/content.ts';
import { scratch } from '../support/kedge.ts';

test("a file's buffer serves the next only once it was read to its end", () => {
  const folder = scratch({ a: 'one', b: 'two' });
  const open = (name: string) => chunksOf({ from: join(folder, name) });
  const [read] = Array.from(open('a'));
  const [head] = open('a');
  assert.equal(head.buffer, read.buffer);
  assert.deepEqual([Array.from(open('b'), String), String(head)], [['two'], 'one']);
});
