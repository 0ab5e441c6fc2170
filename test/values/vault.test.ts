import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decryptVault, encryptVault, isVault, openVault } from '../../agent/values/vault.ts';

const secret = (label, password) => ({ label, password: Buffer.from(password) });

/** Written by ansible-vault with the password "pw". */
const LABELLED = `$ANSIBLE_VAULT;1.2;AES256;prod
37333466333364326135363035653265326161333561663763343861366438323665313330633736
3334666331396339386634353739346335626161366130640a356334383664303633376133326365
35643832323466643232373632646537333762363531633262636165613534333961343437663061
3132643563336364660a323566333337323737613062653738353064306439383364333761333736
3034
`;

test('opens what ansible-vault wrote, whatever its line endings', () => {
  for (const text of [LABELLED, `\ufeff${LABELLED.replaceAll('\n', '\r\n')}`, LABELLED.trimEnd()]) {
    assert.ok(isVault(Buffer.from(text)));
    assert.equal(
      decryptVault(text, [secret('default', 'wrong'), secret('other', 'pw')]).toString(),
      'héllo\n',
    );
  }
});

test('knows a vault that was saved as UTF-16', () => {
  const bytes = Buffer.from(`\ufeff${LABELLED}`, 'utf16le');
  assert.deepEqual(
    [isVault(bytes), isVault(bytes.swap16()), isVault(Buffer.from('a: 1'))],
    [true, true, false],
  );
});

test('with the same salt it writes the same bytes', () => {
  const salt = Buffer.from(
    Buffer.from(LABELLED.split('\n').slice(1).join(''), 'hex').toString().slice(0, 64),
    'hex',
  );
  assert.equal(encryptVault(Buffer.from('héllo\n'), secret('prod', 'pw'), salt), LABELLED);
});

test('prefers the secret that the header names', () => {
  assert.equal(
    openVault(LABELLED, [secret('dev', 'pw'), secret('prod', 'pw')]).secret.label,
    'prod',
  );
});

test('reads back any length, in format 1.1 where there is no label', () => {
  for (const length of [0, 15, 16, 17]) {
    const text = encryptVault(Buffer.alloc(length, 16), secret('default', 'pw'));
    assert.match(text, /^\$ANSIBLE_VAULT;1\.1;AES256\n/);
    assert.deepEqual(decryptVault(text, [secret('default', 'pw')]), Buffer.alloc(length, 16));
  }
});

test('says why it cannot decrypt', () => {
  const right = [secret('prod', 'pw')];
  assert.throws(() => decryptVault(LABELLED, []), /no vault secrets found/);
  assert.throws(() => decryptVault(LABELLED, [secret('prod', 'wrong')]), /Decryption failed/);
  assert.throws(() => decryptVault(LABELLED.replace(/.\n$/, '\n'), right), /Odd-length string/);
  assert.throws(
    () =>
      decryptVault(
        LABELLED.replace(/..\n$/, (end) => (end === '30\n' ? '31' : '30')),
        right,
      ),
    /Decryption failed/,
  );
  assert.throws(() => decryptVault('plain', right), /not vault encrypted/);
});
