// The readers of unit files, the mount table and apt's sources.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Task } from '../../agent/modules/kit/task.ts';
import { coversSource } from '../../agent/modules/packages/support/apt/deb822.ts';
import { canonicalSource } from '../../agent/modules/packages/support/apt/sources.ts';
import { variableNames, withVariable } from '../../agent/modules/services/support/crontab.ts';
import { parseInstallSection } from '../../agent/modules/services/support/install-section.ts';
import { parseFstabLine } from '../../agent/modules/system/support/fstab.ts';
import {
  compareSource,
  parseMountInfo,
  unmetOptions,
} from '../../agent/modules/system/support/live-mounts.ts';
import { seeded } from '../support/random.ts';

const { pick, many } = seeded(11);
const ROUNDS = 300;
const blank = () => pick(['', ' ', '\t', '  ']);

test("a crontab's variable is found however it is written, and no other line is", () => {
  const others = ['#A=1', 'AB=1', 'B = A=1', '* * * * * A=1 job', '@daily A=1 job', ''];
  for (let round = 0; round < ROUNDS; round++) {
    const own = () =>
      `${blank()}${pick(['A', '"A"', "'A'"])}${blank()}=${blank()}${pick(['old', '"old"', ''])}`;
    const lines = many(6, () => pick([own(), pick(others)]));
    const foreign = lines.filter((line) => others.includes(line));
    const set = withVariable(lines, 'A', 'new', {});
    assert.ok(variableNames(set).includes('A'));
    assert.deepEqual(
      set.filter((line) => line !== 'A="new"'),
      foreign,
    );
    assert.deepEqual(withVariable(lines, 'A', undefined, {}), foreign);
  }
});

test('an [Install] section is the same however it is laid out', () => {
  for (let round = 0; round < ROUNDS; round++) {
    const between = pick([' ', ' \\\n  ', '\\\n# note\n', '\nWantedBy=']);
    const lines = [
      '[Unit]\nWantedBy=elsewhere.target',
      `${blank()}[Install]${blank()}`,
      ...many(2, () =>
        pick(['', '#WantedBy=no.target', '; Alias=no.service', 'WantedBy=old.target\nWantedBy=']),
      ),
      `${blank()}WantedBy${blank()}=${blank()}a.target${between}%p-%i.target`,
      'Alias=web@.service www@.service',
    ];
    const text = lines.join('\n').replaceAll('\n', pick(['\n', '\r\n', '\r']));
    assert.deepEqual(
      parseInstallSection('web@x.service', [text, 'Also=no.socket\n[Install]\nAlso=%N.socket']),
      {
        folders: ['a.target.wants', 'web-x.target.wants'],
        aliases: ['www@x.service'],
        also: ['web@x.socket'],
        linkName: 'web@x.service',
      },
    );
  }
});

const mounted = (flags: string, rest: string) =>
  parseMountInfo(`9 1 0:5 / /mnt/a\\040b ${flags} shared:1 - ${rest}`);
const task = new Task({ checkMode: false, diffMode: false, env: { PATH: '' } });

for (const [live, listed, verdict] of [
  ['tmpfs shm rw', 'tmpfs /m tmpfs', 'same'],
  ['ramfs none rw', 'tmpfs /m tmpfs', 'other'],
  ['nfs4 nas:/data rw', 'NAS:/data/ /m nfs', 'same'],
  ['nfs4 nas:/data rw', 'other:/data /m nfs', 'other'],
  ['nfs4 nas:/old rw', 'nas:/data /m nfs', 'other'],
  ['nfs4 nas:/export/data rw', 'nas:/data /m nfs', 'unknown'],
  ['cifs //nas/Share rw', '//nas/share /m smb3', 'same'],
  ['ext4 /dev/none rw', 'nas:/data /m nfs', 'other'],
  ['ext4 /dev/none rw', '/dev/gone /m ext4', 'unknown'],
  ['fuse.sshfs me@nas:/a rw', 'sshfs#me@nas:/a /m fuse', 'same'],
  ['btrfs /dev/none rw', '/dev/none /m btrfs subvol=@home', 'other'],
]) {
  test(`the source of "${live}" against "${listed}" is ${verdict}`, () =>
    assert.equal(compareSource(task, mounted('rw', live), parseFstabLine(listed)), verdict));
}

for (const [flags, live, listed, unmet] of [
  ['rw,relatime', 'ext4 /d rw', 'ext4 defaults,nofail,commit=9', ''],
  ['rw,relatime', 'ext4 /d ro', 'ext4 noatime', 'rw,noatime'],
  ['rw,noatime', 'ext4 /d rw', 'ext4 relatime', 'relatime'],
  ['rw', 'ext4 /d rw', 'ext4 strictatime', ''],
  ['rw,nosuid', 'ext4 /d rw', 'ext4 user,exec', 'nodev'],
  ['ro', 'iso9660 /d ro', 'auto loop', ''],
  ['ro,nosuid', 'ext4 /d rw', 'none bind', ''],
  ['rw', 'proc proc rw,hidepid=invisible', 'proc hidepid=2', ''],
  ['rw', 'proc proc rw', 'proc hidepid=2', 'hidepid=2'],
]) {
  test(`"${flags} ${live}" lacks "${unmet}" of "${listed}"`, () =>
    assert.equal(
      unmetOptions(mounted(flags, live), parseFstabLine(`/d /m ${listed}`)).join(),
      unmet,
    ));
}

const STANZAS = `# The archive
Types: deb deb-src
uris: http://a/debian/
Suites: one
# A note
  two
Components: main contrib
Signed-By: /k.gpg

Enabled: no
Types: deb
URIs: http://a/debian
Suites: three
Components: main
`;

for (const [source, isCovered] of [
  ['deb http://a/debian two contrib main', true],
  ['deb-src [signed-by=/k.gpg] http://a/debian one main', true],
  ['deb [arch=i386] http://a/debian one main', false],
  ['deb http://a/debian one main non-free', false],
  ['deb http://a/debian three main', false],
] as const) {
  test(`deb822 stanzas ${isCovered ? 'have' : 'lack'} ${source}`, () => {
    assert.equal(coversSource(STANZAS, source), isCovered);
    assert.equal(coversSource(STANZAS.replaceAll('\n', '\r\n'), source), isCovered);
  });
}

test('a one-line source differs by its options, and not by their order', () => {
  const source = canonicalSource('deb [a=1 b=2] http://a s x y');
  assert.equal(canonicalSource('deb [ b=2 a=1 ] http://a/ s y x'), source);
  assert.notEqual(canonicalSource('deb [a=1] http://a s x y'), source);
});
