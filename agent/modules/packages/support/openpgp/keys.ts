// Public keys as lists of packets (RFC 9580): enough to name, merge and store them. Nothing here verifies a signature.
import { createHash } from 'node:crypto';
import { parsePackets, parseSubpackets, type Packet } from '../../../../values/openpgp.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { dearmor } from './armor.ts';

/** A key, a user id or a subkey, with the signatures on it. */
interface Component {
  packet: Packet;
  signatures: Packet[];
}

export interface PublicKey {
  /** The primary key's, in upper-case hexadecimal. */
  fingerprint: string;
  /** The primary key's and then each subkey's. */
  fingerprints: string[];
  components: Component[];
}

const TAG = { signature: 2, primary: 6, trust: 12, userId: 13, subkey: 14, attribute: 17 };
const SUBPACKET = { created: 2, keyLifetime: 9 };

function fingerprintOf({ body }: Packet): string {
  const version = body.readUInt8(0);
  const header = Buffer.alloc(version > 4 ? 5 : 3, 0x95 + Math.max(version, 4));
  header.writeUIntBE(body.length, 1, header.length - 1);
  return createHash(version > 4 ? 'sha256' : 'sha1')
    .update(header)
    .update(body)
    .digest('hex')
    .toUpperCase();
}

function keyFrom(components: Component[]): PublicKey {
  const keys = components.filter(({ packet }) => packet.tag === TAG.primary || packet.tag === TAG.subkey);
  const fingerprints = keys.map(({ packet }) => fingerprintOf(packet));
  return { fingerprint: fingerprints[0] ?? '', fingerprints, components };
}

/** The keys in a keyring, armoured or not. Undefined if it is something else. */
export function parseKeys(bytes: Buffer): PublicKey[] | undefined {
  const keys: Component[][] = [];
  try {
    for (const packet of parsePackets(dearmor(bytes))) {
      if (packet.tag === TAG.primary) keys.push([]);
      const components = keys.at(-1);
      if (!components || !Object.values(TAG).includes(packet.tag)) return undefined;
      if (packet.tag === TAG.signature) components.at(-1)?.signatures.push(packet);
      else if (packet.tag !== TAG.trust) components.push({ packet, signatures: [] });
    }
    return keys.map(keyFrom);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function requireKeys(bytes: Buffer, source: string): PublicKey[] {
  const keys = parseKeys(bytes);
  if (!keys?.length) throw new ModuleFailure(`Not a public key: ${source}`);
  return keys;
}

export function serializeKeys(keys: readonly PublicKey[]): Buffer {
  const packets = keys.flatMap((key) => key.components).flatMap(({ packet, signatures }) => [packet, ...signatures]);
  return Buffer.concat(packets.map(({ bytes }) => bytes));
}

/** One copy of a key with all that another adds: subkeys, a later expiry, a revocation. */
export function mergeKey(held: PublicKey, offered: PublicKey): PublicKey {
  const components = held.components.map(({ packet, signatures }) => ({ packet, signatures: [...signatures] }));
  for (const component of offered.components) {
    const known = components.find(({ packet }) => packet.body.equals(component.packet.body));
    const isNew = ({ body }: Packet): boolean => !known?.signatures.some((signature) => signature.body.equals(body));
    if (known) known.signatures.push(...component.signatures.filter(isNew));
    else components.push(component);
  }
  const subkeysLast = (one: Component, other: Component): number =>
    Number(one.packet.tag === TAG.subkey) - Number(other.packet.tag === TAG.subkey);
  return keyFrom(components.sort(subkeysLast));
}

/** The 16 digits by which a key is usually known. */
export function keyIdOf(fingerprint: string): string {
  return fingerprint.length > 40 ? fingerprint.slice(0, 16) : fingerprint.slice(-16);
}

/** An id or a fingerprint as people write it, in bare upper-case digits. Undefined if it is neither. */
export function parseKeyId(text: string): string | undefined {
  const digits = text.replace(/\s/g, '').replace(/^0x/i, '').toUpperCase();
  return /^([0-9A-F]{8}|[0-9A-F]{16,})$/.test(digits) ? digits : undefined;
}

export function hasId(key: Pick<PublicKey, 'fingerprints'>, id: string): boolean {
  return key.fingerprints.some((fingerprint) => fingerprint.endsWith(id) || keyIdOf(fingerprint) === id);
}

/** When a version 4 signature was made, and how long it lets the key live: 0 for ever. */
function timesIn({ body }: Packet): { created: number; lifetime: number } {
  try {
    const signed = parseSubpackets(body.subarray(6, body[0] === 4 ? 6 + body.readUInt16BE(4) : 0));
    const time = (type: number): number => signed.get(type)?.readUInt32BE() ?? 0;
    return { created: time(SUBPACKET.created), lifetime: time(SUBPACKET.keyLifetime) };
  } catch {
    return { created: 0, lifetime: 0 };
  }
}

/** The fingerprints of the key and its subkeys that have not run out, by its latest own signature on each. */
export function liveFingerprints({ fingerprint, components }: PublicKey, now = Date.now() / 1000): string[] {
  const issuer = Buffer.from(keyIdOf(fingerprint), 'hex');
  const ranOut = (key: Packet | undefined, signatures: Packet[]): boolean => {
    const own = signatures.filter(({ body }) => body.includes(issuer)).map(timesIn);
    const lifetime = own.sort((one, other) => one.created - other.created).at(-1)?.lifetime;
    return Boolean(key && lifetime && key.body.readUInt32BE(1) + lifetime < now);
  };
  const userIds = components.filter(({ packet }) => packet.tag === TAG.userId);
  const certifications = userIds.flatMap(({ signatures }) => signatures);
  if (ranOut(components[0]?.packet, certifications)) return [];
  const subkeys = components.filter(
    ({ packet, signatures }) => packet.tag === TAG.subkey && !ranOut(packet, signatures),
  );
  return [fingerprint, ...subkeys.map(({ packet }) => fingerprintOf(packet))];
}
