import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { knownSecrets } from '../../agent/values/secrets.ts';
import { encryptVault } from '../../agent/values/vault.ts';
import { openSite } from '../support/site.ts';

const sealed = (text: string, password = 'open sesame') =>
  encryptVault(Buffer.from(text), { label: 'prod', password: Buffer.from(password) });
const VAULT = sealed('treasure');
const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

const SOURCES: [string, Record<string, string | Buffer>, string[], object?][] = [
  ['a file', { pw: ' open sesame\r\n' }, ['pw']],
  ['a file with a byte order mark', { pw: '\ufeffopen sesame\n' }, ['pw']],
  ['a UTF-16 file', { pw: utf16('open sesame\r\n') }, ['pw']],
  ['a big-endian file', { pw: utf16('open sesame\n').swap16() }, ['pw']],
  ['a script', { pw: '#!/bin/sh\n[ $# = 0 ] && echo open sesame' }, ['prod@pw']],
  [
    'a client script',
    { 'a-client.sh': '#!/bin/sh\n[ "$*" = "--vault-id prod" ] && echo open sesame' },
    ['prod@a-client.sh'],
  ],
  ['a later id with another label', { a: 'wrong', b: 'open sesame' }, ['prod@a', 'dev@b']],
  ['a file that is itself a vault', { a: 'outer', b: sealed('open sesame', 'outer') }, ['a', 'b']],
  [
    'ansible.cfg',
    { 'ansible.cfg': '[defaults]\nvault_password_file = ~/pw', pw: 'open sesame' },
    [],
  ],
  [
    'the environment',
    { a: 'wrong', b: 'open sesame' },
    [],
    { ANSIBLE_VAULT_IDENTITY_LIST: 'x@a, y@b' },
  ],
];
for (const [name, files, ids, env] of SOURCES) {
  test(`a password comes from ${name}`, () => {
    assert.equal(openSite(files, ids, env).keyring.decrypt(VAULT).toString(), 'treasure');
  });
}

test('a source that fails is a warning while another works, and an error alone', () => {
  const files = { bad: '#!/bin/sh\necho locked >&2; exit 1', pw: 'open sesame' };
  const { keyring, warnings } = openSite(files, ['bad', 'pw']);
  keyring.decrypt(VAULT);
  assert.match(warnings.join(), /returned non-zero \(1\): locked/);
  assert.throws(() => openSite(files, ['bad']).keyring.decrypt(VAULT), /locked/);
  assert.throws(() => openSite(files).keyring.decrypt(VAULT), /no vault secrets found/);
});

test('vault_id_match tries only the password with the same id', () => {
  const open = (id: string) =>
    openSite({ pw: 'open sesame' }, [id], { ANSIBLE_VAULT_ID_MATCH: '1' }).keyring.decrypt(VAULT);
  assert.equal(open('prod@pw').toString(), 'treasure');
  assert.throws(() => open('dev@pw'), /Decryption failed/);
});

test('no script runs before a vault is met, and its values are then secrets', () => {
  const contents = {
    pw: '#!/bin/sh\ntouch ran; echo open sesame',
    'a.yml': 'a: 1',
    'b.yml': sealed('b: [swordfish]'),
  };
  const { cwd, files } = openSite(contents, ['pw']);
  files.load(join(cwd, 'a.yml'));
  assert.ok(!existsSync(join(cwd, 'ran')));
  files.load(join(cwd, 'b.yml'));
  assert.ok(knownSecrets().has('swordfish'));
});

test('a vault file opens however an editor saved it', () => {
  for (const saved of [
    `\ufeff${VAULT}`,
    VAULT.replaceAll('\n', '\r\n'),
    VAULT.trimEnd(),
    utf16(VAULT),
  ]) {
    const { cwd, files } = openSite({ pw: 'open sesame', saved }, ['pw']);
    assert.equal(files.bytes(join(cwd, 'saved')).toString(), 'treasure');
  }
});

test('a vault under a document marker is named as such', () => {
  const { cwd, files } = openSite({ marked: `---\n${VAULT}` });
  assert.throws(
    () => files.loadVars(join(cwd, 'marked')),
    /something before its \$ANSIBLE_VAULT line/,
  );
});
