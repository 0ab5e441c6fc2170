import assert from 'node:assert/strict';
import { test } from 'node:test';
import { selectHosts } from '../../agent/engine/host-selection.ts';
import { Site } from '../../agent/engine/site.ts';
import { scratch } from '../support/kedge.ts';

const inventory = [`${scratch({ hosts: '[web]\nweb-7\nweb-8\n[db]\ndb-1\n' })}/hosts`];
const usual = {
  playbooks: [],
  extraVars: [],
  tags: [],
  skipTags: [],
  vaultIds: [],
  check: false,
  diff: false,
};

const CASES: [limit: string, host: string | undefined, applied: string[]][] = [
  ['web-7', undefined, ['web-7']],
  ['web-7,localhost', undefined, ['web-7']],
  ['web', undefined, []],
  ['web-7,web-8', undefined, []],
  ['db', undefined, []],
  ['db*', undefined, []],
  ['web', 'web-8', ['web-8']],
  ['web-7', 'web-8', []],
];

test('a pull applies the one host that its limit names, and never several or a group of one', () => {
  for (const [limit, host, applied] of CASES) {
    const said: unknown[] = [];
    const site = new Site({ ...usual, inventory, verbosity: 0, limit, pull: { host } }, (event) =>
      said.push(event),
    );
    assert.deepEqual(selectHosts(site, 'all'), applied, limit);
    assert.equal(JSON.stringify(said).includes('names other hosts'), applied.length === 0, limit);
  }
});
