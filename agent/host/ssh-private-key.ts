// Private keys in OpenSSH's own format (PROTOCOL.key), or in PEM as old RSA host keys are.
import { createPrivateKey, type KeyObject } from 'node:crypto';
import { ByteReader, resize, withLength } from './key-bytes.ts';
import { unarmor } from './openpgp/armor.ts';

export interface SshPrivateKey {
  readonly type: 'ssh-ed25519' | 'ssh-rsa';
  /** As it stands in a .pub file, before base64. */
  readonly publicKey: Buffer;
  readonly key: KeyObject;
}

const MAGIC = 'openssh-key-v1\0';

function toBigInt(bytes: Buffer): bigint {
  return BigInt(`0x0${bytes.toString('hex')}`);
}

function base64url(value: bigint): string {
  const digits = value.toString(16);
  return Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex').toString('base64url');
}

function rsaKeyFrom(next: () => Buffer): KeyObject {
  const number = (): bigint => toBigInt(next());
  const numbers = { n: number(), e: number(), d: number(), qi: number(), p: number(), q: number() };
  const all = { ...numbers, dp: numbers.d % (numbers.p - 1n), dq: numbers.d % (numbers.q - 1n) };
  const fields = Object.entries(all).map(([name, value]): [string, string] => [
    name,
    base64url(value),
  ]);
  return createPrivateKey({ format: 'jwk', key: { kty: 'RSA', ...Object.fromEntries(fields) } });
}

function fromPem(text: string): SshPrivateKey {
  if (text.includes('ENCRYPTED')) throw new Error('it has a passphrase');
  const key = createPrivateKey(text);
  if (key.asymmetricKeyType !== 'rsa') throw new Error('it is neither an Ed25519 nor an RSA key');
  const { e = '', n = '' } = key.export({ format: 'jwk' });
  const signed = (field: string): Buffer => {
    const digits = Buffer.from(field, 'base64url');
    return resize(digits, digits.length + ((digits[0] ?? 0) >> 7));
  };
  const parts = [Buffer.from('ssh-rsa'), signed(e), signed(n)];
  return {
    type: 'ssh-rsa',
    publicKey: Buffer.concat(parts.map((part) => withLength(part, 4))),
    key,
  };
}

/** Throws the reason why a key cannot be used. */
export function parseSshPrivateKey(text: string): SshPrivateKey {
  if (!text.includes('BEGIN OPENSSH PRIVATE KEY')) return fromPem(text);
  const file = new ByteReader(unarmor(text));
  if (file.take(MAGIC.length).toString() !== MAGIC) throw new Error('its format is unknown');
  if (file.counted(4).toString() !== 'none') throw new Error('it has a passphrase');
  // The name and the options of a key derivation, and the number of keys.
  file.counted(4);
  file.counted(4);
  file.take(4);
  const publicKey = file.counted(4);
  const secret = new ByteReader(file.counted(4).subarray(8));
  const next = (): Buffer => secret.counted(4);
  const type = next().toString();
  if (type === 'ssh-rsa') return { type, publicKey, key: rsaKeyFrom(next) };
  if (type !== 'ssh-ed25519') throw new Error('it is neither an Ed25519 nor an RSA key');
  const x = next().toString('base64url');
  const d = next().toString('base64url', 0, 32);
  return {
    type,
    publicKey,
    key: createPrivateKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x, d } }),
  };
}
