// Reports are signed as `ssh-keygen -Y sign -n kedge-report` would, with an Ed25519 key (OpenSSH's
// PROTOCOL.sshsig).
import {
  createHash,
  createPrivateKey,
  generateKeyPairSync,
  sign,
  verify,
  type KeyObject,
} from 'node:crypto';
import { join } from 'node:path';
import { writeDurably } from '../host/durable.ts';
import { readText } from '../host/files.ts';
import { ByteReader, ed25519Key, withLength } from '../host/key-bytes.ts';
import { parseSshPrivateKey } from '../host/ssh-private-key.ts';
import type { Settings } from '../settings/settings.ts';
import { KedgeError, messageOf } from '../values/errors.ts';

export const KEY_TYPE = 'ssh-ed25519';
const HOST_KEY = '/etc/ssh/ssh_host_ed25519_key';
const MAGIC = Buffer.from('SSHSIG');
const FORMAT = Buffer.from([0, 0, 0, 1]);
/**
 * The namespace, a reserved field and the hash. A signature in this namespace is good for nothing
 * else.
 */
const TERMS = fields('kedge-report', '', 'sha512');
const ARMORED = /-----BEGIN SSH SIGNATURE-----([^-]+)-----END SSH SIGNATURE-----/;

function fields(...parts: (string | Buffer)[]): Buffer {
  return Buffer.concat(parts.map((part) => withLength(Buffer.from(part), 4)));
}

function readKey(file: string): KeyObject | undefined {
  const text = readText(file);
  if (text === undefined) return undefined;
  const key = text.includes('OPENSSH') ? parseSshPrivateKey(text).key : createPrivateKey(text);
  if (key.asymmetricKeyType !== 'ed25519') throw new Error('it is not an Ed25519 key');
  return key;
}

function readHostKey(): KeyObject | undefined {
  try {
    return readKey(HOST_KEY);
  } catch {
    return undefined;
  }
}

/**
 * A key that kedge has made comes before the host's, so that installing sshd later does not change
 * who the host is.
 */
export function signingKey({ reportsSigningKey, stateDir }: Settings): KeyObject {
  const file = reportsSigningKey ?? join(stateDir, 'report-key');
  try {
    const found = readKey(file) ?? (reportsSigningKey === undefined ? readHostKey() : undefined);
    if (found) return found;
    const { privateKey } = generateKeyPairSync('ed25519');
    writeDurably(file, privateKey.export({ type: 'pkcs8', format: 'pem' }));
    return privateKey;
  } catch (cause) {
    throw new KedgeError(`Cannot use ${file} to sign reports: ${messageOf(cause)}`, { cause });
  }
}

/** As it stands in a .pub file, before base64. */
export function publicKeyOf(key: KeyObject): Buffer {
  return fields(KEY_TYPE, Buffer.from(key.export({ format: 'jwk' }).x ?? '', 'base64url'));
}

function signedData(content: Buffer): Buffer {
  return Buffer.concat([MAGIC, TERMS, fields(createHash('sha512').update(content).digest())]);
}

function envelope(publicKey: Buffer, signature: Buffer): Buffer {
  return Buffer.concat([
    MAGIC,
    FORMAT,
    fields(publicKey),
    TERMS,
    fields(fields(KEY_TYPE, signature)),
  ]);
}

export function signReport(content: Buffer, key: KeyObject): string {
  const lines =
    envelope(publicKeyOf(key), sign(null, signedData(content), key))
      .toString('base64')
      .match(/.{1,70}/g) ?? [];
  return ['-----BEGIN SSH SIGNATURE-----', ...lines, '-----END SSH SIGNATURE-----', ''].join('\n');
}

/**
 * Whether the signature in a commit's message is for this content, by one of some public keys in
 * base64.
 */
export function isSignedBy(content: Buffer, message: string, keys: readonly string[]): boolean {
  const given = Buffer.from(ARMORED.exec(message)?.[1] ?? '', 'base64');
  const signature = given.subarray(-64);
  const publicKey = keys
    .map((key) => Buffer.from(key, 'base64'))
    .find((key) => envelope(key, signature).equals(given));
  try {
    const reader = new ByteReader(publicKey ?? Buffer.alloc(0));
    return (
      reader.counted(4).toString() === KEY_TYPE &&
      verify(null, signedData(content), ed25519Key(reader.counted(4)), signature)
    );
  } catch {
    return false;
  }
}
