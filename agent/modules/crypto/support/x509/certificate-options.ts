import { FILE_OPTIONS, WRITE_OPTIONS } from '../../../kit/file-options.ts';
import type { Option, Options, OptionValues } from '../../../kit/options.ts';
import { BACKEND } from '../generated-files.ts';

export const NO_SERVICES = 'it signs with the providers selfsigned and ownca alone';

const KEY_IDENTIFIER = {
  type: 'str',
  default: 'create_if_not_provided',
  choices: ['create_if_not_provided', 'always_create', 'never_create'],
  doc: "Whether the key's identifier is made from the key, or is the request's if that has one.",
} as const satisfies Option;
const DIGEST = {
  type: 'str',
  default: 'sha256',
  doc: "The digest of a new certificate's signature.",
} as const;
const VERSION = { type: 'int', default: 3, choices: [3], doc: 'The version of X.509.' } as const;
const NOT_BEFORE = {
  type: 'str',
  default: '+0s',
  doc: 'Its start: `-1d` from now, or `20300101000000Z`.',
} as const;
const NOT_AFTER = { type: 'str', default: '+3650d', doc: 'Its end, such as `+52w1d`.' } as const;
const ACME = { type: 'str', doc: 'For the provider `acme`.', refused: NO_SERVICES } as const;
const ENTRUST = { type: 'str', doc: 'For the provider `entrust`.', refused: NO_SERVICES } as const;

export const CERTIFICATE_OPTIONS = {
  path: { type: 'path', required: true, doc: "The certificate's file." },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the file exists.',
  },
  provider: {
    type: 'str',
    choices: ['acme', 'entrust', 'ownca', 'selfsigned'],
    doc:
      'Who signs it: its own key, or an authority whose key is on the host. ' +
      '`acme` and `entrust` are refused.',
  },
  csr_path: {
    type: 'path',
    doc: 'The file of the request, which gives the subject and the extensions.',
  },
  csr_content: { type: 'str', doc: 'That request itself.' },
  privatekey_path: { type: 'path', doc: "The file of the certificate's own key." },
  privatekey_content: { type: 'str', secret: true, doc: 'That key itself.' },
  privatekey_passphrase: { type: 'str', secret: true, doc: "The key's passphrase." },
  selfsigned_digest: DIGEST,
  selfsigned_version: VERSION,
  selfsigned_not_before: { ...NOT_BEFORE, aliases: ['selfsigned_notBefore'] },
  selfsigned_not_after: { ...NOT_AFTER, aliases: ['selfsigned_notAfter'] },
  selfsigned_create_subject_key_identifier: KEY_IDENTIFIER,
  ownca_path: { type: 'path', doc: "The file of the authority's certificate." },
  ownca_content: { type: 'str', doc: 'That certificate itself.' },
  ownca_privatekey_path: { type: 'path', doc: "The file of the authority's key." },
  ownca_privatekey_content: { type: 'str', secret: true, doc: 'That key itself.' },
  ownca_privatekey_passphrase: { type: 'str', secret: true, doc: "That key's passphrase." },
  ownca_digest: DIGEST,
  ownca_version: VERSION,
  ownca_not_before: NOT_BEFORE,
  ownca_not_after: NOT_AFTER,
  ownca_create_subject_key_identifier: KEY_IDENTIFIER,
  ownca_create_authority_key_identifier: {
    type: 'bool',
    default: true,
    doc: "Names the authority's key, whatever the request says.",
  },
  ignore_timestamps: {
    type: 'bool',
    default: true,
    doc:
      'With `false`, other times are cause for a new certificate. ' +
      'Relative ones then differ on every run.',
  },
  force: { type: 'bool', default: false, doc: 'Makes a new certificate on every run.' },
  return_content: { type: 'bool', default: false, doc: 'Puts the certificate in the result.' },
  select_crypto_backend: BACKEND,
  acme_accountkey_path: ACME,
  acme_challenge_path: ACME,
  acme_chain: { ...ACME, type: 'bool', default: false },
  acme_directory: { ...ACME, default: 'https://acme-v02.api.letsencrypt.org/directory' },
  entrust_api_client_cert_key_path: ENTRUST,
  entrust_api_client_cert_path: ENTRUST,
  entrust_api_key: { ...ENTRUST, secret: true },
  entrust_api_specification_path: ENTRUST,
  entrust_api_user: ENTRUST,
  entrust_cert_type: ENTRUST,
  entrust_not_after: ENTRUST,
  entrust_requester_email: ENTRUST,
  entrust_requester_name: ENTRUST,
  entrust_requester_phone: ENTRUST,
  backup: WRITE_OPTIONS.backup,
  ...FILE_OPTIONS,
} as const satisfies Options;

export type CertificateOptions = OptionValues<typeof CERTIFICATE_OPTIONS>;
