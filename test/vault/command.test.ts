import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { decryptVault, encryptVault } from '../../agent/values/vault.ts';
import { bundle, kedge, run, scratch, type RunOptions } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

const secret = (password: string, label = 'default') => ({
  label,
  password: Buffer.from(password),
});
const sealed = (text: string, password = 'first', label?: string) =>
  encryptVault(Buffer.from(text), secret(password, label));

function workspace(files = {}) {
  const cwd = scratch({ first: 'first\n', second: ' second \r\n', 'tmp/.keep': '', ...files });
  const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
  return {
    cwd,
    read,
    mode: (name: string) => statSync(join(cwd, name)).mode & 0o777,
    opened: (name: string, password = 'first') =>
      decryptVault(read(name), [secret(password)]).toString(),
    vault: (line: string, { env, input }: RunOptions = {}) =>
      kedge(['vault', ...line.split(' ')], {
        cwd,
        input,
        env: { TMPDIR: join(cwd, 'tmp'), ...env },
      }),
  };
}

describe('kedge vault', { concurrency: 2 }, () => {
  test('encrypts and decrypts any bytes, through a link, into a private file', async () => {
    const bytes = Buffer.from([0, 255, 13, 10, 0xef]);
    const { cwd, vault, read, mode } = workspace({ data: bytes });
    symlinkSync('data', join(cwd, 'link'));
    await vault('encrypt --vault-id prod@first link');
    assert.match(read('data'), /^\$ANSIBLE_VAULT;1\.2;AES256;prod\n/);
    await vault('decrypt --vault-password-file first link');
    assert.deepEqual(readFileSync(join(cwd, 'data')), bytes);
    assert.ok(lstatSync(join(cwd, 'link')).isSymbolicLink());
    assert.equal(mode('data'), 0o600);
  });

  test('works as a filter, and with --output', async () => {
    const { vault, opened } = workspace();
    await vault('encrypt --vault-id first --output out', { input: 'piped' });
    assert.equal(opened('out'), 'piped');
    assert.equal(
      (await vault('decrypt --vault-id first', { input: sealed('back') })).stdout,
      'back',
    );
  });

  for (const [line, complaint] of [
    ['encrypt --vault-id first plain good', /already encrypted: good/],
    ['decrypt --vault-id first good other', /Decryption failed .* for other/],
    ['decrypt --vault-id first good plain', /plain is not a vault/],
    ['decrypt --vault-id first good cut', /Vault .*format/],
    ['rekey --vault-id first --new-vault-id second good other', /Decryption failed/],
    ['rekey --vault-id first --new-vault-id nowhere good', /nowhere was not found/],
    ['encrypt --vault-id empty plain', /it is empty/],
    ['encrypt --vault-id a@first --vault-id b@second plain', /a,b are available/],
    ['encrypt --vault-id first --encrypt-vault-id b plain', /Did not find a match/],
    ['create --vault-id first plain', /exists, please use 'edit'/],
    ['view --vault-id first --output plain good', /--output is not a flag of vault view/],
  ] as const) {
    test(`changes nothing on: ${line}`, async () => {
      const files = {
        plain: 'text',
        empty: '\n',
        good: sealed('a'),
        other: sealed('b', 'x'),
        cut: sealed('c').slice(0, 99),
      };
      const { vault, read } = workspace(files);
      const { status, stderr } = await vault(line);
      assert.match(stderr, complaint);
      assert.notEqual(status, 0);
      for (const [name, content] of Object.entries(files)) assert.equal(read(name), content);
    });
  }

  test('rekey keeps the mode', async () => {
    const { cwd, vault, opened, mode } = workspace({ data: sealed('kept') });
    chmodSync(join(cwd, 'data'), 0o640);
    await vault('rekey --new-vault-password-file second data', {
      env: { ANSIBLE_VAULT_PASSWORD_FILE: 'first' },
    });
    assert.deepEqual([opened('data', 'second'), mode('data')], ['kept', 0o640]);
  });

  test('edit keeps the id, writes only a change, and leaves no plain text behind', async () => {
    const before = sealed('a\n', 'first', 'prod');
    const { cwd, vault, read, opened } = workspace({
      data: before,
      append: '#!/bin/sh\necho b >> "$2"\nexit $1\n',
    });
    await vault('edit --vault-id first data', { env: { EDITOR: 'true' } });
    assert.equal(
      (await vault('edit --vault-id first data', { env: { EDITOR: './append 1' } })).status,
      1,
    );
    assert.equal(read('data'), before);
    await vault('edit --vault-id first data', { env: { EDITOR: './append 0' } });
    assert.equal(opened('data'), 'a\nb\n');
    assert.match(read('data'), /;prod\n/);
    assert.deepEqual(readdirSync(join(cwd, 'tmp')), ['.keep']);
  });

  test('create makes the folder, and no file if the editor is missing', async () => {
    const { cwd, vault, opened } = workspace();
    await vault('create --vault-id first new/a', { env: { EDITOR: 'cp second' } });
    assert.equal(opened('new/a'), ' second \r\n');
    assert.match(
      (await vault('create --vault-id first b', { env: { EDITOR: './none' } })).stderr,
      /Cannot run/,
    );
    assert.ok(!existsSync(join(cwd, 'b')));
  });

  test('encrypt_string prints variables that an inventory can hold', async () => {
    const { vault } = workspace();
    const { stdout } = await vault('encrypt_string --vault-id first -n a one --stdin-name b', {
      input: 'two',
    });
    const cwd = scratch({ 'host_vars/h.yml': stdout, first: 'first' });
    const shown = await kedge(
      ['inventory', '-i', 'h,', '--graph', '--vars', '--vault-id', 'first'],
      { cwd },
    );
    assert.match(shown.stdout, /\{a = one\}\n.*\{b = two\}/);
  });

  test('ansible-vault reads what it writes, and the reverse', needs('ansible-vault'), async () => {
    const { cwd, vault, read } = workspace({ ours: 'é\n', theirs: 'ü\n' });
    await vault('encrypt --vault-id prod@second ours');
    await run('ansible-vault', ['decrypt', '--vault-id', 'second', 'ours'], { cwd });
    await run('ansible-vault', ['encrypt', '--vault-id', 'prod@second', 'theirs'], { cwd });
    assert.match(read('theirs'), /^\$ANSIBLE_VAULT/);
    assert.deepEqual(
      [read('ours'), (await vault('view --vault-id second theirs')).stdout],
      ['é\n', 'ü\n'],
    );
  });

  test(
    'asks twice at a terminal for a new password, and does not show it',
    needs('script', 'stty'),
    async () => {
      const { cwd, opened } = workspace({ data: 'text' });
      const child = spawn(
        'script',
        ['-qec', `'${process.execPath}' '${bundle}' vault encrypt data`, '/dev/null'],
        { cwd },
      );
      let shown = '';
      child.stdout.on('data', (chunk) => {
        shown += chunk;
        if (shown.endsWith('password: ')) child.stdin.write('typed-in\n');
      });
      await once(child, 'close');
      assert.equal(
        shown,
        'New vault password: \r\nConfirm new vault password: \r\nEncryption successful\r\n',
      );
      assert.equal(opened('data', 'typed-in'), 'text');
    },
  );
});
