import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  hashPassword,
  identifyHash,
  isRehashOf,
  verifyPassword,
} from '../../agent/values/crypt/hash.ts';
import { SCHEMES } from '../../agent/values/crypt/schemes.ts';

for (const [name, scheme] of SCHEMES) {
  test(`${name} verifies its own hash, and no other password`, () => {
    const hash = hashPassword(name, 'sécret', { rounds: scheme.rounds?.[1] });
    assert.equal(identifyHash(hash), name);
    assert.deepEqual(
      [verifyPassword('sécret', hash), verifyPassword('secret', hash)],
      [true, false],
    );
  });
}

test('each hash without a given salt has its own', () => {
  assert.notEqual(hashPassword('md5_crypt', 'a'), hashPassword('md5_crypt', 'a'));
});

test('nothing verifies against a locked or damaged hash', () => {
  for (const hash of ['', '!', '*', '$6$', '$6$rounds=1$a$b', '$2b$99$' + 'a'.repeat(53)])
    assert.equal(verifyPassword('', hash), false);
});

test('knows a hash that differs from a stored one only by its random salt', () => {
  const hash = (password, options) =>
    hashPassword('sha256_crypt', password, { rounds: 1000, ...options });
  const stored = hash('a', { salt: 'old' });
  assert.equal(isRehashOf(hash('a'), stored), true);
  for (const fresh of [
    hash('b'),
    hash('a', { salt: 'new' }),
    hash('a', { rounds: 1001 }),
    hashPassword('md5_crypt', 'a'),
  ]) {
    assert.equal(isRehashOf(fresh, stored), false, fresh);
  }
  assert.equal(isRehashOf(hash('a'), `!${stored}`), false);
});
