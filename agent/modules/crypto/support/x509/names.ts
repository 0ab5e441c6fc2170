// Distinguished names, and the general names of extensions, from the text that options spell them
// in.
import { isIPv4, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import { ModuleFailure } from '../../../kit/failure.ts';
import {
  decode,
  MalformedError,
  oid,
  primitive,
  sequence,
  set,
  TAG,
  tagged,
  taggedBytes,
} from './der.ts';

export type NameField = [name: string, value: string];

interface Attribute {
  id: string;
  names: string[];
  /** Its kind of string, where that is not UTF-8. */
  tag?: number;
}

const ATTRIBUTES: Attribute[] = [
  { id: '2.5.4.3', names: ['CN', 'commonName'] },
  { id: '2.5.4.4', names: ['SN', 'surname'] },
  { id: '2.5.4.5', names: ['serialNumber'], tag: TAG.printable },
  { id: '2.5.4.6', names: ['C', 'countryName'], tag: TAG.printable },
  { id: '2.5.4.7', names: ['L', 'localityName'] },
  { id: '2.5.4.8', names: ['ST', 'stateOrProvinceName'] },
  { id: '2.5.4.9', names: ['street', 'streetAddress'] },
  { id: '2.5.4.10', names: ['O', 'organizationName'] },
  { id: '2.5.4.11', names: ['OU', 'organizationalUnitName'] },
  { id: '2.5.4.12', names: ['title'] },
  { id: '2.5.4.13', names: ['description'] },
  { id: '2.5.4.15', names: ['businessCategory'] },
  { id: '2.5.4.16', names: ['postalAddress'] },
  { id: '2.5.4.17', names: ['postalCode'] },
  { id: '2.5.4.20', names: ['telephoneNumber'] },
  { id: '2.5.4.41', names: ['name'] },
  { id: '2.5.4.42', names: ['GN', 'givenName'] },
  { id: '2.5.4.43', names: ['initials'] },
  { id: '2.5.4.44', names: ['generationQualifier'] },
  { id: '2.5.4.46', names: ['dnQualifier'], tag: TAG.printable },
  { id: '2.5.4.65', names: ['pseudonym'] },
  { id: '2.5.4.72', names: ['role'] },
  { id: '2.5.4.97', names: ['organizationIdentifier'] },
  { id: '0.9.2342.19200300.100.1.1', names: ['UID', 'userId', 'userID'] },
  { id: '0.9.2342.19200300.100.1.25', names: ['DC', 'domainComponent'], tag: TAG.ia5 },
  { id: '1.2.840.113549.1.9.1', names: ['emailAddress'], tag: TAG.ia5 },
  { id: '1.2.840.113549.1.9.2', names: ['unstructuredName'] },
  { id: '1.3.6.1.4.1.311.60.2.1.1', names: ['jurisdictionL', 'jurisdictionLocalityName'] },
  { id: '1.3.6.1.4.1.311.60.2.1.2', names: ['jurisdictionST', 'jurisdictionStateOrProvinceName'] },
  {
    id: '1.3.6.1.4.1.311.60.2.1.3',
    names: ['jurisdictionC', 'jurisdictionCountryName'],
    tag: TAG.printable,
  },
];

export const DOTTED = /^\d+(\.\d+)+$/;
const LONGEST_COMMON_NAME = 64;

function ascii(text: string, what: string): Buffer {
  if (!/^[ -~]*$/.test(text)) throw new ModuleFailure(`${what} must be in ASCII, got: ${text}`);
  return Buffer.from(text);
}

function encodeField([name, value]: NameField): Buffer {
  const known = ATTRIBUTES.find(({ id, names }) => id === name || names.includes(name));
  if (!known && !DOTTED.test(name)) throw new ModuleFailure(`Cannot find OID for "${name}"`);
  const short = known?.names[0];
  if (short === 'C' && value.length !== 2) {
    throw new ModuleFailure(`Country name must be a 2 character country code, got: ${value}`);
  }
  if (short === 'CN' && Buffer.byteLength(value) > LONGEST_COMMON_NAME) {
    throw new ModuleFailure(
      `A common name can have at most ${LONGEST_COMMON_NAME} bytes, got: ${value}`,
    );
  }
  const text = known?.tag
    ? primitive(known.tag, ascii(value, name))
    : primitive(TAG.utf8, Buffer.from(value));
  return sequence(oid(known?.id ?? name), text);
}

export function distinguishedName(fields: readonly NameField[]): Buffer {
  return sequence(...fields.map((field) => set(encodeField(field))));
}

function unescape(text: string): string {
  return text.replace(
    /((?:\\[\da-f]{2})+)|\\(.)/gi,
    (_, hex: string | undefined, character: string) =>
      hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : character,
  );
}

/** `NAME=value`, with backslashes as in RFC 4514. */
export function encodeAssignment(text: string): Buffer {
  const [, name, value = ''] = /^\s*\/?([\w.]+)\s*=\s*(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new ModuleFailure(`Cannot parse "${text}": it must be NAME=value`);
  if (value.startsWith('#'))
    return encodeField([name, Buffer.from(value.slice(1), 'hex').toString()]);
  return encodeField([name, unescape(value)]);
}

/** `CN=b,O=a`, last field first as in RFC 4514. Ansible reads `/CN=b/O=a` in that order too. */
function directoryName(text: string): Buffer {
  const hasSlashes = text.trimStart().startsWith('/');
  const parts =
    text.trimStart().match(hasSlashes ? /(?:\\.|[^/\\])+/gs : /(?:\\.|[^,\\])+/gs) ?? [];
  return sequence(...parts.toReversed().map((part) => set(encodeAssignment(part))));
}

function addressBytes(text: string): Buffer {
  if (isIPv4(text)) return Buffer.from(text.split('.').map(Number));
  if (!isIPv6(text) || text.includes('%'))
    throw new ModuleFailure(`"${text}" is not an IP address`);
  // A URL spells an address in hexadecimal groups alone.
  const [head = [], tail = []] = new URL(`http://[${text}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((side) => side.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

/** An address, or for a name constraint a network: its address and then its mask. */
function addressOrNetwork(text: string): Buffer {
  const [host = '', prefix] = text.split('/');
  const address = addressBytes(host);
  if (prefix === undefined) return address;
  if (!/^\d+$/.test(prefix)) return Buffer.concat([address, addressBytes(prefix)]);
  if (Number(prefix) > address.length * 8) throw new ModuleFailure(`"${text}" is not a network`);
  const mask = address.map((_, at) => 0xff00 >> Math.min(8, Math.max(0, Number(prefix) - at * 8)));
  return Buffer.concat([address, mask]);
}

function hostName(text: string): string {
  const labels = text
    .split('.')
    .map((label) => (/^[ -~]*$/.test(label) ? label : domainToASCII(label) || label));
  return labels.join('.');
}

export function hexBytes(text: string, what: string): Buffer {
  const digits = text.replace(/[:\s]/g, '');
  if (!/^([\da-f]{2})+$/i.test(digits))
    throw new ModuleFailure(`Cannot parse ${what}: "${text}" is not hexadecimal`);
  return Buffer.from(digits, 'hex');
}

/** `OID;UTF8:text`, or `OID;` and DER in hexadecimal. */
function otherName(text: string): Buffer {
  const [, id, value = ''] = /^([\d.]+);(.*)$/s.exec(text) ?? [];
  if (id === undefined)
    throw new ModuleFailure(`Cannot parse otherName "${text}": it must be OID;UTF8:text`);
  const string = /^UTF8(?:String)?:(.*)$/s.exec(value)?.[1];
  const bytes =
    string === undefined ? hexBytes(value, 'otherName') : primitive(TAG.utf8, Buffer.from(string));
  try {
    decode(bytes);
  } catch (error) {
    if (error instanceof MalformedError)
      throw new ModuleFailure(`Cannot parse otherName "${text}": it is not DER`);
    throw error;
  }
  return tagged(0, oid(id), tagged(0, bytes));
}

const GENERAL_NAMES = new Map<string, (text: string) => Buffer>([
  ['otherName', otherName],
  ['email', (text) => taggedBytes(1, ascii(text.replace(/[^@]*$/, hostName), 'An email address'))],
  ['DNS', (text) => taggedBytes(2, ascii(hostName(text), 'A DNS name'))],
  ['dirName', (text) => tagged(4, directoryName(text))],
  ['URI', (text) => taggedBytes(6, ascii(text.replace(/(?<=\/\/)[^/:@]+/, hostName), 'A URI'))],
  ['IP', (text) => taggedBytes(7, addressOrNetwork(text))],
  ['RID', (text) => taggedBytes(8, decode(oid(text)).content)],
]);

/** Such as `DNS:example.org`. */
export function generalName(text: string): Buffer {
  const [, kind = '', value = ''] = /^(\w+):(.*)$/s.exec(text) ?? [];
  const encode = GENERAL_NAMES.get(kind);
  if (encode) return encode(value);
  const kinds = [...GENERAL_NAMES.keys()].map((each) => `${each}:`).join(' ');
  throw new ModuleFailure(`Cannot parse the name "${text}": it must start with one of ${kinds}`);
}
