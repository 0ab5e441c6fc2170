import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { test } from 'node:test';
import { resolvePath } from '../../agent/host/paths.ts';

const PIECES = ['', '/', '.', '..', '...', 'a', '.a', '\n'];

test("resolvePath gives what Node's resolve gives, for all pairs of short paths", () => {
  const paths = PIECES.flatMap((one) =>
    PIECES.flatMap((two) => PIECES.map((three) => one + two + three)),
  );
  const distinct = [...new Set(paths)];
  for (const folder of distinct) {
    assert.equal(resolvePath(folder), resolve(folder));
    for (const name of distinct) assert.equal(resolvePath(folder, name), resolve(folder, name));
  }
});
