// Reads every file of module cases, also those that run only on a throwaway host.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { faultsOfCase, faultsOfFile, readCaseFile } from './support/case-files.ts';

test('no module case has an unknown key, or takes a change on trust', () => {
  const files = readdirSync(__dirname)
    .filter((name) => existsSync(join(__dirname, name, 'cases')))
    .flatMap((name) =>
      readdirSync(join(__dirname, name, 'cases')).map((file) => join(name, 'cases', file)),
    )
    .filter((path) => path.endsWith('.yml'))
    .map((path) => ({ path, file: readCaseFile(join(__dirname, path)) }))
    .filter(({ file }) => file.cases?.[0].task);
  assert.ok(files.some(({ path }) => path === 'host/cases/apt.yml'));
  const faults = files.flatMap(({ path, file }) =>
    faultsOfFile(file).map((fault) => `test/${path}: ${fault}`),
  );
  assert.deepEqual(faults, []);
});

test('a status, a result or an empty check is no look at the host', () => {
  const trusting = [
    {},
    { result: ['result.gid == 1'] },
    { expect: {} },
    { observe: 'id' },
    { settles: false },
  ];
  for (const spec of trusting)
    assert.match(faultsOfCase(spec).join(), /give it `expect` or `check`/);
  assert.deepEqual(faultsOfCase({ check: 'id kt', expects: {} }), ["'expects' is not a known key"]);
});
