import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPair,
  type KeyObject,
} from 'node:crypto';
import { promisify } from 'node:util';
import type { Fields } from '../../../values/convert.ts';
import { messageOf } from '../../../values/errors.ts';
import { ModuleFailure } from '../../kit/failure.ts';

export interface KeySpec {
  type: 'DSA' | 'ECC' | 'Ed25519' | 'Ed448' | 'RSA' | 'X25519' | 'X448';
  size: number;
  curve: string | undefined;
}

export type KeyFormat = 'pkcs1' | 'pkcs8' | 'raw';

const OPENSSL_CURVES: Record<string, string> = { secp256r1: 'prime256v1', secp192r1: 'prime192v1' };
const DIGESTS = [
  'md5',
  'sha1',
  'sha224',
  'sha256',
  'sha384',
  'sha512',
  'sha3_224',
  'sha3_256',
  'sha3_384',
  'sha3_512',
];
/**
 * The algorithms whose keys are plain bytes, with the end of their object identifier and their
 * length (RFC 8410).
 */
const RAW_KEYS: Partial<Record<KeySpec['type'], [id: number, length: number]>> = {
  X25519: [110, 32],
  X448: [111, 56],
  Ed25519: [112, 32],
  Ed448: [113, 57],
};

function algorithmOf({ type }: KeySpec): string {
  return type === 'ECC' ? 'ec' : type.toLowerCase();
}

function curveOf({ curve = '' }: KeySpec): string {
  return OPENSSL_CURVES[curve] ?? curve;
}

/** The traditional format where there is one. Node cannot write DSA's. */
export function usualFormat({ type }: KeySpec): KeyFormat {
  return type === 'RSA' || type === 'ECC' ? 'pkcs1' : 'pkcs8';
}

export function formatOf(bytes: Buffer): KeyFormat {
  if (/BEGIN (ENCRYPTED )?PRIVATE KEY/.test(bytes.toString('latin1'))) return 'pkcs8';
  return bytes.includes('-----BEGIN') ? 'pkcs1' : 'raw';
}

export function checkFormat(
  spec: KeySpec,
  format: KeyFormat,
  passphrase: string | undefined,
): void {
  if (format === 'raw' && passphrase)
    throw new ModuleFailure('A key in the raw format cannot have a passphrase');
  if (
    format === 'raw' ? !(spec.type in RAW_KEYS) : format === 'pkcs1' && usualFormat(spec) !== format
  ) {
    throw new ModuleFailure(`Cannot serialize the private key in the required format "${format}"`);
  }
}

/**
 * Undefined if the key is broken, or if its passphrase, or its lack of one, is not the wanted one.
 */
export function readKey(
  bytes: Buffer,
  spec: KeySpec,
  passphrase: string | undefined,
): KeyObject | undefined {
  if (bytes.includes('ENCRYPTED') !== Boolean(passphrase)) return undefined;
  const [id = 0, length] = RAW_KEYS[spec.type] ?? [];
  try {
    if (bytes.length !== length) return createPrivateKey({ key: bytes, passphrase });
    const header = Buffer.of(
      0x30,
      length + 14,
      2,
      1,
      0,
      0x30,
      5,
      6,
      3,
      43,
      101,
      id,
      4,
      length + 2,
      4,
      length,
    );
    return createPrivateKey({ key: Buffer.concat([header, bytes]), format: 'der', type: 'pkcs8' });
  } catch {
    return undefined;
  }
}

export function fitsSpec(
  { asymmetricKeyType: algorithm, asymmetricKeyDetails: details }: KeyObject,
  spec: KeySpec,
): boolean {
  if (algorithm !== algorithmOf(spec)) return false;
  return spec.type === 'ECC'
    ? details?.namedCurve === curveOf(spec)
    : (details?.modulusLength ?? spec.size) === spec.size;
}

export async function generateKey(spec: KeySpec): Promise<KeyObject> {
  const settings = { modulusLength: spec.size, namedCurve: curveOf(spec) };
  try {
    // Node's types have an overload for each algorithm, and it ignores the settings that another
    // would use.
    return (await promisify(generateKeyPair)(algorithmOf(spec) as 'rsa', settings)).privateKey;
  } catch (error) {
    throw new ModuleFailure(`Could not make the ${spec.type} key: ${messageOf(error)}`);
  }
}

export function writeKey(
  key: KeyObject,
  format: KeyFormat,
  passphrase: string | undefined,
): Buffer {
  if (format === 'raw') return Buffer.from(key.export({ format: 'jwk' }).d ?? '', 'base64url');
  const traditional = key.asymmetricKeyType === 'ec' ? 'sec1' : 'pkcs1';
  const type = format === 'pkcs8' ? format : traditional;
  return Buffer.from(
    key.export({
      format: 'pem',
      type,
      ...(passphrase ? { cipher: 'aes-256-cbc', passphrase } : {}),
    }),
  );
}

export function fingerprintsOf(key: KeyObject): Fields {
  const publicKey = createPublicKey(key).export({ format: 'der', type: 'spki' });
  const fingerprint = (name: string): string =>
    createHash(name.replace('_', '-'))
      .update(publicKey)
      .digest('hex')
      .replace(/..(?!$)/g, '$&:');
  return Object.fromEntries(DIGESTS.map((name) => [name, fingerprint(name)]));
}
