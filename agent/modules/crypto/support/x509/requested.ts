// What the options of a certificate request ask for.
import type { KeyObject } from 'node:crypto';
import { toList } from '../../../../values/convert.ts';
import type { Dict } from '../../../../values/dict.ts';
import { str } from '../../../../values/repr.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import * as der from './der.ts';
import { EXTENSION, keyIdentifier, type Extension } from './extensions.ts';
import { DOTTED, encodeAssignment, generalName, hexBytes, type NameField } from './names.ts';
import { REVOCATION_REASONS, type RequestOptions } from './request-options.ts';
import { publicKeyInfoOf } from './signatures.ts';

/** In the order of their bits, each by its names. */
const KEY_USAGES = [
  ['digitalSignature', 'Digital Signature'],
  ['nonRepudiation', 'Non Repudiation'],
  ['keyEncipherment', 'Key Encipherment'],
  ['dataEncipherment', 'Data Encipherment'],
  ['keyAgreement', 'Key Agreement'],
  ['keyCertSign', 'Certificate Sign'],
  ['cRLSign', 'CRL Sign'],
  ['encipherOnly', 'Encipher Only'],
  ['decipherOnly', 'Decipher Only'],
];

const PURPOSES: Record<string, string[]> = {
  '1.3.6.1.5.5.7.3.1': ['serverAuth', 'TLS Web Server Authentication'],
  '1.3.6.1.5.5.7.3.2': ['clientAuth', 'TLS Web Client Authentication'],
  '1.3.6.1.5.5.7.3.3': ['codeSigning', 'Code Signing'],
  '1.3.6.1.5.5.7.3.4': ['emailProtection', 'E-mail Protection'],
  '1.3.6.1.5.5.7.3.5': ['ipsecEndSystem', 'IPSec End System'],
  '1.3.6.1.5.5.7.3.6': ['ipsecTunnel', 'IPSec Tunnel'],
  '1.3.6.1.5.5.7.3.7': ['ipsecUser', 'IPSec User'],
  '1.3.6.1.5.5.7.3.8': ['timeStamping', 'Time Stamping'],
  '1.3.6.1.5.5.7.3.9': ['OCSPSigning', 'OCSP Signing'],
  '1.3.6.1.5.5.7.3.10': ['DVCS', 'dvcs'],
  '1.3.6.1.5.5.7.3.17': ['ipsecIKE', 'ipsec Internet Key Exchange'],
  '1.3.6.1.5.5.7.3.21': ['secureShellClient', 'SSH Client'],
  '1.3.6.1.5.5.7.3.22': ['secureShellServer', 'SSH Server'],
  '1.3.6.1.5.2.3.4': ['pkInitClientAuth', 'PKINIT Client Auth'],
  '1.3.6.1.5.2.3.5': ['pkInitKDC', 'Signing KDC Response'],
  '1.3.6.1.4.1.311.20.2.2': ['msSmartcardLogin', 'Microsoft Smartcard Login'],
  '2.5.29.37.0': ['anyExtendedKeyUsage', 'Any Extended Key Usage'],
};

/** The number of TLS's status_request. */
const STAPLING = 5;

function fieldsOf(dict: Dict): NameField[] {
  return dict.entries().flatMap(([name, given]) => {
    const values = toList(given).map(str);
    if (values.length === 0 || values.includes('')) {
      throw new ModuleFailure(`The subject's field ${str(name)} must not be empty`);
    }
    return values.map((value): NameField => [str(name), value]);
  });
}

export function subjectOf(options: RequestOptions): NameField[] {
  const single = Object.entries({
    C: options.country_name,
    ST: options.state_or_province_name,
    L: options.locality_name,
    O: options.organization_name,
    OU: options.organizational_unit_name,
    CN: options.common_name,
    emailAddress: options.email_address,
  }).flatMap(([name, value]): NameField[] => (value ? [[name, value]] : []));
  const { subject, subject_ordered: ordered = [] } = options;
  if (ordered.length === 0) return [...single, ...(subject ? fieldsOf(subject) : [])];
  if (single.length > 0)
    throw new ModuleFailure('subject_ordered cannot be combined with any other subject field');
  if (ordered.some((entry) => entry.size !== 1)) {
    throw new ModuleFailure(
      'Each entry of subject_ordered must be a dictionary with exactly one key',
    );
  }
  return ordered.flatMap(fieldsOf);
}

export function alternativeNamesOf(options: RequestOptions): string[] | undefined {
  if (options.subject_alt_name?.length || !options.use_common_name_for_san)
    return options.subject_alt_name;
  const common = subjectOf(options).find(([name]) => name === 'CN' || name === 'commonName');
  return common ? [`DNS:${common[1]}`] : options.subject_alt_name;
}

/** Undefined for a list that is absent or empty. */
function ifAny<Item>(
  items: Item[] | undefined,
  encode: (items: Item[]) => Buffer,
): Buffer | undefined {
  return items?.length ? encode(items) : undefined;
}

function keyUsage(names: string[]): Buffer {
  const bits = names.map((name) => {
    const bit = KEY_USAGES.findIndex((spellings) => spellings.includes(name));
    if (bit < 0) throw new ModuleFailure(`Unknown key usage "${name}"`);
    return bit;
  });
  return der.primitive(der.TAG.bitString, der.namedBits(bits));
}

function purpose(name: string): Buffer {
  const id = DOTTED.test(name)
    ? name
    : Object.keys(PURPOSES).find((each) => PURPOSES[each]?.includes(name));
  if (id === undefined)
    throw new ModuleFailure(`Cannot find OID for "${name}": give it as dotted numbers`);
  return der.oid(id);
}

function basicConstraints(constraints: string[]): Buffer {
  const unknown = constraints.find(
    (constraint) => !/^(CA:(TRUE|FALSE)|pathlen:\s*\d+)$/.test(constraint),
  );
  if (unknown !== undefined) throw new ModuleFailure(`Unknown basic constraint "${unknown}"`);
  const isAuthority =
    constraints.findLast((constraint) => constraint.startsWith('CA:')) === 'CA:TRUE';
  const length = constraints
    .findLast((constraint) => constraint.startsWith('pathlen:'))
    ?.split(':')[1];
  if (length !== undefined && !isAuthority)
    throw new ModuleFailure('The basic constraint pathlen needs CA:TRUE');
  return der.sequence(
    isAuthority ? der.TRUE : undefined,
    length ? der.integer(BigInt(length)) : undefined,
  );
}

function nameConstraints(options: RequestOptions): Buffer | undefined {
  const lists = [options.name_constraints_permitted, options.name_constraints_excluded].map(
    (list, tag) =>
      ifAny(list, (names) =>
        der.tagged(tag, ...names.map((name) => der.sequence(generalName(name)))),
      ),
  );
  return lists.some(Boolean) ? der.sequence(...lists) : undefined;
}

function subjectKeyId(options: RequestOptions, key: KeyObject): Buffer | undefined {
  const { subject_key_identifier: given, create_subject_key_identifier: creates } = options;
  if (given === undefined)
    return creates ? der.octetString(keyIdentifier(publicKeyInfoOf(key))) : undefined;
  if (creates) {
    throw new ModuleFailure(
      'subject_key_identifier cannot be specified if create_subject_key_identifier is true',
    );
  }
  return der.octetString(hexBytes(given, 'subject_key_identifier'));
}

function authorityKeyId(options: RequestOptions): Buffer | undefined {
  const { authority_key_identifier: id, authority_cert_serial_number: serial } = options;
  if (serial !== undefined && !/^\d+$/.test(str(serial))) {
    throw new ModuleFailure(
      `authority_cert_serial_number must be a whole number, got: ${str(serial)}`,
    );
  }
  const parts = [
    id === undefined ? undefined : der.taggedBytes(0, hexBytes(id, 'authority_key_identifier')),
    ifAny(options.authority_cert_issuer, (names) => der.tagged(1, ...names.map(generalName))),
    serial === undefined
      ? undefined
      : der.taggedBytes(2, der.decode(der.integer(BigInt(str(serial)))).content),
  ];
  return parts.some(Boolean) ? der.sequence(...parts) : undefined;
}

function distributionPoint(
  point: NonNullable<RequestOptions['crl_distribution_points']>[number],
): Buffer {
  const full = ifAny(point.full_name, (names) => der.tagged(0, ...names.map(generalName)));
  const relative = ifAny(point.relative_name, (fields) =>
    der.tagged(1, der.decode(der.set(...fields.map(encodeAssignment))).content),
  );
  const issuer = ifAny(point.crl_issuer, (names) => der.tagged(2, ...names.map(generalName)));
  if (full && relative)
    throw new ModuleFailure('parameters are mutually exclusive: full_name|relative_name');
  const name = full ?? relative;
  if (!name && !issuer)
    throw new ModuleFailure('A distribution point needs full_name, relative_name or crl_issuer');
  const reasons = ifAny(point.reasons, (names) =>
    der.taggedBytes(
      1,
      der.namedBits(names.map((reason) => REVOCATION_REASONS.indexOf(reason) + 1)),
    ),
  );
  return der.sequence(name && der.tagged(0, name), reasons, issuer);
}

export function extensionsOf(options: RequestOptions, key: KeyObject): Extension[] {
  const candidates: (Omit<Extension, 'value'> & { value: Buffer | undefined })[] = [
    {
      id: EXTENSION.subjectAltName,
      isCritical: options.subject_alt_name_critical,
      value: ifAny(alternativeNamesOf(options), (names) => der.sequence(...names.map(generalName))),
    },
    {
      id: EXTENSION.keyUsage,
      isCritical: options.key_usage_critical,
      value: ifAny(options.key_usage, keyUsage),
    },
    {
      id: EXTENSION.extendedKeyUsage,
      isCritical: options.extended_key_usage_critical,
      value: ifAny(options.extended_key_usage, (names) => der.sequence(...names.map(purpose))),
    },
    {
      id: EXTENSION.basicConstraints,
      isCritical: options.basic_constraints_critical,
      value: ifAny(options.basic_constraints, basicConstraints),
    },
    {
      id: EXTENSION.tlsFeature,
      isCritical: options.ocsp_must_staple_critical,
      value: options.ocsp_must_staple ? der.sequence(der.integer(STAPLING)) : undefined,
    },
    {
      id: EXTENSION.nameConstraints,
      isCritical: options.name_constraints_critical,
      value: nameConstraints(options),
    },
    { id: EXTENSION.subjectKeyId, isCritical: false, value: subjectKeyId(options, key) },
    { id: EXTENSION.authorityKeyId, isCritical: false, value: authorityKeyId(options) },
    {
      id: EXTENSION.crlDistributionPoints,
      isCritical: false,
      value: ifAny(options.crl_distribution_points, (points) =>
        der.sequence(...points.map(distributionPoint)),
      ),
    },
  ];
  return candidates.flatMap(({ value, ...rest }) => (value ? [{ ...rest, value }] : []));
}
