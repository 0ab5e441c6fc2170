import { FILE_OPTIONS, WRITE_OPTIONS } from '../../../kit/file-options.ts';
import type { Option, Options, OptionValues } from '../../../kit/options.ts';
import { BACKEND } from '../generated-files.ts';

/** In the order of their bits. */
export const REVOCATION_REASONS = [
  'key_compromise',
  'ca_compromise',
  'affiliation_changed',
  'superseded',
  'cessation_of_operation',
  'certificate_hold',
  'privilege_withdrawn',
  'aa_compromise',
] as const;

const CRITICAL = {
  type: 'bool',
  default: false,
  doc: 'Marks that extension as critical.',
} as const satisfies Option;

export const REQUEST_OPTIONS = {
  path: { type: 'path', required: true, doc: "The request's file." },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the file exists.',
  },
  privatekey_path: { type: 'path', doc: 'The file of the key that signs it.' },
  privatekey_content: { type: 'str', secret: true, doc: 'That key itself.' },
  privatekey_passphrase: { type: 'str', secret: true, doc: "The key's passphrase." },
  digest: { type: 'str', default: 'sha256', doc: "The digest of a new request's signature." },
  version: { type: 'int', default: 1, choices: [1], doc: 'The only version that there is.' },
  country_name: {
    type: 'str',
    aliases: ['C', 'countryName'],
    doc: "The subject's country, in two letters.",
  },
  state_or_province_name: {
    type: 'str',
    aliases: ['ST', 'stateOrProvinceName'],
    doc: 'Its state.',
  },
  locality_name: { type: 'str', aliases: ['L', 'localityName'], doc: 'Its town.' },
  organization_name: { type: 'str', aliases: ['O', 'organizationName'], doc: 'Its organization.' },
  organizational_unit_name: {
    type: 'str',
    aliases: ['OU', 'organizationalUnitName'],
    doc: 'Its unit.',
  },
  common_name: { type: 'str', aliases: ['CN', 'commonName'], doc: 'Its name.' },
  email_address: { type: 'str', aliases: ['E', 'emailAddress'], doc: 'Its address.' },
  subject: {
    type: 'dict',
    doc: 'More fields, by name or dotted number. A list gives a field several times.',
  },
  subject_ordered: {
    type: 'list',
    elements: 'dict',
    doc: 'All fields, one to a dict, where their order counts.',
  },
  subject_alt_name: {
    type: 'list',
    aliases: ['subjectAltName'],
    doc: 'Names, each after `DNS:`, `IP:`, `email:`, `URI:`, `RID:`, `dirName:` or `otherName:`.',
  },
  subject_alt_name_critical: { ...CRITICAL, aliases: ['subjectAltName_critical'] },
  use_common_name_for_san: {
    type: 'bool',
    default: true,
    aliases: ['useCommonNameForSAN'],
    doc: 'Without `subject_alt_name`, the common name is a DNS name.',
  },
  key_usage: {
    type: 'list',
    aliases: ['keyUsage'],
    doc: 'Such as `digitalSignature` and `keyCertSign`.',
  },
  key_usage_critical: { ...CRITICAL, aliases: ['keyUsage_critical'] },
  extended_key_usage: {
    type: 'list',
    aliases: ['extKeyUsage', 'extendedKeyUsage'],
    doc: 'Such as `serverAuth`, or dotted numbers.',
  },
  extended_key_usage_critical: {
    ...CRITICAL,
    aliases: ['extKeyUsage_critical', 'extendedKeyUsage_critical'],
  },
  basic_constraints: {
    type: 'list',
    aliases: ['basicConstraints'],
    doc: '`CA:TRUE` or `CA:FALSE`, and `pathlen:N`.',
  },
  basic_constraints_critical: { ...CRITICAL, aliases: ['basicConstraints_critical'] },
  ocsp_must_staple: {
    type: 'bool',
    default: false,
    aliases: ['ocspMustStaple'],
    doc: 'Asks for OCSP stapling.',
  },
  ocsp_must_staple_critical: { ...CRITICAL, aliases: ['ocspMustStaple_critical'] },
  name_constraints_permitted: {
    type: 'list',
    doc: 'The names and networks that an authority may sign for.',
  },
  name_constraints_excluded: { type: 'list', doc: 'Those that it may not.' },
  name_constraints_critical: CRITICAL,
  create_subject_key_identifier: {
    type: 'bool',
    default: false,
    doc: "Makes the key's identifier from the key.",
  },
  subject_key_identifier: { type: 'str', doc: "The key's identifier, in hexadecimal." },
  authority_key_identifier: {
    type: 'str',
    doc: "The identifier of the authority's key, in hexadecimal.",
  },
  authority_cert_issuer: {
    type: 'list',
    doc: "The names of the issuer of the authority's certificate.",
  },
  authority_cert_serial_number: {
    type: 'raw',
    doc: "That certificate's serial number, a whole number of any size.",
  },
  crl_distribution_points: {
    type: 'list',
    elements: 'dict',
    doc: 'Where the revocation lists are.',
    options: {
      full_name: { type: 'list', doc: 'Such as `URI:https://example.org/ca.crl`.' },
      relative_name: {
        type: 'list',
        doc: "Fields to add to the issuer's name, such as `CN=list`.",
      },
      crl_issuer: { type: 'list', doc: 'Who signs the list.' },
      reasons: { type: 'list', choices: REVOCATION_REASONS, doc: 'What the list covers.' },
    },
  },
  force: { type: 'bool', default: false, doc: 'Makes a new request on every run.' },
  return_content: { type: 'bool', default: false, doc: 'Puts the request in the result.' },
  select_crypto_backend: BACKEND,
  backup: WRITE_OPTIONS.backup,
  ...FILE_OPTIONS,
} as const satisfies Options;

export type RequestOptions = OptionValues<typeof REQUEST_OPTIONS>;
