// Certificate requests (RFC 2986) and certificates (RFC 5280), to and from PEM.
import { randomBytes, type KeyObject } from 'node:crypto';
import { integer, oid, readPem, sequence, set, tagged, time, toPem, type Element } from './der.ts';
import { encodeExtensions, readExtensions, type Extension } from './extensions.ts';
import { isSignedBy, publicKeyInfoOf, readPublicKey, type Signer } from './signatures.ts';

const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';
const VERSION_3 = 2;

/** What a request asks for. */
export interface Request {
  subject: Buffer;
  publicKey: KeyObject;
  extensions: Extension[];
}

export interface Certificate extends Request {
  issuer: Buffer;
  notBefore: Date;
  notAfter: Date;
}

export interface SignedCertificate extends Certificate {
  serialNumber: bigint;
  isVersion3: boolean;
  isSignedBy(key: KeyObject): boolean;
}

export function writeRequest({ subject, publicKey, extensions }: Request, signer: Signer): string {
  const asked = sequence(oid(EXTENSION_REQUEST), set(encodeExtensions(extensions)));
  const attributes = tagged(0, extensions.length > 0 ? asked : undefined);
  return toPem(
    'CERTIFICATE REQUEST',
    signer.sign(sequence(integer(0), subject, publicKeyInfoOf(publicKey), attributes)),
  );
}

/** Undefined if it is damaged, or not signed by its own key. */
export function readRequest(text: string): Request | undefined {
  return readPem(text, 'CERTIFICATE REQUEST', (root) => {
    const body = root.child(0);
    const asked = body
      .field(0)
      ?.children.find((attribute) => attribute.child(0).oid === EXTENSION_REQUEST);
    const publicKey = readPublicKey(body.child(2));
    const extensions = readExtensions(asked?.child(1).child(0));
    return isSignedBy(root, publicKey)
      ? { subject: body.child(1).bytes, publicKey, extensions }
      : undefined;
  });
}

export function writeCertificate(certificate: Certificate, signer: Signer): string {
  // A serial number is positive, and has at most 20 bytes.
  const serial = BigInt(`0x${randomBytes(20).toString('hex')}`) >> 1n;
  const body = sequence(
    tagged(0, integer(VERSION_3)),
    integer(serial),
    signer.algorithm,
    certificate.issuer,
    sequence(time(certificate.notBefore), time(certificate.notAfter)),
    certificate.subject,
    publicKeyInfoOf(certificate.publicKey),
    certificate.extensions.length > 0
      ? tagged(3, encodeExtensions(certificate.extensions))
      : undefined,
  );
  return toPem('CERTIFICATE', signer.sign(body));
}

/** The first of a chain. Undefined if it is damaged. */
export function readCertificate(text: string): SignedCertificate | undefined {
  return readPem(text, 'CERTIFICATE', (root) => {
    const body = root.child(0);
    const version = body.field(0);
    const part = (index: number): Element => body.child(version ? index + 1 : index);
    const certificate: SignedCertificate = {
      serialNumber: BigInt(`0x0${part(0).content.toString('hex')}`),
      isVersion3: version?.child(0).content[0] === VERSION_3,
      issuer: part(2).bytes,
      notBefore: part(3).child(0).date,
      notAfter: part(3).child(1).date,
      subject: part(4).bytes,
      publicKey: readPublicKey(part(5)),
      extensions: readExtensions(body.field(3)?.child(0)),
      isSignedBy: (key) => isSignedBy(root, key),
    };
    // Asked once now, so that a damaged frame makes it unreadable.
    certificate.isSignedBy(certificate.publicKey);
    return certificate;
  });
}
