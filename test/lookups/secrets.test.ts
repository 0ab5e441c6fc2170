import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { test } from 'node:test';
import { verifyPassword } from '../../agent/values/crypt/hash.ts';
import { knownSecrets } from '../../agent/values/secrets.ts';
import { encryptVault } from '../../agent/values/vault.ts';
import { inRole } from './context.ts';

test('a password is made once, kept privately, and known as a secret', () => {
  const { cwd, evaluate } = inRole();
  const password = evaluate("lookup('password', 'kept/my db length=12 chars=digits')");
  assert.match(password, /^\d{12}$/);
  assert.equal(evaluate("lookup('password', 'kept/my db')"), password);
  assert.equal(readFileSync(`${cwd}/kept/my db`, 'utf8'), `${password}\n`);
  assert.deepEqual(
    ['kept', 'kept/my db'].map((name) => statSync(`${cwd}/${name}`).mode & 0o777),
    [0o700, 0o600],
  );
  assert.deepEqual(readdirSync(`${cwd}/kept`), ['my db']);
  assert.ok(knownSecrets().has(password));
  assert.notEqual(
    evaluate("lookup('password', '/dev/null')"),
    evaluate("lookup('password', '/dev/null')"),
  );
});

test('a salt is added once, so that the hash stays the same', () => {
  const { cwd, evaluate } = inRole({ old: 'hunter22\n' });
  const hash = evaluate("lookup('password', 'old encrypt=md5_crypt')");
  assert.ok(verifyPassword('hunter22', hash));
  assert.match(readFileSync(`${cwd}/old`, 'utf8'), /^hunter22 salt=\S{8}\n$/);
  assert.deepEqual(evaluate("q('password', 'old encrypt=md5_crypt', 'old')"), [hash, 'hunter22']);
});

test('every lookup that reads a file opens a vault, and none rewrites one', () => {
  const sealed = (text: string) =>
    encryptVault(Buffer.from(text), { label: 'default', password: Buffer.from('pw') });
  const files = {
    pw: 'pw',
    text: sealed('{{ 1 }}\n'),
    'ansible.csv': sealed('k\tv'),
    'ansible.ini': sealed('[global]\nk=v'),
  };
  const { evaluate } = inRole(files, {}, ['pw']);
  const read = ['file', 'unvault', 'template', 'password'].map((name) =>
    evaluate(`lookup('${name}', 'text')`),
  );
  assert.deepEqual(read, ['{{ 1 }}', '{{ 1 }}\n', '1\n', '{{ 1 }}']);
  assert.deepEqual(evaluate("q('csvfile', 'k') + q('ini', 'k')"), ['v', 'v']);
  assert.throws(
    () => evaluate("lookup('password', 'text encrypt=md5_crypt')"),
    /Cannot add a salt/,
  );
});
