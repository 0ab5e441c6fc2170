// How xfconf and nmcli read and compare what their programs print.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { holds } from '../../agent/modules/network/support/nmcli/spelling.ts';
import { isSameSetting, parseSetting } from '../../agent/modules/system/support/xfconf-values.ts';
import { seeded } from '../support/random.ts';

const SPELLINGS: [property: string, held: string, wanted: string, isSame: boolean][] = [
  ['ipv4.addresses', '192.0.2.1/32, 192.0.2.2/24', '192.0.2.1,192.0.2.2/24', true],
  ['ipv4.addresses', '192.0.2.1/24', '192.0.2.1', false],
  ['ipv4.dns', '192.0.2.1,192.0.2.2', '192.0.2.2,192.0.2.1', false],
  ['ipv6.gateway', '2001:db8::1', '2001:DB8:0::1', true],
  [
    'ipv4.routes',
    '10.0.0.0/8 192.0.2.1 5 mtu=9 table=7',
    '10.0.0.0/8 192.0.2.1 5 table=7 mtu=9',
    true,
  ],
  ['ipv4.routes', '10.0.0.0/8 192.0.2.1 5', '10.0.0.0/8 192.0.2.1', false],
  ['802-3-ethernet.mtu', 'auto', '0', true],
  ['802-11-wireless.ssid', 'a,b', 'a, b', false],
  ['802-11-wireless.ssid', 'yes', 'true', false],
  ['802-11-wireless-security.psk', '0x10', '16', false],
  ['802-11-wireless.powersave', 'disable', '2', true],
  ['connection.permissions', 'user:ann', 'ann', true],
  ['vpn.data', 'gateway = g, user = u', 'user=u,gateway=g', true],
  ['bond.options', 'mode=802.3ad,miimon=100', 'mode=802.3ad,updelay=0', true],
  ['bond.options', 'mode=802.3ad,updelay=100', 'updelay=0', false],
  ['bond.options', 'arp_ip_target=192.0.2.1,192.0.2.2', 'arp_ip_target=192.0.2.1', false],
];

test("nmcli's values are compared by meaning", () => {
  for (const [property, held, wanted, isSame] of SPELLINGS) {
    assert.equal(holds(property, held, wanted), isSame, `${property}: ${held} and ${wanted}`);
  }
});

test('any text of an Xfce property is read back as it is', () => {
  const { below, pick, many } = seeded(1);
  const pieces = ['a', ' ', '"', '\n', ']', 'é', '1', 'string "', 'array [', '\n variant int32 1'];
  for (let round = 0; round < 500; round++) {
    const isArray = below(2) === 1;
    const text = () => many(5, () => pick(pieces)).join('');
    // Within an array, a line like dbus-send's own cannot be told from one.
    const texts = isArray
      ? [text(), ...many(3, text)].map((each) => each.replaceAll('variant', ''))
      : [text()];
    const indent = ' '.repeat(isArray ? 9 : 3);
    const entries = texts.map((each) => `${indent}variant       string "${each}"\n`).join('');
    const reply = `method return\n${isArray ? `   variant       array [\n${entries}      ]\n` : entries}`;
    const heading = isArray ? `Value is an array with ${texts.length} items:\n\n` : '';
    const items = texts.map((each) => ({ type: 'string', text: each }));
    assert.deepEqual(parseSetting(`${heading}${texts.join('\n')}\n`, reply), { items, isArray });
  }
});

test('Xfce values differ by type, and by being an array', () => {
  const one = (type: string, text: string, isArray = false) => ({
    items: [{ type, text }],
    isArray,
  });
  assert.ok(isSameSetting(one('int', '8'), one('int', '010')));
  assert.ok(isSameSetting(one('double', '0.100000'), one('float', '.1')));
  assert.ok(!isSameSetting(one('string', '8'), one('string', '010')));
  assert.ok(!isSameSetting(one('int', '8'), one('uint', '8')));
  assert.ok(!isSameSetting(one('int', '8'), one('int', '8', true)));
});
