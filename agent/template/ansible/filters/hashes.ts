import { createHash } from 'node:crypto';
import { truthy } from '../../../values/compare.ts';
import { hashPassword } from '../../../values/crypt/hash.ts';
import { KedgeError, messageOf } from '../../../values/errors.ts';
import { repr, str } from '../../../values/repr.ts';
import { rememberSecret } from '../../../values/secrets.ts';
import { decodeBytes } from '../../../values/text.ts';
import { Vaulted, type Value } from '../../../values/value.ts';
import { decryptVault, encryptVault, isVault, type VaultSecret } from '../../../values/vault.ts';
import { asInt, asText, plain, REQUIRED, withParameters, type Filter } from '../../plugin.ts';
import { optional, toBytes, toText } from '../arguments.ts';

/** The namespace of Ansible's UUIDs. */
const NAMESPACE = '361E6D51-FAEC-444A-9079-341386DA8E2E';
const OPENSSL_NAMES = new Map([
  ['blake2b', 'blake2b512'],
  ['blake2s', 'blake2s256'],
]);
const SCHEME_NAMES = new Map([
  ['md5', 'md5_crypt'],
  ['blowfish', 'bcrypt'],
  ['sha256', 'sha256_crypt'],
  ['sha512', 'sha512_crypt'],
]);

/** It prints as its encrypted text, and `to_yaml` writes it as a `!vault` value. */
class WrappedVault extends Vaulted {
  override str(): string {
    return this.ciphertext;
  }
  override repr(): string {
    return repr(this.ciphertext);
  }
  override simplify(): Value {
    return this.ciphertext;
  }
}

function hexDigest(value: Value, name: string): string {
  const algorithm = OPENSSL_NAMES.get(name) ?? name.toLowerCase().replace('_', '-');
  const bytes = toBytes(value);
  try {
    return createHash(algorithm).update(bytes).digest('hex');
  } catch (cause) {
    throw new KedgeError(`unsupported hash type ${name}`, { cause });
  }
}

function secretOf(given: { secret: Value; vault_id: Value; vaultid: Value }): VaultSecret {
  const password = toBytes(asText(given.secret, 'Secret passed'));
  return { label: str(given.vaultid ?? given.vault_id), password };
}

const whole = (value: Value): number =>
  typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : asInt(value);

export const filters: Record<string, Filter> = {
  hash: withParameters({ hashtype: 'sha1' }, (value, { hashtype }) =>
    hexDigest(value, str(hashtype)),
  ),
  md5: plain((value) => hexDigest(value, 'md5')),
  sha1: plain((value) => hexDigest(value, 'sha1')),
  checksum: plain((value) => hexDigest(value, 'sha1')),

  to_uuid: withParameters({ namespace: NAMESPACE }, (value, { namespace }) => {
    const space = str(namespace).replace(/urn:|uuid:|[{}-]/g, '');
    if (!/^[\da-f]{32}$/i.test(space))
      throw new KedgeError(`Invalid value '${str(namespace)}' for 'namespace'`);
    const bytes = createHash('sha1').update(space, 'hex').update(toBytes(value)).digest();
    bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x50, 6);
    bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
    return bytes.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  }),

  password_hash: withParameters(
    { hashtype: 'sha512', salt: null, salt_size: null, rounds: null, ident: null },
    (value, given) => {
      const scheme = SCHEME_NAMES.get(str(given.hashtype)) ?? str(given.hashtype);
      return hashPassword(
        scheme,
        Buffer.isBuffer(value) ? toText(value) : asText(value, 'the password'),
        {
          salt: optional(given.salt, toText),
          saltSize: optional(given.salt_size, whole),
          rounds: optional(given.rounds, whole),
          ident: optional(given.ident, str),
        },
      );
    },
  ),

  vault: withParameters(
    { secret: REQUIRED, salt: null, vault_id: 'filter_default', wrap_object: false, vaultid: null },
    (value, given) => {
      const text = asText(value, 'the text to encrypt');
      const encrypted = encryptVault(toBytes(text), secretOf(given), optional(given.salt, toBytes));
      return truthy(given.wrap_object) ? new WrappedVault(encrypted) : encrypted;
    },
  ),

  unvault: withParameters(
    { secret: REQUIRED, vault_id: 'filter_default', vaultid: null },
    (value, given) => {
      const text = value instanceof Vaulted ? value.ciphertext : asText(value, 'the vault');
      const secret = secretOf(given);
      if (!isVault(text)) return text;
      try {
        const decrypted = decodeBytes(decryptVault(text, [secret]));
        rememberSecret(decrypted);
        return decrypted;
      } catch (cause) {
        throw new KedgeError(`Unable to decrypt: ${messageOf(cause)}`, { cause });
      }
    },
  ),
};
