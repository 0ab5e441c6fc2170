import { constants, createPublicKey, sign, verify, type KeyObject } from 'node:crypto';
import { ModuleFailure } from '../../../kit/failure.ts';
import { bitString, MalformedError, NULL, oid, sequence, type Element } from './der.ts';

/** By kind of key and digest. The Edwards curves have a digest of their own. */
const ALGORITHMS: Record<string, Record<string, string>> = {
  rsa: {
    md5: '1.2.840.113549.1.1.4',
    sha1: '1.2.840.113549.1.1.5',
    sha224: '1.2.840.113549.1.1.14',
    sha256: '1.2.840.113549.1.1.11',
    sha384: '1.2.840.113549.1.1.12',
    sha512: '1.2.840.113549.1.1.13',
  },
  ec: {
    sha1: '1.2.840.10045.4.1',
    sha224: '1.2.840.10045.4.3.1',
    sha256: '1.2.840.10045.4.3.2',
    sha384: '1.2.840.10045.4.3.3',
    sha512: '1.2.840.10045.4.3.4',
  },
  dsa: {
    sha1: '1.2.840.10040.4.3',
    sha224: '2.16.840.1.101.3.4.3.1',
    sha256: '2.16.840.1.101.3.4.3.2',
    sha384: '2.16.840.1.101.3.4.3.3',
    sha512: '2.16.840.1.101.3.4.3.4',
  },
  ed25519: { own: '1.3.101.112' },
  ed448: { own: '1.3.101.113' },
};
const DIGESTS = [
  'sha256',
  'sha384',
  'sha512',
  'sha224',
  'sha1',
  'md5',
  'sha3-256',
  'sha3-384',
  'sha3-512',
];
const RSA_PSS = '1.2.840.113549.1.1.10';

export class Signer {
  /** The AlgorithmIdentifier. */
  readonly algorithm: Buffer;
  private readonly digest: string | null;

  constructor(
    readonly key: KeyObject,
    digest: string,
  ) {
    const kind = key.asymmetricKeyType ?? '';
    const algorithms = ALGORITHMS[kind];
    if (!algorithms) throw new ModuleFailure(`Cannot sign with a key of type ${kind}`);
    const id =
      algorithms.own ?? (Object.hasOwn(algorithms, digest) ? algorithms[digest] : undefined);
    if (id === undefined) {
      throw new ModuleFailure(
        `Unsupported digest "${digest}": use one of ${Object.keys(algorithms).join(', ')}`,
      );
    }
    this.digest = algorithms.own ? null : digest;
    this.algorithm = sequence(oid(id), kind === 'rsa' ? NULL : undefined);
  }

  /** A request and a certificate have the same frame: the body, the algorithm and the signature. */
  sign(body: Buffer): Buffer {
    return sequence(body, this.algorithm, bitString(sign(this.digest, body, this.key)));
  }
}

/**
 * It tries each digest, so that a good signature by an algorithm that kedge does not write is still
 * seen to be good.
 */
export function isSignedBy(document: Element, key: KeyObject): boolean {
  const body = document.child(0).bytes;
  const signature = document.child(2).content.subarray(1);
  const padding =
    document.child(1).child(0).oid === RSA_PSS ? constants.RSA_PKCS1_PSS_PADDING : undefined;
  const digests = key.asymmetricKeyType?.startsWith('ed') ? [null] : DIGESTS;
  return digests.some((digest) => {
    try {
      return verify(digest, body, { key, padding }, signature);
    } catch {
      return false;
    }
  });
}

export function publicKeyInfoOf(key: KeyObject): Buffer {
  return (key.type === 'public' ? key : createPublicKey(key)).export({
    format: 'der',
    type: 'spki',
  });
}

export function readPublicKey(info: Element): KeyObject {
  try {
    return createPublicKey({ key: info.bytes, format: 'der', type: 'spki' });
  } catch {
    throw new MalformedError('the public key is damaged');
  }
}

/** Either may be the private half. */
export function isSameKey(one: KeyObject, other: KeyObject): boolean {
  const [first, second] = [one, other].map((key) =>
    key.type === 'public' ? key : createPublicKey(key),
  );
  // Node's comparison of two kinds of key leaves an error behind, which fails its next call.
  return (
    one.asymmetricKeyType === other.asymmetricKeyType &&
    second !== undefined &&
    first?.equals(second) === true
  );
}
