// The certificate that a task's options ask for, and whether one that exists will do.
import type { KeyObject } from 'node:crypto';
import { ModuleFailure } from '../../../kit/failure.ts';
import { openPrivateKey, textOf } from '../generated-files.ts';
import type { CertificateOptions } from './certificate-options.ts';
import { decode, octetString, sequence, taggedBytes } from './der.ts';
import {
  readCertificate,
  readRequest,
  type Certificate,
  type Request,
  type SignedCertificate,
} from './documents.ts';
import {
  areSameExtensions,
  EXTENSION,
  keyIdentifier,
  unorderedMeaning,
  type Extension,
} from './extensions.ts';
import { isSameKey, publicKeyInfoOf } from './signatures.ts';
import { parseTime } from './times.ts';

export type Provider = 'selfsigned' | 'ownca';

export interface Order {
  wanted: Certificate;
  signingKey: KeyObject;
}

interface Authority {
  certificate: Certificate;
  key: KeyObject;
}

function requestOf({
  csr_path: path,
  csr_content: content,
}: CertificateOptions): Request | undefined {
  const text = textOf('certificate signing request', path, content);
  if (text === undefined) return undefined;
  const request = readRequest(text);
  if (request) return request;
  throw new ModuleFailure(
    `Cannot read ${path ?? 'csr_content'}: it is not a request in PEM with a good signature`,
  );
}

function authorityOf(options: CertificateOptions): Authority {
  const { ownca_path: path, ownca_privatekey_path: keyPath } = options;
  const certificate = readCertificate(textOf('CA certificate', path, options.ownca_content) ?? '');
  if (!certificate)
    throw new ModuleFailure(
      `Cannot read ${path ?? 'ownca_content'}: it is not a certificate in PEM`,
    );
  const text = textOf('CA private key', keyPath, options.ownca_privatekey_content) ?? '';
  const key = openPrivateKey(
    text,
    options.ownca_privatekey_passphrase,
    keyPath ?? 'the CA private key',
  );
  if (isSameKey(key, certificate.publicKey)) return { certificate, key };
  throw new ModuleFailure('The CA private key does not belong to the CA certificate');
}

function find(extensions: readonly Extension[], id: string): Extension | undefined {
  return extensions.find((extension) => extension.id === id);
}

function replacing(extensions: readonly Extension[], id: string, value: Buffer): Extension[] {
  return [
    ...extensions.filter((extension) => extension.id !== id),
    { id, isCritical: false, value },
  ];
}

function extensionsFor(
  request: Request,
  options: CertificateOptions,
  authority: Authority | undefined,
): Extension[] {
  let { extensions } = request;
  const policy = options[`${authority ? 'ownca' : 'selfsigned'}_create_subject_key_identifier`];
  const isProvided = find(extensions, EXTENSION.subjectKeyId) !== undefined;
  if (policy === 'always_create' || (policy === 'create_if_not_provided' && !isProvided)) {
    const id = keyIdentifier(publicKeyInfoOf(request.publicKey));
    extensions = replacing(extensions, EXTENSION.subjectKeyId, octetString(id));
  }
  if (!authority || !options.ownca_create_authority_key_identifier) return extensions;
  const declared = find(authority.certificate.extensions, EXTENSION.subjectKeyId);
  const id = declared
    ? decode(declared.value).content
    : keyIdentifier(publicKeyInfoOf(authority.key));
  return replacing(extensions, EXTENSION.authorityKeyId, sequence(taggedBytes(0, id)));
}

export function validityOf(
  options: CertificateOptions,
  provider: Provider,
): { notBefore: Date; notAfter: Date } {
  const now = new Date();
  const notBefore = parseTime(options[`${provider}_not_before`], `${provider}_not_before`, now);
  const notAfter = parseTime(options[`${provider}_not_after`], `${provider}_not_after`, now);
  return { notBefore, notAfter };
}

export function orderOf(options: CertificateOptions, provider: Provider): Order {
  const keyText = textOf('private key', options.privatekey_path, options.privatekey_content);
  const key =
    keyText === undefined
      ? undefined
      : openPrivateKey(keyText, options.privatekey_passphrase, options.privatekey_path);
  const request =
    requestOf(options) ?? (key && { subject: sequence(), publicKey: key, extensions: [] });
  const authority = provider === 'ownca' ? authorityOf(options) : undefined;
  const signingKey = authority?.key ?? key;
  if (!request || !signingKey)
    throw new ModuleFailure('privatekey_path or privatekey_content is required');
  if (key && !isSameKey(key, request.publicKey)) {
    throw new ModuleFailure('The certificate signing request does not belong to the private key');
  }
  const wanted = {
    ...request,
    ...validityOf(options, provider),
    issuer: authority?.certificate.subject ?? request.subject,
    extensions: extensionsFor(request, options, authority),
  };
  return { wanted, signingKey };
}

/**
 * Some programs name the authority's certificate beside its key, which says nothing against the
 * key.
 */
function comparable(extensions: readonly Extension[], ignored: readonly string[]): Extension[] {
  return extensions
    .filter(({ id }) => !ignored.includes(id))
    .map((extension) => {
      const keyId =
        extension.id === EXTENSION.authorityKeyId ? decode(extension.value).field(0) : undefined;
      return keyId ? { ...extension, value: sequence(keyId.bytes) } : extension;
    });
}

/** What makes a certificate unfit, if anything does. */
export function faultOf(
  held: SignedCertificate,
  order: Order,
  options: CertificateOptions,
): string | undefined {
  const { wanted, signingKey } = order;
  const isSameName = (one: Buffer, other: Buffer): boolean =>
    unorderedMeaning(decode(one)) === unorderedMeaning(decode(other));
  const isSameTime = (one: Date, other: Date): boolean => one.getTime() === other.getTime();
  // The identifier of a key that was not asked for does no harm.
  const ignored = [EXTENSION.subjectKeyId, EXTENSION.authorityKeyId].filter(
    (id) => !find(wanted.extensions, id),
  );
  if (!isSameKey(held.publicKey, wanted.publicKey)) return 'it is for another key';
  if (!isSameName(held.subject, wanted.subject)) return 'it has another subject';
  if (!isSameName(held.issuer, wanted.issuer) || !held.isSignedBy(signingKey))
    return 'it has another issuer';
  if (!held.isVersion3) return 'it has an older version';
  if (
    !areSameExtensions(comparable(held.extensions, ignored), comparable(wanted.extensions, ignored))
  ) {
    return 'it has other extensions';
  }
  const hasTimes =
    isSameTime(held.notBefore, wanted.notBefore) && isSameTime(held.notAfter, wanted.notAfter);
  return options.ignore_timestamps || hasTimes ? undefined : 'it has other times';
}
