// Public keys as lists of OpenPGP.js's packets. Its own keys drop what it cannot read, and a
// keyring must lose nothing.
import type { AnyPacket, PublicKeyPacket, SignaturePacket } from 'openpgp';
import { openpgp } from './library.ts';

/** A key, a user id or a subkey, with the signatures on it. */
export interface Component {
  readonly packet: AnyPacket;
  readonly signatures: AnyPacket[];
}

/** The primary key comes first. */
export type Certificate = Component[];

export const TAG = { signature: 2, primary: 6, userId: 13, subkey: 14, attribute: 17 };

export function tagOf(packet: AnyPacket): number {
  return packet instanceof openpgp().UnparseablePacket
    ? packet.tag
    : (packet.constructor as unknown as { tag: number }).tag;
}

export function isSignature(packet: AnyPacket): packet is SignaturePacket {
  return packet instanceof openpgp().SignaturePacket;
}

/** A primary key or a subkey of a kind that the library knows. */
export function isKey(packet: AnyPacket | undefined): packet is PublicKeyPacket {
  return packet instanceof openpgp().PublicKeyPacket;
}

/** Throws for anything but whole packets of public keys and signatures. */
export async function readPackets(bytes: Buffer): Promise<AnyPacket[]> {
  if (bytes.length === 0) return [];
  const { PacketList, config, ...library } = openpgp();
  const kinds = [
    library.PublicKeyPacket,
    library.PublicSubkeyPacket,
    library.UserIDPacket,
    library.UserAttributePacket,
    library.SignaturePacket,
  ];
  // The library's types say Map, but it reads an object.
  const allowed = Object.fromEntries(kinds.map((kind) => [kind.tag, kind])) as unknown as Map<
    number,
    object
  >;
  return [
    ...(await PacketList.fromBinary(bytes, allowed, { ...config, ignoreMalformedPackets: true })),
  ];
}

export function groupPackets(packets: readonly AnyPacket[]): Certificate[] {
  const certificates: Certificate[] = [];
  for (const packet of packets) {
    const tag = tagOf(packet);
    if (tag === TAG.primary) certificates.push([]);
    const components = certificates.at(-1);
    if (!components) throw new Error('it does not start with a public key');
    if (tag === TAG.signature) components.at(-1)?.signatures.push(packet);
    else components.push({ packet, signatures: [] });
  }
  return certificates;
}

export function packetListOf(
  components: readonly Component[],
): import('openpgp').PacketList<AnyPacket> {
  const list = new (openpgp().PacketList)();
  for (const { packet, signatures } of components)
    for (const each of [packet, ...signatures]) list.push(each);
  return list;
}

export function isSamePacket(one: AnyPacket, other: AnyPacket): boolean {
  return tagOf(one) === tagOf(other) && Buffer.compare(one.write(), other.write()) === 0;
}

/** One copy of a key with all that another adds: subkeys, a later expiry, a revocation. */
export function mergeCertificates(held: Certificate, offered: Certificate): Certificate {
  const components = held.map(({ packet, signatures }) => ({
    packet,
    signatures: [...signatures],
  }));
  for (const { packet, signatures } of offered) {
    const known = components.find((component) => isSamePacket(component.packet, packet));
    const fresh = signatures.filter(
      (signature) => !known?.signatures.some((old) => isSamePacket(old, signature)),
    );
    if (known) known.signatures.push(...fresh);
    else components.push({ packet, signatures: fresh });
  }
  const rank = ({ packet }: Component): number => Number(tagOf(packet) === TAG.subkey);
  return components.sort((one, other) => rank(one) - rank(other));
}
