import type { KeyObject } from 'node:crypto';
import { readBytes } from '../../host/files.ts';
import { ensureFile } from '../kit/files.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import {
  checkDestination,
  isAnyUnknown,
  openPrivateKey,
  planUnknownFile,
  protectKeyIn,
  removeFile,
  textOf,
} from './support/generated-files.ts';
import { decode } from './support/x509/der.ts';
import { readRequest, writeRequest, type Request } from './support/x509/documents.ts';
import { areSameExtensions, EXTENSION, unorderedMeaning } from './support/x509/extensions.ts';
import { distinguishedName } from './support/x509/names.ts';
import { REQUEST_OPTIONS, type RequestOptions } from './support/x509/request-options.ts';
import { alternativeNamesOf, extensionsOf, subjectOf } from './support/x509/requested.ts';
import { isSameKey, Signer } from './support/x509/signatures.ts';

function fits(held: Request, wanted: Request, options: RequestOptions): boolean {
  const meaningOf = ({ subject }: Request): string =>
    options.subject_ordered?.length ? decode(subject).meaning : unorderedMeaning(decode(subject));
  // An extension that no option can ask for is no cause for a new request.
  const managed = held.extensions.filter(({ id }) => Object.values<string>(EXTENSION).includes(id));
  return (
    isSameKey(held.publicKey, wanted.publicKey) &&
    meaningOf(held) === meaningOf(wanted) &&
    areSameExtensions(managed, wanted.extensions)
  );
}

function keyOf({
  privatekey_path: path,
  privatekey_content,
  privatekey_passphrase,
}: RequestOptions): KeyObject {
  const text = textOf('private key', path, privatekey_content);
  if (text === undefined)
    throw new ModuleFailure('privatekey_path or privatekey_content is required');
  return openPrivateKey(text, privatekey_passphrase, path);
}

export default defineModule({
  name: 'openssl_csr',
  collection: 'community.crypto',
  summary: 'Makes a request for a certificate.',
  notes: [
    'It needs no openssl program.',
    'A request stays while its key, subject and extensions are as asked, ' +
      'whatever their order and whoever made it.',
  ],
  testedWith: 'OpenSSL 3.0',
  options: REQUEST_OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['privatekey_path', 'privatekey_content'],
      ['subject', 'subject_ordered'],
    ],
    requiredTogether: [['authority_cert_issuer', 'authority_cert_serial_number']],
    requiredIf: [['state', 'present', ['privatekey_path', 'privatekey_content'], 'any']],
  },
  traits: { sources: ['privatekey_path'], changesUnprompted: ({ force }) => force },
  returns: {
    'filename, privatekey': 'The files of the request and of its key.',
    subject: 'Its fields, as pairs.',
    'subjectAltName, keyUsage, extendedKeyUsage, basicConstraints, ocspMustStaple':
      'As they were asked for.',
    'name_constraints_permitted, name_constraints_excluded': 'As they were asked for.',
    csr: 'The request, with `return_content`.',
    backup_file: 'The copy of the old request, with `backup`.',
  },
  *plan(options, task) {
    const { path } = options;
    const fields = {
      filename: path,
      privatekey: options.privatekey_path ?? null,
      subject: subjectOf(options),
      subjectAltName: alternativeNamesOf(options) ?? null,
      keyUsage: options.key_usage ?? null,
      extendedKeyUsage: options.extended_key_usage ?? null,
      basicConstraints: options.basic_constraints ?? null,
      ocspMustStaple: options.ocsp_must_staple,
      name_constraints_permitted: options.name_constraints_permitted ?? [],
      name_constraints_excluded: options.name_constraints_excluded ?? [],
    };
    if (options.state === 'absent') {
      yield* removeFile(task, path, options);
      return fields;
    }
    checkDestination(path);
    const subject = distinguishedName(fields.subject);
    if (isAnyUnknown(options.privatekey_path)) {
      yield* planUnknownFile(task, path, options);
      return fields;
    }
    const key = keyOf(options);
    const wanted = { subject, publicKey: key, extensions: extensionsOf(options, key) };
    const bytes = options.force ? undefined : readBytes(path);
    const held = bytes && readRequest(bytes.toString('latin1'));
    const stays = held && fits(held, wanted, options);
    if (!stays) protectKeyIn(path, bytes);
    const content = stays ? bytes : writeRequest(wanted, new Signer(key, options.digest));
    yield* ensureFile(task, path, content, options);
    return { ...fields, csr: options.return_content ? content.toString() : undefined };
  },
});
