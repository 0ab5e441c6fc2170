import assert from 'node:assert/strict';
import { test } from 'node:test';
import { describeProcessors } from '../../agent/facts/hardware/processor.ts';
import { namesInHosts } from '../../agent/facts/names.ts';
import { formatIpv6, parseRoutes4, parseRoutes6 } from '../../agent/facts/network/addresses.ts';
import { parseKernelArguments, parseResolverSettings } from '../../agent/facts/platform.ts';
import { describeVirtualization } from '../../agent/facts/virtual.ts';
import { toJson } from '../../agent/values/convert.ts';
import { seeded } from '../support/random.ts';

test('IPv6 addresses are shortened as a URL shortens them', () => {
  const { pick } = seeded(1);
  for (let round = 0; round < 2000; round++) {
    const groups = Array.from({ length: 8 }, () => pick(['0000', '0000', '0001', '0a00', 'fe80']));
    assert.equal(
      `[${formatIpv6(groups.join(''))}]`,
      new URL(`http://[${groups.join(':')}]`).hostname,
    );
  }
});

test('routes that only refuse packets are left out', () => {
  const routes = parseRoutes4([
    'Iface',
    'eth0 00000000 010200C0 0003 0 0 100 00000000',
    '* 0000000A 00000000 0201 0 0 0 000000FF',
  ]);
  assert.deepEqual(routes, [
    { device: 'eth0', destination: 0n, prefix: 0, gateway: '192.0.2.1', metric: 100 },
  ]);
  const zero = '0'.repeat(32);
  assert.deepEqual(
    parseRoutes6([`${zero} 00 ${zero} 00 ${zero} ffffffff 00000001 00000000 00200200 lo`]),
    [],
  );
});

test("a host's names are those on the first line with its address", () => {
  const lines = [
    '# 10.0.0.9 web',
    '127.0.0.1 localhost',
    '127.0.1.1 web.example.test Web # own',
    '127.0.0.1 vm',
  ];
  assert.deepEqual(namesInHosts(lines, 'web'), ['web.example.test', 'Web']);
  assert.deepEqual(namesInHosts(lines, 'vm'), ['localhost']);
  assert.equal(namesInHosts(lines, 'own'), undefined);
});

test('a repeated kernel argument has its last value in one fact and all in the other', () => {
  const { cmdline, proc_cmdline } = parseKernelArguments(
    'ro console=tty0 root=UUID=1 console=ttyS0',
  );
  assert.deepEqual(toJson(cmdline), { ro: true, console: 'ttyS0', root: 'UUID=1' });
  assert.deepEqual(toJson(proc_cmdline.get('console')), ['tty0', 'ttyS0']);
});

test("reads the resolver's settings", () => {
  const lines = [
    '#nameserver 1.1.1.1',
    'nameserver 10.0.0.1',
    'nameserver ::1',
    'search a b',
    'options ndots:2 edns0',
  ];
  assert.deepEqual(toJson(parseResolverSettings(lines)), {
    nameservers: ['10.0.0.1', '::1'],
    search: ['a', 'b'],
    options: { ndots: '2', edns0: true },
  });
});

test('counts sockets, cores and threads', () => {
  const counts = (text: string) =>
    Object.values(describeProcessors(text)).filter((fact) => typeof fact === 'number');
  const each = (describe: (at: number) => string) =>
    Array.from({ length: 8 }, (_, at) => describe(at)).join('\n');
  assert.deepEqual(
    counts(
      each(
        (at) => `processor\t: ${at}\nphysical id\t: ${at >> 2}\nsiblings\t: 4\ncpu cores\t: 2\n`,
      ),
    ),
    [2, 2, 2, 8],
  );
  assert.deepEqual(counts(each((at) => `processor\t: ${at}\nBogoMIPS\t: 50.00\n`)), [8, 1, 1, 8]);
});

const DMI = '/sys/class/dmi/id';
for (const [files, hosted, type, role] of [
  [{}, [], 'NA', 'NA'],
  [{}, ['kvm'], 'kvm', 'host'],
  [{ [`${DMI}/sys_vendor`]: 'QEMU' }, ['kvm'], 'kvm', 'guest'],
  [{ [`${DMI}/product_name`]: 'VMware7,1' }, [], 'VMware', 'guest'],
  [{ [`${DMI}/sys_vendor`]: 'QEMU', '/.dockerenv': '' }, [], 'docker', 'guest'],
  [{ '/proc/1/environ': 'A=1\0container=lxc\0' }, [], 'lxc', 'guest'],
  [{ '/proc/xen/capabilities': 'control_d' }, [], 'xen', 'host'],
] as const) {
  test(`${JSON.stringify(files)} with ${hosted.length} hosted is a ${type} ${role}`, () => {
    const facts = describeVirtualization((path) => files[path], hosted);
    assert.deepEqual([facts.virtualization_type, facts.virtualization_role], [type, role]);
  });
}
