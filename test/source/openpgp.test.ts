// kedge's verdict on a signed commit beside that of `git verify-commit`, given the same file of keys.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { dearmor } from '../../agent/host/openpgp/armor.ts';
import { isSignature, packetListOf, readPackets } from '../../agent/host/openpgp/keyring.ts';
import { parseCommit } from '../../agent/source/git/objects.ts';
import { readSigners } from '../../agent/source/signatures/signers.ts';
import { verifyCommit } from '../../agent/source/signatures/verify.ts';
import { git, GIT_ENV, makeRepository } from '../support/git.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makeGnuPg } from './support.ts';

const HEADERS = `tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\nauthor A <a@b> 1 +0000\ncommitter A <a@b> 1 +0000\n`;
const MESSAGE = '\nSigned é\n';
const EMBEDDED_SIGNATURE = 32;

function workshop(home: string) {
  let day = 0;
  let names = 0;
  /** Each step is a day after the last, in 2020. */
  const gpg = (args: string, input = '', batch = '--batch') => {
    const time = String(1577836800 + 86400 * ++day);
    const flags = [
      batch,
      '--no-tty',
      '--pinentry-mode=loopback',
      '--passphrase=',
      '--command-fd=0',
      '--faked-system-time',
      time,
    ];
    return String(
      execFileSync('gpg', ['--homedir', home, '-a', ...flags, ...args.split(' ')], {
        input,
        stdio: 'pipe',
      }),
    );
  };
  const created = (args: string) => /KEY_CREATED \w (\w+)/.exec(gpg(`--status-fd=1 ${args}`))[1];
  return {
    gpg,
    key: (how = 'ed25519 sign never') =>
      created(`--quick-generate-key key${++names}@example.com ${how}`),
    subkey: (id: string, how = 'ed25519 sign never') => created(`--quick-add-key ${id} ${how}`),
    sign: (id: string, flags = '-b') => gpg(`-u ${id}! ${flags} -b`, HEADERS + MESSAGE),
    edit: (id: string, ...answers: string[]) =>
      gpg(`--edit-key ${id}`, `${answers.join('\n')}\nsave\n`),
    keys: (...ids: string[]) => gpg(`--export ${ids.join(' ')}`),
    certificate: (id: string) => readFileSync(join(home, 'openpgp-revocs.d', `${id}.rev`), 'utf8'),
  };
}

type Workshop = ReturnType<typeof workshop>;
/** A signature, a signers file, and kedge's reason if it refuses. "stricter" where git accepts all the same. */
type Trial = [
  name: string,
  signature: string,
  signers: string | Buffer,
  refusal?: RegExp,
  stricter?: 'stricter',
];

async function withoutBackSignatures(keys: string) {
  const packets = await readPackets(dearmor(Buffer.from(keys)));
  for (const packet of packets.filter(isSignature)) {
    packet.unhashedSubpackets = packet.unhashedSubpackets.filter(
      ({ type }) => type !== EMBEDDED_SIGNATURE,
    );
  }
  return Buffer.from(packetListOf(packets.map((packet) => ({ packet, signatures: [] }))).write());
}

function* signatures({ key, sign, keys }: Workshop): Generator<Trial> {
  const id = key();
  const file = keys(id);
  yield ['plain', sign(id), file];
  yield ['CRLF in the file', sign(id), file.replaceAll('\n', '\r\n')];
  yield ['of text', sign(id, '--textmode'), file];
  yield ['from a clock that is ahead', sign(id, '--faked-system-time 20900101T000000'), file];
  yield ['a notation', sign(id, '--sig-notation a@example.com=1'), file];
  yield [
    'a critical notation',
    sign(id, '--sig-notation !a@example.com=1'),
    file,
    /critical notation/,
  ];
  yield ['an expired signature', sign(id, '--default-sig-expire 1d'), file, /it has expired/];
  yield ['one that will expire', sign(id, '--default-sig-expire 60y'), file];
  yield [
    'older than its key',
    sign(id, '--ignore-time-conflict --ignore-valid-from --faked-system-time 20190101T000000'),
    file,
    /older/,
  ];
  yield ['another key', sign(id), keys(key()), /not an allowed signer/];
  const rsa = key('rsa2048 sign never');
  yield ['RSA', sign(rsa), keys(rsa)];
  yield ['SHA-1', sign(rsa, '--digest-algo SHA1'), keys(rsa), /hash is too weak/, 'stricter'];
  for (const algorithm of ['brainpoolP256r1', 'secp256k1']) {
    const curved = key(`${algorithm}/ecdsa sign never`);
    yield [algorithm, sign(curved), keys(curved), /not supported/, 'stricter'];
  }
  for (const algorithm of ['rsa1024', 'dsa1024']) {
    const weak = key(`${algorithm} sign never`);
    yield [algorithm, sign(weak, '--digest-algo SHA256'), keys(weak), /too weak/, 'stricter'];
  }
}

function* expiry({ gpg, key, sign, keys, edit }: Workshop): Generator<Trial> {
  const id = key();
  const signature = sign(id);
  const endless = keys(id);
  gpg(`--quick-set-expire ${id} 1y`);
  const expired = keys(id);
  yield ['expired', signature, expired, /has expired/];
  yield ['expired, then an older copy', signature, expired + endless, /has expired/];
  edit(id, 'addrevoker', key(), 'y');
  yield ['expired, with a revoker', signature, keys(id), /has expired/];
  gpg(`--quick-set-expire ${id} never`);
  yield ['renewed, with a revoker', signature, expired + keys(id)];
}

function* revocation({ gpg, key, sign, keys, edit, certificate }: Workshop): Generator<Trial> {
  const id = key();
  const other = key();
  const signature = sign(id);
  const both = keys(id) + keys(other);
  const bare = certificate(id).split('\n:').at(-1);
  yield ['a certificate after another key', signature, both + bare, /is revoked/, 'stricter'];
  yield ['that other key', sign(other), both + bare];
  yield ['a certificate before the key', signature, bare + both, /is revoked/, 'stricter'];
  yield [
    "gpg's whole certificate file",
    signature,
    both + certificate(id),
    /is revoked/,
    'stricter',
  ];
  gpg(`--quick-add-uid ${id} second@example.com`);
  edit(id, 'uid 1', 'revuid', 'y', '4', '', 'y');
  yield ['one of two user ids revoked', signature, keys(id)];
  edit(id, 'addrevoker', other, 'y');
  const delegated =
    keys(id) + keys(other) + gpg(`--desig-revoke ${id}`, 'y\n0\n\ny\n', '--no-batch');
  yield ['revoked by its revoker', signature, delegated, /is revoked/];
  yield ['that revoker', sign(other), delegated];
  edit(id, 'revkey', 'y', '2', '', 'y');
  yield ['superseded after it signed', signature, keys(id) + both, /is revoked/];
}

async function* subkeys({
  gpg,
  key,
  subkey,
  sign,
  keys,
  edit,
  certificate,
}: Workshop): AsyncGenerator<Trial> {
  const id = key('ed25519 cert never');
  const first = subkey(id);
  const second = subkey(id);
  const signature = sign(first);
  const sound = keys(id);
  yield ['a subkey', signature, sound];
  yield [
    'no back-signature',
    signature,
    await withoutBackSignatures(sound),
    /not signed its own binding/,
  ];
  yield [
    'its primary key revoked',
    signature,
    sound + certificate(id).split('\n:').at(-1),
    /is revoked/,
  ];
  gpg(`--quick-set-expire ${id} 1y ${first}`);
  yield ['an expired subkey', signature, keys(id), /has expired/];
  gpg(`--quick-set-expire ${id} never ${first}`);
  edit(id, `key ${first}`, 'revkey', 'y', '3', '', 'y');
  yield ['a retired subkey', signature, keys(id) + sound, /is revoked/];
  const sibling = sign(second);
  yield ['its sibling', sibling, keys(id)];
  gpg(`--quick-set-expire ${id} 1y`);
  yield ['its primary key expired', sibling, keys(id), /has expired/];
}

for (const trials of [signatures, expiry, revocation, subkeys]) {
  test(`OpenPGP verdicts beside git's: ${trials.name}`, needs('git', 'gpg'), async (t) => {
    const site = makeRepository();
    for await (const [name, signature, signers, refusal, stricter] of trials(
      workshop(makeGnuPg(t).home),
    )) {
      const bytes = Buffer.from(
        `${HEADERS}gpgsig ${signature.trim().replaceAll('\n', '\n ')}\n${MESSAGE}`,
      );
      const id = git(site.path, ['hash-object', '-w', '-t', 'commit', '--stdin'], { input: bytes });
      const home = scratch({ signers, 'gpg.conf': 'no-autostart\ntrust-model always\n' });
      const options = { cwd: site.path, env: { ...process.env, ...GIT_ENV, GNUPGHOME: home } };
      spawnSync('gpg', ['--batch', '--import', join(home, 'signers')], options);
      const gitAccepts = spawnSync('git', ['verify-commit', id], options).status === 0;
      await t.test(name, async () => {
        const verdict = verifyCommit(
          parseCommit(id, bytes),
          await readSigners(join(home, 'signers')),
        );
        await (refusal ? assert.rejects(verdict, refusal) : verdict);
        assert.equal(gitAccepts, !refusal || stricter !== undefined, 'git');
      });
    }
  });
}
