import assert from 'node:assert/strict';
import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { test } from 'node:test';
import { sequence, toPem } from '../../agent/modules/crypto/support/x509/der.ts';
import {
  readCertificate,
  readRequest,
  writeCertificate,
  writeRequest,
} from '../../agent/modules/crypto/support/x509/documents.ts';
import { EXTENSION } from '../../agent/modules/crypto/support/x509/extensions.ts';
import { distinguishedName, generalName } from '../../agent/modules/crypto/support/x509/names.ts';
import { Signer } from '../../agent/modules/crypto/support/x509/signatures.ts';
import { parseTime } from '../../agent/modules/crypto/support/x509/times.ts';
import { seeded } from '../support/random.ts';

const { privateKey: key } = generateKeyPairSync('ed25519');
const signer = new Signer(key, 'sha256');
const subject = distinguishedName([['CN', 'é']]);
const extensions = [
  { id: EXTENSION.subjectAltName, isCritical: true, value: sequence(generalName('IP:::1')) },
];
const request = { subject, publicKey: key, extensions };
const validity = {
  notBefore: new Date('1999-12-31T23:59:59Z'),
  notAfter: new Date('2050-01-01T00:00:00Z'),
};
const certificate = writeCertificate({ ...request, ...validity, issuer: subject }, signer);

test('OpenSSL and kedge read the same times and names from a certificate', () => {
  const theirs = new X509Certificate(certificate);
  assert.deepEqual(
    { notBefore: new Date(theirs.validFrom), notAfter: new Date(theirs.validTo) },
    validity,
  );
  assert.ok(theirs.checkIP('::1') && theirs.checkPrivateKey(key));
  const { notBefore, notAfter, serialNumber } = readCertificate(
    `notes\r\n${certificate.replaceAll('\n', '\r\n')}`,
  );
  assert.deepEqual({ notBefore, notAfter }, validity);
  assert.equal(serialNumber, BigInt(`0x${theirs.serialNumber}`));
});

test('a damaged document is unreadable, or says what it said', () => {
  const { below } = seeded(7);
  const damaged = (pem: string, label: string) => {
    const bytes = Buffer.from(pem.replace(/-----.*/g, ''), 'base64');
    const at = below(bytes.length);
    bytes[at] ^= 1 + below(255);
    return toPem(label, below(10) === 0 ? bytes.subarray(0, at) : bytes);
  };
  const signedRequest = writeRequest(request, signer);
  for (let round = 0; round < 400; round++) {
    const read = readCertificate(damaged(certificate, 'CERTIFICATE'));
    for (const good of [
      read?.isSignedBy(key) && read,
      readRequest(damaged(signedRequest, 'CERTIFICATE REQUEST')),
    ]) {
      if (good) assert.deepEqual([good.subject, good.extensions], [subject, extensions]);
    }
  }
});

test('times', () => {
  const now = new Date('2030-01-01T00:00:00.900Z');
  assert.equal(parseTime('+1w1d1h1m1s', '', now).toISOString(), '2030-01-09T01:01:01.000Z');
  assert.equal(parseTime('-1d', '', now).toISOString(), '2029-12-31T00:00:00.000Z');
  assert.equal(parseTime('203001010200+0200', '', now).toISOString(), '2030-01-01T00:00:00.000Z');
  for (const text of [
    '',
    '+',
    '365d',
    '+1y',
    '20300230000000Z',
    '20300101990000Z',
    '+999999999w',
  ]) {
    assert.throws(() => parseTime(text, 'not_after', now), /for not_after is invalid/, text);
  }
});
