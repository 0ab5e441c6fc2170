import { createPublicKey, type KeyObject } from 'node:crypto';

/** Reads binary data from front to back, and throws where it runs out. */
export class ByteReader {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get position(): number {
    return this.at;
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  take(length: number): Buffer {
    if (length > this.left) throw new Error('it is cut short');
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** A big-endian number. */
  number(size: number): number {
    return this.take(size).readUIntBE(0, size);
  }

  /** Bytes that follow their length. */
  counted(size: number): Buffer {
    return this.take(this.number(size));
  }
}

export function withLength(bytes: Buffer, size: number): Buffer {
  const length = Buffer.alloc(size);
  length.writeUIntBE(bytes.length, 0, size);
  return Buffer.concat([length, bytes]);
}

/** A big-endian number with exactly this many bytes, or with no leading zeros. */
export function resize(number: Buffer, size?: number): Buffer {
  const first = number.findIndex((byte) => byte !== 0);
  const digits = number.subarray(first < 0 ? number.length : first);
  return Buffer.concat([Buffer.alloc(Math.max(0, (size ?? 0) - digits.length)), digits]);
}

export function rsaKey(modulus: Buffer, exponent: Buffer): KeyObject {
  const [n, e] = [modulus, exponent].map((number) => resize(number).toString('base64url'));
  return createPublicKey({ format: 'jwk', key: { kty: 'RSA', n, e } });
}

export function ed25519Key(point: Buffer): KeyObject {
  return createPublicKey({
    format: 'jwk',
    key: { kty: 'OKP', crv: 'Ed25519', x: point.toString('base64url') },
  });
}

/** `point` is in the uncompressed form: a 4, then both coordinates. */
export function ecdsaKey(curve: string, point: Buffer): KeyObject {
  const middle = 1 + (point.length >> 1);
  const [x, y] = [point.subarray(1, middle), point.subarray(middle)].map((half) =>
    half.toString('base64url'),
  );
  return createPublicKey({ format: 'jwk', key: { kty: 'EC', crv: curve, x, y } });
}

/** The two numbers of an elliptic-curve signature, side by side. */
export function joinHalves(r: Buffer, s: Buffer, size: number): Buffer {
  return Buffer.concat([resize(r, size), resize(s, size)]);
}
