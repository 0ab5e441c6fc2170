import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { distribution } from '../../agent/facts/distribution.ts';

for (const { name, files, facts } of parse(
  readFileSync(join(__dirname, 'distributions.yml'), 'utf8'),
)) {
  test(`knows ${name}`, () => {
    assert.deepEqual(
      JSON.parse(JSON.stringify(distribution((path) => files[path]?.trim()))),
      facts,
    );
  });
}

test('a host with no release files still has the facts', () => {
  const {
    distribution: name,
    distribution_major_version: major,
    os_family: family,
  } = distribution(() => undefined);
  assert.deepEqual([name, major, family], ['OtherLinux', 'NA', 'OtherLinux']);
});
