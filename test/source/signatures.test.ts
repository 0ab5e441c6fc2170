import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { Refusal } from '../../agent/source/errors.ts';
import { parseCommit } from '../../agent/source/git/objects.ts';
import { readSigners } from '../../agent/source/signatures/signers.ts';
import { verifyCommit } from '../../agent/source/signatures/verify.ts';
import { git, makeRepository } from '../support/git.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';
import { makeGnuPg, makeSshKey } from './support.ts';

function signedCommit(settings: string[], env = {}) {
  const site = makeRepository();
  git(
    site.path,
    [
      ...settings.flatMap((setting) => ['-c', setting]),
      'commit',
      '-q',
      '-S',
      '--allow-empty',
      '-m',
      'Signed é',
    ],
    { env },
  );
  return execFileSync('git', ['cat-file', 'commit', 'HEAD'], { cwd: site.path });
}

async function check(bytes: Buffer, signers: string | Buffer) {
  await verifyCommit(
    parseCommit('1234abcd', bytes),
    await readSigners(join(scratch({ signers }), 'signers')),
  );
}

/** No change to what is signed passes, and no damage to the signature gives anything but a refusal. */
async function checkMutations(bytes: Buffer, text: string | Buffer) {
  const { below } = seeded(bytes.length);
  const signers = await readSigners(join(scratch({ text }), 'text'));
  const start = bytes.indexOf('gpgsig');
  const end = bytes.lastIndexOf('-----\n') + 6;
  await verifyCommit(parseCommit('1234abcd', bytes), signers);
  for (let round = 0; round < 60; round++) {
    const changed = Buffer.from(bytes);
    const at = below(bytes.length);
    changed[at] ^= 1 << below(7);
    try {
      await verifyCommit(parseCommit('1234abcd', changed), signers);
    } catch (error) {
      assert.ok(error instanceof Refusal, String(error));
      continue;
    }
    assert.ok(at >= start && at < end, `a change at ${at} passed`);
  }
}

describe('SSH signatures', needs('git', 'ssh-keygen'), () => {
  const sign = (path: string) => signedCommit(['gpg.format=ssh', `user.signingkey=${path}`]);

  for (const [type, bits] of [
    ['ed25519', '256'],
    ['rsa', '2048'],
    ['ecdsa', '256'],
    ['ecdsa', '384'],
    ['ecdsa', '521'],
  ]) {
    test(`${type} ${bits}`, async () => {
      const key = makeSshKey(type, '-b', bits);
      await checkMutations(sign(key.path), `# The team\n\nme@example.com ${key.line}\n`);
    });
  }

  test('only a listed key counts, within its options', async () => {
    const key = makeSshKey();
    const commit = sign(key.path);
    await check(commit, key.line);
    await check(commit, `ssh-admin namespaces="file,g*",valid-after="20200101" ${key.line}`);
    const refused: [string, RegExp][] = [
      ['', /is not an allowed signer/],
      [`me ${makeSshKey().line}`, /the key SHA256:\S+ is not an allowed signer/],
      [`me namespaces="file" ${key.line}`, /is not an allowed signer/],
      [`me namespaces="*,!git" ${key.line}`, /is not an allowed signer/],
      [`me valid-before="20200101Z" ${key.line}`, /was not valid at the time/],
      [`me valid-before=20200101 ${key.line}`, /is not a time/],
      [`me cert-authority ${key.line}`, /'cert-authority' is not supported/],
      ['me', /names no signer/],
    ];
    for (const [signers, message] of refused)
      await assert.rejects(() => check(commit, signers), message, signers);
  });

  test('a signature counts only in its header, and only if it was made for git', async () => {
    const key = makeSshKey();
    const headers = 'tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\n';
    const message = '\nText\n';
    const header = (namespace: string) => {
      const args = ['-q', '-Y', 'sign', '-n', namespace, '-f', key.path];
      return `gpgsig ${String(execFileSync('ssh-keygen', args, { input: headers + message }))
        .trim()
        .replaceAll('\n', '\n ')}\n`;
    };
    await check(Buffer.from(headers + header('git') + message), key.line);
    await assert.rejects(
      () => check(Buffer.from(headers + header('file') + message), key.line),
      /not made for git/,
    );
    await assert.rejects(
      () => check(Buffer.from(headers + message + header('git')), key.line),
      /is not signed/,
    );
  });
});

describe('OpenPGP signatures', needs('git', 'gpg'), () => {
  test('by RSA, Ed25519 and ECDSA keys, armoured or binary, among SSH keys', async (t) => {
    const { gpg, newKey, env } = makeGnuPg(t);
    for (const algorithm of ['rsa2048', 'ed25519', 'nistp256', 'nistp521']) {
      const id = newKey(algorithm);
      const commit = signedCommit([`user.signingkey=${id}`], env);
      await checkMutations(
        commit,
        `me ssh-ed25519 AAAAC3Nz\n${String(gpg('--export', '--armor'))}`,
      );
      await check(commit, gpg('--export', id));
      await assert.rejects(
        () => check(commit, ''),
        new RegExp(`the key ${id.slice(-16)} is not an allowed signer`),
      );
    }
  });
});
