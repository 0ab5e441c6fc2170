// Properties of the line editors behind cron, crypttab, authorized_key, known_hosts, mount and pamd, and of smaller parsers.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withKeys, withoutKeys } from '../../agent/modules/accounts/support/authorized-keys.ts';
import {
  hashHost,
  parseHostKey,
  withHostKeys,
  withoutHostKeys,
} from '../../agent/modules/accounts/support/known-hosts.ts';
import { parseEntries } from '../../agent/modules/accounts/support/pam-rules.ts';
import {
  formatPublicKey,
  parsePublicKey,
} from '../../agent/modules/accounts/support/public-key.ts';
import { wantedHash } from '../../agent/modules/accounts/support/user-password.ts';
import { withValue } from '../../agent/modules/services/support/cron-variables.ts';
import { withJob, withVariable } from '../../agent/modules/services/support/crontab.ts';
import { parseStatus } from '../../agent/modules/services/support/systemctl.ts';
import { parseLinkGroup } from '../../agent/modules/system/support/alternatives-record.ts';
import {
  parseFstabLine,
  withEntry,
  withoutEntry,
} from '../../agent/modules/system/support/fstab.ts';
import { isSameVariant } from '../../agent/modules/system/support/gvariant.ts';
import {
  formatCapabilities,
  withCapabilities,
  withoutCapabilities,
} from '../../agent/modules/system/support/capability-sets.ts';
import {
  editEntry,
  withOptions,
  withoutOptions,
  type CrypttabEntry,
} from '../../agent/modules/system/support/crypttab-lines.ts';
import { seeded } from '../support/random.ts';

const { pick, many } = seeded(7);
const ROUNDS = 500;

/** Whatever a file holds, adding settles at once, removing leaves nothing of its own, and neither touches the rest. */
function checkEditor(
  foreign: string[],
  own: string[],
  add: (lines) => string[],
  remove: (lines) => string[],
) {
  for (let round = 0; round < ROUNDS; round++) {
    const pieces = many(8, () => pick([...foreign, ...own]));
    const lines = pieces.flatMap((piece) => piece.split('\n'));
    const others = pieces
      .filter((piece) => foreign.includes(piece))
      .flatMap((piece) => piece.split('\n'));
    const added = add(lines);
    assert.notDeepEqual(added, others);
    assert.deepEqual(add(added), added);
    assert.deepEqual(remove(lines), others);
    assert.deepEqual(remove(added), others);
  }
}

test('a cron job', () => {
  checkEditor(
    ['', '# note', 'A=1', '#Ansible: other\n* * * * * job', '#Ansible: ours too\n@daily x'],
    ['#Ansible: ours\n1 * * * * old', '#Ansible: ours\n#@daily off', '#Ansible: ours'],
    (lines) => withJob(lines, 'ours', '* * * * * job'),
    (lines) => withJob(lines, 'ours', undefined),
  );
});

test('a cron job that was written by hand is adopted', () => {
  assert.deepEqual(withJob(['@daily x', 'A=1'], 'x', '@daily x'), [
    '#Ansible: x',
    '@daily x',
    'A=1',
  ]);
});

test('an authorized key', () => {
  const keys = [parsePublicKey('no-pty,from="a, b" ssh-rsa OURS a comment')];
  checkEditor(
    [
      '',
      '#ssh-rsa OURS',
      'junk "',
      ' ssh-rsa  OTHER OURS',
      'command="x ssh-rsa OURS" ssh-rsa OTHER',
    ],
    [
      'ssh-rsa OURS',
      'from="a, b",no-pty\tssh-rsa OURS a  comment',
      'restrict ssh-rsa OURS a comment',
    ],
    (lines) => withKeys(lines, keys, false),
    (lines) => withoutKeys(lines, keys),
  );
});

test('a public key is read back as it was written', () => {
  for (let round = 0; round < ROUNDS; round++) {
    const key = {
      options: many(3, () => pick(['no-pty', 'from="a,b"', 'command="ssh-rsa \\"x y\\""'])),
      type: pick([
        'ssh-ed25519',
        'sk-ssh-ed25519@openssh.com',
        'ecdsa-sha2-nistp256-cert-v01@openssh.com',
      ]),
      key: 'AAAA',
      comment: many(2, () => pick(["it's", '"', 'ssh-rsa', '#'])).join(' '),
    };
    assert.deepEqual(parsePublicKey(formatPublicKey(key)), key);
  }
});

test("a host's key", () => {
  const key = parseHostKey('web ssh-rsa NEW');
  checkEditor(
    ['', '# web ssh-rsa OLD', 'w* ssh-rsa WILD', 'web2 ssh-rsa NEW', '@revoked web ssh-rsa OLD'],
    ['web ssh-rsa OLD', 'WEB,10.0.0.1 ssh-rsa NEW', 'web ssh-ed25519 X', hashHost(key, 'web').line],
    (lines) => withHostKeys(lines, 'web', [key]),
    (lines) => withoutHostKeys(lines, 'web', []),
  );
});

test('an fstab entry', () => {
  const entry = {
    src: '#a\\b c',
    path: '/mnt/a b',
    fstype: 'ext4',
    opts: 'ro',
    dump: '0',
    passno: '2',
  };
  assert.deepEqual(parseFstabLine(withEntry([], entry)[0]), entry);
  checkEditor(
    ['', '#/dev/a /mnt/a\\040b ext4 ro', '/dev/a /mnt/a ext4 ro', 'junk'],
    ['/dev/a /mnt/a\\040b ext4 rw 0 0 # why', '/dev/b\t/mnt/a\\040b/\txfs'],
    (lines) => withEntry(lines, entry),
    (lines) => withoutEntry(lines, entry.path, undefined),
  );
});

test("a PAM file's entries hold all of its lines", () => {
  for (let round = 0; round < ROUNDS; round++) {
    const lines = many(6, () =>
      pick(['', '# c \\', 'auth required \\', 'pam_a.so', '@include x', 'auth [a=ok b']),
    );
    assert.deepEqual(
      parseEntries(lines).flatMap((entry) => entry.lines),
      lines,
    );
  }
});

test('a password settles, and unlocking never leaves it empty', () => {
  const hashes = ['', '!', '!!', '*', '$a', '!$a', '!!$a', '$b'];
  for (const current of hashes) {
    for (const password of [undefined, ...hashes]) {
      for (const lock of [undefined, true, false]) {
        const hash = wantedHash(current, password, lock);
        assert.equal(wantedHash(hash, password, lock), hash);
        if (lock) assert.match(hash, /^!/);
        if (hash === '') assert.ok(current === '' || password === '');
      }
    }
  }
});

test("a unit's command may run over several lines, and nothing else does", () => {
  assert.deepEqual(
    parseStatus('Description={ a\nExecStart={ path=/bin/sh ; argv[]=x\nId=y ; }\nId=z\n'),
    { Description: '{ a', ExecStart: '{ path=/bin/sh ; argv[]=x\nId=y ; }', Id: 'z' },
  );
});

test("reads Red Hat's record of alternatives", () => {
  const { isManual, choices } = parseLinkGroup(
    'auto\n/usr/bin/java\njre\n/usr/lib/jre\n\n/a/java\n@jdk@17\n\n/b/java\n8 init\n/b\n',
  );
  assert.equal(isManual, false);
  assert.deepEqual(choices, [
    { path: '/a/java', priority: 17, family: 'jdk', followers: [] },
    {
      path: '/b/java',
      priority: 8,
      family: undefined,
      followers: [{ name: 'jre', link: '/usr/lib/jre', path: '/b' }],
    },
  ]);
});

for (const [stored, wanted, same] of [
  ["['a', 'b']", '["a","b"]', true],
  ['@as []', '[]', true],
  ['uint32 5', '5', true],
  ['1.1000000000000001', '1.1', true],
  ['"it\'s"', "'it\\'s'", true],
  ['5', 'uint32 5', false],
  ["'5'", '5', false],
  ["'a b'", "'a  b'", false],
  ['uint64 9007199254740993', '9007199254740992', false],
] as const) {
  test(`the dconf value ${stored} is ${same ? '' : 'not '}${wanted}`, () =>
    assert.equal(isSameVariant(stored, wanted), same));
}

test('a cron variable', () => {
  for (const value of ['', 'a b', ' "a" ', "it's", 'a=b # c']) {
    checkEditor(
      ['', '#OURS=1', 'OURS2=1', 'NEXT = x', '* * * * * OURS=1 job'],
      ['OURS=', ' OURS = "a b"', '"OURS"=a'],
      (lines) => withValue(lines, 'OURS', value, pick([{ insertafter: 'NEXT' }, {}])),
      (lines) => withVariable(lines, 'OURS', undefined, {}),
    );
  }
});

test("a crypttab entry's options", () => {
  const others = ['luks', 'header=/h:UUID=1', 'x-a=1', 'x-a=2'];
  const own = ['tries=1', 'tries=2', 'discard'];
  const optionsIn = (line: string) => /^\S+\s+\S+\s+\S+\s+([^\s#]+)/.exec(line)?.[1].split(',');
  for (let round = 0; round < ROUNDS; round++) {
    const old = [...new Set(many(5, () => pick([...others, ...own])))];
    const comment = pick(['', '  # note']);
    const line = ['home', '/dev/a', pick(['none', '/key']), old.join()].join(pick([' ', '\t']));
    const wanted = [pick(['tries=1', 'tries=3']), 'discard'];
    const edit = (text: string, change: typeof withOptions) =>
      editEntry(text, (entry: CrypttabEntry) => ({
        ...entry,
        options: change(entry.options, wanted),
      }));
    const kept = old.filter((option) => others.includes(option));
    const added = edit(line + comment, withOptions);
    assert.deepEqual(optionsIn(added).toSorted(), [...kept, ...wanted].toSorted());
    assert.equal(edit(added, withOptions), added);
    const removed = edit(added, withoutOptions);
    assert.deepEqual(optionsIn(removed) ?? [], kept);
    assert.deepEqual(removed.split(/\s/, 3), line.split(/\s/, 3));
    assert.ok(removed.endsWith(comment));
  }
});

test("a file's capabilities", () => {
  const read = (text: string) => withCapabilities(new Map(), text);
  assert.deepEqual(read('CAP_KILL,0+pe cap_kill-e'), read('cap_chown=ep cap_kill=p'));
  assert.deepEqual([read('=ep cap_chown-ep').size, read('= 63+p').size], [40, 1]);
  const clause = () =>
    pick(['cap_kill', 'cap_chown,cap_kill', '13', 'all', '']) +
    pick(['=ep', '+p', '-i', '=', '=ip-p']);
  for (let round = 0; round < ROUNDS; round++) {
    const old = read(many(3, clause).join(' '));
    const text = clause();
    const added = withCapabilities(old, text);
    assert.deepEqual(read(formatCapabilities(added)), added);
    assert.deepEqual(withCapabilities(added, text), added);
    assert.deepEqual(withoutCapabilities(added, text), withoutCapabilities(old, text));
  }
});
