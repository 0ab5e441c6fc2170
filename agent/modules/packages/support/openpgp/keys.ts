// The keys of package managers: enough to name, merge and store them. Nothing here verifies a
// signature.
import { digestContent } from '../../../../host/digest.ts';
import { dearmor } from '../../../../host/openpgp/armor.ts';
import {
  groupPackets,
  isKey,
  isSignature,
  mergeCertificates,
  packetListOf,
  readPackets,
  TAG,
  tagOf,
  type Certificate,
  type Component,
} from '../../../../host/openpgp/keyring.ts';
import { openpgp } from '../../../../host/openpgp/library.ts';
import { ModuleFailure } from '../../../kit/failure.ts';

export interface PublicKey {
  /** The primary key's, in upper-case hexadecimal. */
  fingerprint: string;
  /** The primary key's and then each subkey's. */
  fingerprints: string[];
  components: Certificate;
}

/**
 * A key of a kind that the library lacks still needs a name of its own. This is the rule for
 * version 4.
 */
function fingerprintOf({ packet }: Component): string {
  if (isKey(packet)) return packet.getFingerprint().toUpperCase();
  const body = packet.write();
  const header = Buffer.of(0x99, body.length >> 8, body.length);
  return digestContent(Buffer.concat([header, body]), 'sha1').toUpperCase();
}

function keyFrom(components: Certificate): PublicKey {
  const keys = components.filter(({ packet }) => [TAG.primary, TAG.subkey].includes(tagOf(packet)));
  const fingerprints = keys.map(fingerprintOf);
  return { fingerprint: fingerprints[0] ?? '', fingerprints, components };
}

/** The keys in a keyring, armoured or not. Undefined if it is something else. */
export async function parseKeys(bytes: Buffer): Promise<PublicKey[] | undefined> {
  // A library that does not load must not pass for a file that is no keyring.
  if (bytes.length > 0) openpgp();
  try {
    return groupPackets(await readPackets(dearmor(bytes))).map(keyFrom);
  } catch {
    return undefined;
  }
}

export async function requireKeys(bytes: Buffer, source: string): Promise<PublicKey[]> {
  const keys = await parseKeys(bytes);
  if (!keys?.length) throw new ModuleFailure(`Not a public key: ${source}`);
  return keys;
}

export function serializeKeys(keys: readonly PublicKey[]): Buffer {
  if (keys.length === 0) return Buffer.alloc(0);
  return Buffer.from(packetListOf(keys.flatMap((key) => key.components)).write());
}

/** One copy of a key with all that another adds: subkeys, a later expiry, a revocation. */
export function mergeKey(held: PublicKey, offered: PublicKey): PublicKey {
  return keyFrom(mergeCertificates(held.components, offered.components));
}

/** The 16 digits by which a key is usually known. */
export function keyIdOf(fingerprint: string): string {
  return fingerprint.length > 40 ? fingerprint.slice(0, 16) : fingerprint.slice(-16);
}

/**
 * An id or a fingerprint as people write it, in bare upper-case digits. Undefined if it is neither.
 */
export function parseKeyId(text: string): string | undefined {
  const digits = text.replace(/\s/g, '').replace(/^0x/i, '').toUpperCase();
  return /^([0-9A-F]{8}|[0-9A-F]{16,})$/.test(digits) ? digits : undefined;
}

export function hasId(key: Pick<PublicKey, 'fingerprints'>, id: string): boolean {
  return key.fingerprints.some(
    (fingerprint) => fingerprint.endsWith(id) || keyIdOf(fingerprint) === id,
  );
}

/**
 * The fingerprints of the key and its subkeys that have not run out, by its latest own signature on
 * each.
 */
export function liveFingerprints(
  { fingerprint, components }: PublicKey,
  now = Date.now(),
): string[] {
  const issuer = keyIdOf(fingerprint).toLowerCase();
  const ranOut = (key: Component | undefined, signed: Component[]): boolean => {
    const signatures = signed.flatMap((component) => component.signatures).filter(isSignature);
    const own = signatures.filter(({ issuerKeyID }) => issuerKeyID.toHex() === issuer);
    const lifetime = own
      .sort((one, other) => Number(one.created) - Number(other.created))
      .at(-1)?.keyExpirationTime;
    return (
      isKey(key?.packet) &&
      Boolean(lifetime) &&
      key.packet.created.getTime() + Number(lifetime) * 1000 < now
    );
  };
  const tagged = (tag: number): Component[] =>
    components.filter(({ packet }) => tagOf(packet) === tag);
  if (ranOut(components[0], tagged(TAG.userId))) return [];
  const subkeys = tagged(TAG.subkey).filter((subkey) => !ranOut(subkey, [subkey]));
  return [fingerprint, ...subkeys.map(fingerprintOf)];
}
