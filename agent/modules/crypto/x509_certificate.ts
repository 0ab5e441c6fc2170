import { readBytes } from '../../host/files.ts';
import { int } from '../../values/value.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureFile } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import {
  checkDestination,
  isAnyUnknown,
  planUnknownFile,
  protectKeyIn,
  removeFile,
} from './support/generated-files.ts';
import {
  CERTIFICATE_OPTIONS,
  NO_SERVICES,
  type CertificateOptions,
} from './support/x509/certificate-options.ts';
import { readCertificate, writeCertificate } from './support/x509/documents.ts';
import { faultOf, orderOf, validityOf, type Provider } from './support/x509/issuing.ts';
import { Signer } from './support/x509/signatures.ts';

function providerOf({ provider }: CertificateOptions): Provider {
  if (provider === 'selfsigned' || provider === 'ownca') return provider;
  throw new ModuleFailure(`kedge does not support the provider '${provider}': ${NO_SERVICES}`);
}

/** The file's content: as it is if it will do, and otherwise new, with the cause. */
function contentFor(
  task: Task,
  options: CertificateOptions,
): { content: Buffer | string; cause?: string } {
  const provider = providerOf(options);
  const order = orderOf(options, provider);
  const bytes = options.force ? undefined : readBytes(options.path);
  const held = bytes && readCertificate(bytes.toString('latin1'));
  const cause = held ? faultOf(held, order, options) : bytes && 'it is not a certificate in PEM';
  if (held && cause === undefined) {
    if (held.notAfter < new Date()) {
      task.warn(
        `${options.path} expired on ${held.notAfter.toISOString()}. Only \`force\` renews it.`,
      );
    }
    return { content: bytes };
  }
  protectKeyIn(options.path, bytes);
  if (order.wanted.notAfter < order.wanted.notBefore) {
    throw new ModuleFailure(
      `${provider}_not_after must not be earlier than ${provider}_not_before`,
    );
  }
  return {
    content: writeCertificate(
      order.wanted,
      new Signer(order.signingKey, options[`${provider}_digest`]),
    ),
    cause,
  };
}

export default defineModule({
  name: 'x509_certificate',
  collection: 'community.crypto',
  summary: 'Makes a certificate, signed by its own key or by your own authority.',
  notes: [
    'It needs no openssl program.',
    'A certificate stays while its key, subject, issuer and extensions are as asked. ' +
      'One that has expired gets a warning.',
    'A request that is for another key than `privatekey_path` fails the task.',
  ],
  testedWith: 'OpenSSL 3.0',
  options: CERTIFICATE_OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['csr_path', 'csr_content'],
      ['privatekey_path', 'privatekey_content'],
      ['ownca_path', 'ownca_content'],
      ['ownca_privatekey_path', 'ownca_privatekey_content'],
    ],
    requiredIf: [
      ['state', 'present', ['provider']],
      ['provider', 'ownca', ['ownca_path', 'ownca_content'], 'any'],
      ['provider', 'ownca', ['ownca_privatekey_path', 'ownca_privatekey_content'], 'any'],
    ],
  },
  traits: {
    sources: ['csr_path', 'privatekey_path', 'ownca_path', 'ownca_privatekey_path'],
    changesUnprompted: (options) => options.force || !options.ignore_timestamps,
  },
  returns: {
    'filename, privatekey, csr': 'The files of the certificate, its key and its request.',
    'ca_cert, ca_privatekey': "The authority's files.",
    'notBefore, notAfter, serial_number': 'Of the certificate.',
    certificate: 'The certificate, with `return_content`.',
    msg: 'Why the old certificate was replaced.',
    backup_file: 'The copy of the old certificate, with `backup`.',
  },
  *plan(options, task) {
    const {
      path,
      csr_path: csr,
      privatekey_path: key,
      ownca_path: ca,
      ownca_privatekey_path: caKey,
    } = options;
    const fields = {
      filename: path,
      privatekey: key ?? null,
      csr: csr ?? null,
      ca_cert: ca,
      ca_privatekey: caKey,
    };
    if (options.state === 'absent') {
      yield* removeFile(task, path, options);
      return fields;
    }
    checkDestination(path);
    validityOf(options, providerOf(options));
    if (isAnyUnknown(csr, key, ca, caKey)) {
      yield* planUnknownFile(task, path, options);
      return fields;
    }
    const { content, cause } = contentFor(task, options);
    yield* ensureFile(task, path, content, options);
    const made = readCertificate(content.toString());
    const stamp = (date: Date | undefined): string | undefined =>
      date?.toISOString().replace(/[-:T]|\.\d+/g, '');
    return {
      ...fields,
      notBefore: stamp(made?.notBefore),
      notAfter: stamp(made?.notAfter),
      serial_number: made && int(made.serialNumber),
      certificate: options.return_content ? content.toString() : undefined,
      msg: cause && `Replaced, since ${cause}`,
    };
  },
});
