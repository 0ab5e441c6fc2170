// Which OpenPGP keys may sign, and whether one of them did. OpenPGP.js judges, and gpg's rules fill
// in where it is lenient.
import type { AnyPacket, Config, KeyID, PublicKey, SignaturePacket } from 'openpgp';
import {
  groupPackets,
  isKey,
  isSamePacket,
  isSignature,
  mergeCertificates,
  packetListOf,
  readPackets,
  TAG,
  tagOf,
  type Certificate,
} from '../../host/openpgp/keyring.ts';
import { openpgp } from '../../host/openpgp/library.ts';
import { messageOf } from '../../values/errors.ts';

export interface PgpKey {
  readonly key: PublicKey;
  readonly isRevoked: boolean;
}

const TYPE = { binary: 0x00, text: 0x01, keyRevocation: 0x20 };

/** The library's reasons, in the words that kedge uses for a key. */
const FAULTS: readonly [RegExp, string][] = [
  // The library would need this package for them.
  [/eckey-utils/, 'is on a Brainpool or the secp256k1 curve, which are not supported'],
  [/key is expired/i, 'has expired'],
  [/is revoked/i, 'is revoked'],
  [/too weak/i, 'is too weak: DSA, and RSA under 2048 bits, are refused'],
  [/embedded signature|key binding/i, 'is a subkey that has not signed its own binding'],
  [/^Could not find valid signing key packet in key \w+$/, 'is not for signing'],
];

function policy(): Config {
  return { ...openpgp().config, allowMissingKeyFlags: true };
}

function nameOf(id: KeyID): string {
  return id.toHex().toUpperCase();
}

function isKeyRevocation(packet: AnyPacket): packet is SignaturePacket {
  return isSignature(packet) && Number(packet.signatureType) === TYPE.keyRevocation;
}

/** As `gpg --desig-revoke` makes it: by another key, which this one has named for that. */
function isRevokedByDelegate([primary]: Certificate): boolean {
  const signatures = primary?.signatures.filter(isSignature) ?? [];
  const delegates = signatures.map(({ revocationKeyFingerprint: named }) =>
    Buffer.from(named ?? []).toString('hex'),
  );
  const issuers = signatures.filter(isKeyRevocation).map(({ issuerKeyID }) => issuerKeyID.toHex());
  return issuers.some((issuer) => delegates.some((fingerprint) => fingerprint.endsWith(issuer)));
}

/**
 * Reads what `gpg --export` writes, and revocation certificates anywhere among it. A key that is
 * there twice counts once, with all that either copy says. A revocation counts unproven: the
 * library would pass over one that it cannot check.
 */
export async function parsePgpKeys(bytes: Buffer): Promise<PgpKey[]> {
  const packets = await readPackets(bytes);
  const revocations = packets.filter(isKeyRevocation);
  const start = packets.findIndex((packet) => !isKeyRevocation(packet));
  const merged = new Map<string, Certificate>();
  for (const certificate of groupPackets(start < 0 ? [] : packets.slice(start))) {
    const primary = certificate[0]?.packet;
    if (!isKey(primary)) continue;
    const name = primary.getFingerprint();
    merged.set(name, mergeCertificates(merged.get(name) ?? [], certificate));
  }
  return [...merged.values()].map((certificate) => {
    const key = new (openpgp().PublicKey)(packetListOf(certificate));
    // A delegate's revocation of another key follows that key, and does not revoke the delegate.
    const others = [...merged.values()].filter(
      (other) => other !== certificate && isRevokedByDelegate(other),
    );
    const theirs = others.flatMap(([primary]) => primary?.signatures ?? []);
    const own = revocations.filter(({ issuerKeyID }) => issuerKeyID.equals(key.getKeyID()));
    const isRevoked = own.some(
      (revocation) => !theirs.some((signature) => isSamePacket(signature, revocation)),
    );
    return { key, isRevoked: isRevoked || isRevokedByDelegate(certificate) };
  });
}

async function readSignature(bytes: Buffer): Promise<SignaturePacket> {
  const [signature, ...more] = await readPackets(bytes);
  if (!signature || tagOf(signature) !== TAG.signature || more.length > 0)
    throw new Error('it is not one OpenPGP signature');
  if (!isSignature(signature))
    throw new Error('it is damaged, or its version or algorithm is not supported');
  if (![TYPE.binary, TYPE.text].includes(Number(signature.signatureType)))
    throw new Error('it is not one of a document');
  return signature;
}

async function signingKey(
  { key, isRevoked }: PgpKey,
  id: KeyID,
  date: Date,
): ReturnType<PublicKey['getSigningKey']> {
  try {
    if (isRevoked || key.getSubkeys(id).some((subkey) => subkey.revocationSignatures.length > 0)) {
      throw new Error('it is revoked');
    }
    return await key.getSigningKey(id, date, undefined, policy());
  } catch (cause) {
    const reason = messageOf(cause);
    const fault = FAULTS.find(([sign]) => sign.test(reason))?.[1] ?? `is not valid: ${reason}`;
    throw new Error(`the key ${nameOf(id)} ${fault}`, { cause });
  }
}

async function checkWith(
  signer: PgpKey,
  signature: SignaturePacket,
  payload: Buffer,
  now: number,
): Promise<void> {
  const { issuerKeyID: id, signatureType: type } = signature;
  const made = signature.created?.getTime() ?? 0;
  // The host's clock may be behind the signer's.
  const { keyPacket } = await signingKey(signer, id, new Date(Math.max(now, made)));
  if (made < keyPacket.created.getTime()) throw new Error('it is older than its key');
  if (Number(signature.getExpirationTime()) <= now) throw new Error('it has expired');
  const lines = (): string => payload.toString('latin1').replace(/\r?\n/g, '\r\n');
  const data = new (openpgp().LiteralDataPacket)() as unknown as {
    setBytes(bytes: Buffer, format: number): void;
  };
  data.setBytes(
    Number(type) === TYPE.text ? Buffer.from(lines(), 'latin1') : payload,
    openpgp().enums.literal.binary,
  );
  try {
    await signature.verify(
      keyPacket,
      openpgp().enums.signature.binary,
      data,
      new Date(made),
      true,
      policy(),
    );
  } catch (cause) {
    const reason = messageOf(cause);
    if (/did not match|verification failed/.test(reason))
      throw new Error('it does not match the content', { cause });
    throw new Error(/Insecure/.test(reason) ? `its hash is too weak (${reason})` : reason, {
      cause,
    });
  }
}

/** Throws the reason why a signature is no good. As in git, the key must be valid now. */
export async function checkPgpSignature(
  bytes: Buffer,
  payload: Buffer,
  keys: readonly PgpKey[],
  now: number,
): Promise<void> {
  const signature = await readSignature(bytes);
  let refusal: unknown = new Error(
    `the key ${nameOf(signature.issuerKeyID)} is not an allowed signer`,
  );
  for (const signer of keys.filter(({ key }) => key.getKeys(signature.issuerKeyID).length > 0)) {
    try {
      return await checkWith(signer, signature, payload, now);
    } catch (error) {
      refusal = error;
    }
  }
  throw refusal;
}
