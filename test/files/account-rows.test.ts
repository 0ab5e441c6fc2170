// What is expected is what `getent` of Debian 13 gives for the same lines.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRows, type Database } from '../../agent/host/account-rows.ts';

const CASES: [Database, line: string, expected?: string][] = [
  ['group', 'a:x:5001:ub, ua', 'a:x:5001:ub,ua'],
  ['group', 'a:x:5001:ua ,ub', 'a:x:5001:ua ,ub'],
  ['group', 'a:x:5001:,ua,,', 'a:x:5001:ua'],
  ['group', '  a:x: 5001:ua', 'a:x:5001:ua'],
  ['group', 'a:x:05001', 'a:x:5001:'],
  ['group', 'a:x:+5001:ua', 'a:x:5001:ua'],
  ['group', 'a:x:5001 :ua'],
  ['group', 'a:x::ua'],
  ['group', 'a:x:abc:ua'],
  ['group', 'a:x:-1:ua'],
  ['group', 'a:x:0x10:ua'],
  ['group', 'a:x:4294967296:ua'],
  ['group', ' #a:x:5001:ua'],
  ['group', 'a:x'],
  ['passwd', ' u:x:3003:1::/:/bin/sh', 'u:x:3003:1::/:/bin/sh'],
  ['passwd', 'u:x::1::/:/bin/sh'],
  ['passwd', 'u:x:3002:::/:/bin/sh'],
];

for (const [database, line, expected] of CASES) {
  test(`'${line}' in /etc/${database} is ${expected ? `'${expected}'` : 'no account'}`, () => {
    const rows = parseRows(database, `${line}\n`).map((row) => row.join(':'));
    assert.deepEqual(rows, expected ? [expected] : []);
  });
}
