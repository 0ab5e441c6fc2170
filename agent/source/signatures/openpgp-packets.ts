// As much of OpenPGP (RFC 9580) as checking a signature takes: version 4 keys and signatures.
import { createHash, verify } from 'node:crypto';
import { parseSubpackets } from '../../values/openpgp.ts';
import { ByteReader, ecdsaKey, ed25519Key, joinHalves, resize, rsaKey } from './bytes.ts';

export interface Signature {
  readonly type: number;
  readonly algorithm: number;
  readonly hash: string | undefined;
  /** The subpackets that the signature covers, by their types. */
  readonly notes: ReadonlyMap<number, Buffer>;
  /** Only a hint: the signature need not cover it. */
  readonly issuer: string;
  /** What is hashed after the signed data. */
  readonly trailer: Buffer;
  readonly value: Buffer;
}

export const TAG = { signature: 2, key: 6, user: 13, subkey: 14, attribute: 17 };
export const NOTE = { created: 2, lifetime: 3, keyLifetime: 9, issuer: 16, keyFlags: 27 };
export const VERSION = 4;

const ALGORITHM = { rsa: 1, rsaSignOnly: 3, ecdsa: 19, eddsa: 22, ed25519: 27 };
const HASHES: Record<number, string> = { 2: 'sha1', 8: 'sha256', 9: 'sha384', 10: 'sha512', 11: 'sha224' };
const ED25519_ID = '2b06010401da470f01';
const CURVES: Record<string, string> = {
  '2a8648ce3d030107': 'P-256',
  '2b81040022': 'P-384',
  '2b81040023': 'P-521',
  '2b8104000a': 'secp256k1',
};

export function parseSignature(body: Buffer): Signature {
  const reader = new ByteReader(body);
  if (reader.number(1) !== VERSION) throw new Error(`OpenPGP version ${body[0]} is not supported`);
  const [type, algorithm, hash] = [reader.number(1), reader.number(1), HASHES[reader.number(1)]];
  const notes = parseSubpackets(reader.counted(2));
  const end = Buffer.of(VERSION, 0xff, 0, 0, 0, 0);
  end.writeUInt32BE(reader.position, 2);
  const trailer = Buffer.concat([body.subarray(0, reader.position), end]);
  const uncovered = parseSubpackets(reader.counted(2));
  const issuer = (notes.get(NOTE.issuer) ?? uncovered.get(NOTE.issuer))?.toString('hex').toUpperCase() ?? '';
  return { type, algorithm, hash, notes, issuer, trailer, value: body.subarray(reader.position + 2) };
}

function readNumber(reader: ByteReader): Buffer {
  return reader.take((reader.number(2) + 7) >> 3);
}

/** Whether a key, given as its packet's body, made a signature of some data. Undefined if kedge lacks its algorithm. */
export function isSignedBy(keyBody: Buffer, signature: Signature, data: Buffer): boolean | undefined {
  const { algorithm, hash } = signature;
  if (keyBody[5] !== algorithm || hash === undefined) return false;
  const [key, value] = [new ByteReader(keyBody.subarray(6)), new ByteReader(signature.value)];
  const signed = Buffer.concat([data, signature.trailer]);
  const digest = createHash(hash).update(signed).digest();
  if (algorithm === ALGORITHM.rsa || algorithm === ALGORITHM.rsaSignOnly) {
    const modulus = readNumber(key);
    return verify(hash, signed, rsaKey(modulus, readNumber(key)), resize(readNumber(value), modulus.length));
  }
  if (algorithm === ALGORITHM.ed25519) return verify(null, digest, ed25519Key(key.take(32)), value.take(64));
  if (algorithm !== ALGORITHM.ecdsa && algorithm !== ALGORITHM.eddsa) return undefined;
  const [curveId, point] = [key.counted(1).toString('hex'), readNumber(key)];
  const halves = (size: number): Buffer => joinHalves(readNumber(value), readNumber(value), size);
  if (curveId === ED25519_ID) return verify(null, digest, ed25519Key(point.subarray(1)), halves(32));
  const curve = CURVES[curveId];
  if (curve === undefined) return undefined;
  return verify(hash, signed, { key: ecdsaKey(curve, point), dsaEncoding: 'ieee-p1363' }, halves(point.length >> 1));
}
