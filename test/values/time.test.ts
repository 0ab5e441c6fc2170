import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { DateTime } from '../../agent/values/time/datetime.ts';
import { strftime } from '../../agent/values/time/strftime.ts';
import { seeded } from '../support/random.ts';

process.env.TZ = 'Europe/Paris';

test("follows the host's zone through the year", () => {
  assert.equal(strftime('%F %T %z', 1_610_000_000), '2021-01-07 07:13:20 +0100');
  assert.equal(DateTime.fromEpoch(1_625_000_000.25).isoformat(), '2021-06-29T22:53:20.250000');
  assert.equal(DateTime.fromEpoch(1_625_000_000).timestamp(), 1_625_000_000);
});

test(
  'names the zone',
  { skip: !existsSync('/usr/share/zoneinfo/Europe/Paris') && 'needs tzdata' },
  () => {
    assert.deepEqual(
      [strftime('%Z', 1_610_000_000), strftime('%Z', 1_625_000_000)],
      ['CET', 'CEST'],
    );
  },
);

test('reads back the dates that it writes', () => {
  const { below } = seeded(5);
  for (let turn = 0; turn < 300; turn++) {
    const moment = DateTime.fromEpoch(below(2 ** 32) - 2 ** 30, true);
    for (const format of ['%c', '%Y %j %I:%M:%S %p', '%G %V %u %X', '%Y %U %a %X', '%Y %W %w %X']) {
      assert.equal(DateTime.parse(moment.strftime(format), format).str(), moment.str(), format);
    }
  }
});
