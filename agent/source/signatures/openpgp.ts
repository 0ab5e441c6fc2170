// Which OpenPGP keys may sign, and whether one of them did.
import { createHash } from 'node:crypto';
import { parsePackets } from '../../values/openpgp.ts';
import { withLength } from './bytes.ts';
import { isSignedBy, NOTE, parseSignature, TAG, VERSION, type Signature } from './openpgp-packets.ts';

/** A primary key or a subkey, with what its owner's signatures say of it. */
export interface PgpKey {
  readonly body: Buffer;
  readonly primary: PgpKey | undefined;
  /** The newest signature by which the primary key vouches for it. */
  binding?: Signature;
  isRevoked?: boolean;
}

const TYPE = { binary: 0x00, text: 0x01, keyRevocation: 0x20, subkeyRevocation: 0x28 };
/** Certifications of a user id, a subkey's binding, and a signature of the key alone. */
const BINDING_TYPES = [0x10, 0x11, 0x12, 0x13, 0x18, 0x1f];
const MAY_SIGN = 0x02;

function hashedKey(body: Buffer): Buffer {
  return Buffer.concat([Buffer.of(0x99), withLength(body, 2)]);
}

function keyId({ body }: PgpKey): string {
  return createHash('sha1').update(hashedKey(body)).digest('hex').slice(-16).toUpperCase();
}

function seconds(signature: Signature | undefined, note: number): number {
  return signature?.notes.get(note)?.readUInt32BE() ?? 0;
}

/** `subject` is what stands between the primary key and the signature: a user id, a subkey, or nothing. */
function applySelfSignature(key: PgpKey, subject: Buffer, signature: Signature): void {
  const primary = key.primary ?? key;
  const isOfPrimary = signature.type === TYPE.keyRevocation;
  const data = Buffer.concat([hashedKey(primary.body), ...(isOfPrimary ? [] : [subject])]);
  if (!isSignedBy(primary.body, signature, data)) return;
  if (isOfPrimary) primary.isRevoked = true;
  else if (signature.type === TYPE.subkeyRevocation) key.isRevoked = true;
  else if (BINDING_TYPES.includes(signature.type)) {
    if (seconds(signature, NOTE.created) >= seconds(key.binding, NOTE.created)) key.binding = signature;
  }
}

/** Reads what `gpg --export` writes. A key that is there twice counts once, with all that either copy says. */
export function parsePgpKeys(bytes: Buffer): PgpKey[] {
  const keys: PgpKey[] = [];
  let key: PgpKey | undefined;
  let subject: Buffer = Buffer.alloc(0);
  for (const { tag, body } of parsePackets(bytes)) {
    if (tag === TAG.key || (tag === TAG.subkey && key)) {
      const primary = tag === TAG.key ? undefined : (key?.primary ?? key);
      key = keys.find((known) => known.body.equals(body) && known.primary === primary) ?? { body, primary };
      if (body[0] !== VERSION) key = undefined;
      else if (!keys.includes(key)) keys.push(key);
      subject = primary ? hashedKey(body) : Buffer.alloc(0);
    } else if (tag === TAG.user || tag === TAG.attribute) {
      subject = Buffer.concat([Buffer.of(tag === TAG.user ? 0xb4 : 0xd1), withLength(body, 4)]);
    } else if (tag === TAG.signature && key && body[0] === VERSION) {
      applySelfSignature(key, subject, parseSignature(body));
    }
  }
  return keys;
}

function hasExpired(createdSeconds: number, lifetimeSeconds: number, now: number): boolean {
  return lifetimeSeconds > 0 && (createdSeconds + lifetimeSeconds) * 1000 <= now;
}

function faultOf(key: PgpKey, now: number): string | undefined {
  if (key.isRevoked) return 'is revoked';
  if (!key.binding) return "lacks its owner's signature";
  if (hasExpired(key.body.readUInt32BE(1), seconds(key.binding, NOTE.keyLifetime), now)) return 'has expired';
  return key.primary && faultOf(key.primary, now);
}

/** Throws the reason why a signature is no good. As in git, the key must be valid now. */
export function checkPgpSignature(bytes: Buffer, payload: Buffer, keys: readonly PgpKey[], now: number): void {
  const [packet, ...more] = parsePackets(bytes);
  if (packet?.tag !== TAG.signature || more.length > 0) throw new Error('it is not one OpenPGP signature');
  const signature = parseSignature(packet.body);
  if (signature.type !== TYPE.binary && signature.type !== TYPE.text) throw new Error('it is not one of a document');
  if (signature.hash === undefined || signature.hash === 'sha1') throw new Error('its hash is too weak, or unknown');
  const lines = (): string => payload.toString('latin1').replace(/\r?\n/g, '\r\n');
  const data = signature.type === TYPE.text ? Buffer.from(lines(), 'latin1') : payload;
  const key = keys.find(({ body }) => isSignedBy(body, signature, data));
  if (!key) {
    const named = keys.find((known) => keyId(known) === signature.issuer);
    if (!named) throw new Error(`the key ${signature.issuer} is not an allowed signer`);
    const isKnown = isSignedBy(named.body, signature, data) !== undefined;
    throw new Error(isKnown ? 'it does not match the content' : "its key's algorithm is not supported");
  }
  const maySign = (key.binding?.notes.get(NOTE.keyFlags)?.[0] ?? MAY_SIGN) & MAY_SIGN;
  const fault = faultOf(key, now) ?? (maySign ? undefined : 'is not for signing');
  if (fault !== undefined) throw new Error(`the key ${keyId(key)} ${fault}`);
  if (hasExpired(seconds(signature, NOTE.created), seconds(signature, NOTE.lifetime), now)) {
    throw new Error('it has expired');
  }
}
