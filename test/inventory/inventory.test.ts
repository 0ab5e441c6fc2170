import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findThisMachine, isThisMachine } from '../../agent/playbook/inventory/this-machine.ts';
import { toDict, toJson } from '../../agent/values/convert.ts';
import { Dict } from '../../agent/values/dict.ts';
import { scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';
import { openSite } from '../support/site.ts';

const inventoryOf = (hosts: string | Buffer, files = {}) =>
  openSite({ hosts, ...files }).inventory();

const WEB1 = {
  nodename: 'web1',
  addresses: ['127.0.0.1', '::1', '10.0.0.5', '2001:db8::5'],
  hostsFile: [
    '127.0.0.1 localhost tunnel',
    '127.0.1.1 web1.example.com web1 blocked',
    '10.0.0.5 shop',
    '10.0.0.6 db',
  ],
  fqdn: () => assert.fail('asked DNS'),
};

for (const [name, hosts, expected] of [
  ['its short name', 'web1\nweb10\ndb', ['web1']],
  ['its full name, in any case', 'WEB1.example.com\nweb1.example.org', ['WEB1.example.com']],
  ['an address', '10.0.0.5\n10.0.0.6\n2001:db8:0::5', ['10.0.0.5', '2001:db8:0::5']],
  ["its address's name in /etc/hosts", 'shop\ntunnel\nblocked', ['shop']],
  ['ansible_host', 'a ansible_host=10.0.0.5\nb ansible_host=10.0.0.6', ['a']],
  ['its name, behind an address that it cannot see', 'web1 ansible_host=203.0.113.1', ['web1']],
  ['a template in ansible_host', 'a ip=5 ansible_host=10.0.0.{{ip}}\nb ansible_host={{ip}}', ['a']],
  ['no group of its name', '[web1]\ndb', []],
  ['no local connection alone', 'a ansible_connection=local\nb ansible_connection=local', []],
  ['the only loopback address', 'a ansible_host=127.0.0.1\ndb', ['a']],
  ['no loopback address that all share', 'a ansible_host=127.0.0.1\nb ansible_host=127.0.0.1', []],
  ['no forwarded port', 'vm ansible_host=127.0.0.1 ansible_port=2222', []],
  ['no container', 'box ansible_host=web1 ansible_connection=docker', []],
] as const) {
  test(`this machine is found by ${name}`, () => {
    assert.deepEqual(findThisMachine(inventoryOf(hosts), undefined, WEB1), [
      ...expected,
      'localhost',
    ]);
  });
}

test('DNS is asked only about a name that nothing else settles', () => {
  const bare = { ...WEB1, hostsFile: [] };
  assert.deepEqual(findThisMachine(inventoryOf('db.example.com'), undefined, bare), ['localhost']);
  const found = findThisMachine(inventoryOf('web1.a\nweb1.b'), undefined, {
    ...bare,
    fqdn: () => 'web1.b',
  });
  assert.deepEqual(found, ['web1.b', 'localhost']);
});

test('a given name replaces the search, and must be a host', () => {
  const inventory = inventoryOf('web1\n127.0.0.1\n[dbs]\ndb');
  assert.deepEqual(findThisMachine(inventory, 'db', WEB1), ['db', '127.0.0.1']);
  assert.throws(() => findThisMachine(inventory, 'dbs', WEB1), /no host named 'dbs'/);
});

test('a delegate need not be in the inventory', () => {
  const answers = ['localhost', '10.0.0.5', 'web1', 'db'].map((host) =>
    isThisMachine(inventoryOf('db'), host, WEB1),
  );
  assert.deepEqual(answers, [true, true, true, false]);
});

test('patterns: files, addresses, and parts that match nothing', () => {
  const inventory = inventoryOf('a\nb\n2001:db8::1\n[empty]');
  const folder = scratch({ limit: '\ufeffb\r\n\r\n' });
  assert.deepEqual(inventory.match(`@${folder}/limit,a`), ['b', 'a']);
  assert.deepEqual(inventory.match('2001:db8::1'), ['2001:db8::1']);
  assert.deepEqual(inventory.match(',,'), inventory.hostNames());
  assert.deepEqual(inventory.unmatched('a:empty:!x:y*:localhost'), ['x', 'y*']);
  assert.throws(() => inventory.match(`@${folder}`), /must be a file/);
  assert.throws(() => inventory.match('all[3]'), /No hosts matched the subscripted pattern/);
  assert.throws(() => inventory.match('~('), /Invalid host list pattern/);
});

test('hosts and groups that a play adds are seen at once, with their variables', () => {
  const inventory = inventoryOf('a\n[top]\n[top:vars]\nx=1', { 'group_vars/made.yml': 'y: 2' });
  assert.equal(inventory.variablesOf('a', []).has('x'), false);
  assert.deepEqual(
    [1, 2].map(() => inventory.addToGroup('a', 'made', ['top'])),
    [true, false],
  );
  assert.deepEqual(
    [1, 2].map(() => inventory.addHost('b:22', ['made'], toDict({ x: 3 }))),
    [true, false],
  );
  const read = (host: string) =>
    ['x', 'y', 'group_names'].map((name) => inventory.variablesOf(host, []).get(name));
  assert.deepEqual(
    [read('a'), read('b')],
    [
      [1, 2, ['made', 'top']],
      [3, 2, ['made', 'top']],
    ],
  );
  assert.deepEqual(toJson(inventory.groups()), {
    all: ['b', 'a'],
    ungrouped: [],
    top: ['a', 'b'],
    made: ['a', 'b'],
  });
});

test('an INI file reads the same however it was saved', () => {
  const text = '[web]\nhôte x=é\n';
  const saved = [
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    text.trim(),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ];
  for (const hosts of [
    ...saved,
    Buffer.concat([Buffer.from('# \xe9\n', 'latin1'), Buffer.from(text)]),
  ]) {
    const inventory = inventoryOf(hosts);
    assert.deepEqual(
      [inventory.match('web'), inventory.variablesOf('hôte', []).get('x')],
      [['hôte'], 'é'],
    );
  }
});

test('ten thousand hosts, and a range past the limit', () => {
  const inventory = inventoryOf('[a]\nh[0000:9999]\n[b]\nh[0000:9999:2]');
  assert.equal(inventory.match('a:!b').length, 5000);
  assert.equal(inventory.addHost('h0001', ['b'], new Dict()), true);
  const { inventory: load, warnings } = openSite({ hosts: 'h[1:99999][1:99999]' });
  load();
  assert.match(warnings.join(), /more than 1000000 hosts/);
});

test('any text gives hosts that are all in `all`, or a warning', () => {
  const { pick, many } = seeded(7);
  const pieces = [
    '\n',
    '\n',
    '\n',
    ' ',
    'a',
    'b',
    '[a]',
    '[b:children]',
    '[a:vars]',
    '[1:2]',
    '[',
    ':',
    '=',
    'x=1',
    '"',
    '#',
    'all',
    '{',
    '- ',
  ];
  for (let round = 0; round < 300; round++) {
    const hosts = many(12, () => pick(pieces)).join('');
    const { inventory: load, warnings } = openSite({ hosts });
    const inventory = load();
    if (warnings.some((warning) => warning.startsWith('Unable to parse'))) continue;
    assert.deepEqual(inventory.match('*').sort(), inventory.hostNames().sort(), hosts);
  }
});

test('what may leave variables missing is told', () => {
  assert.equal(inventoryOf('[web]\na oops').broken.length, 1);
  assert.deepEqual(openSite({}).inventory().broken, []);
  const enabled = {
    'ansible.cfg': '[defaults]\nvars_plugins_enabled = host_group_vars,acme.kit.own',
  };
  assert.throws(() => inventoryOf('a', enabled), /cannot run the vars plugin 'acme.kit.own'/);
});
