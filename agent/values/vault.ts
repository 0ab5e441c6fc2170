import { createCipheriv, createHmac, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { KedgeError } from './errors.ts';

export interface VaultSecret {
  /** The vault id. Text that is encrypted under `default` names none. */
  readonly label: string;
  readonly password: Buffer;
}

export class VaultError extends KedgeError {}

const MARK = '$ANSIBLE_VAULT';
/** The mark's, a byte order mark's, and that of big-endian UTF-16. */
const FIRST_BYTES = [MARK.charCodeAt(0), 0xef, 0xff, 0xfe, 0];
const KEY_ROUNDS = 10_000;
const BLOCK = 16;
const DAMAGED = { hint: 'The encrypted text is damaged. Restore it, or encrypt the secret again.' };

/** Also for a file that was saved with a byte order mark, or as UTF-16. */
export function isVault(data: string | Buffer): boolean {
  if (typeof data !== 'string' && !FIRST_BYTES.includes(data[0] ?? -1)) return false;
  const start =
    typeof data === 'string'
      ? data.slice(0, 20)
      : data.toString('latin1', 0, 32).replaceAll('\0', '');
  return start.replace(/^(?:\ufeff|\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '').startsWith(MARK);
}

/** The vault id in the header of format 1.2. */
export function vaultLabel(text: string): string | undefined {
  return splitEnvelope(text).header[3];
}

function splitEnvelope(text: string): { header: string[]; body: string } {
  const [first = '', ...lines] = text.trim().split(/\r\n?|\n/);
  return {
    header: first.split(';').map((part) => part.trim()),
    body: lines.join('').replace(/\s+/g, ''),
  };
}

function fromHex(text: string): Buffer {
  const bytes = Buffer.from(text, 'hex');
  if (bytes.length * 2 === text.length) return bytes;
  const problem = text.length % 2 ? 'Odd-length string' : 'Non-hexadecimal digit found';
  throw new VaultError(`Vault format unhexlify error: ${problem}`, DAMAGED);
}

interface Keys {
  /** Counter mode encrypts and decrypts alike. */
  crypt(data: Buffer): Buffer;
  sign(data: Buffer): Buffer;
}

function deriveKeys(password: Buffer, salt: Buffer): Keys {
  const keys = pbkdf2Sync(password, salt, KEY_ROUNDS, 80, 'sha256');
  return {
    crypt: (data) =>
      createCipheriv('aes-256-ctr', keys.subarray(0, 32), keys.subarray(64)).update(data),
    sign: (data) => createHmac('sha256', keys.subarray(32, 64)).update(data).digest(),
  };
}

/**
 * Decrypts format 1.1 or 1.2, and says which secret did it. The secret that the header names is
 * tried first.
 */
export function openVault(
  text: string,
  secrets: readonly VaultSecret[],
): { plain: Buffer; secret: VaultSecret } {
  const { header, body } = splitEnvelope(text);
  const [mark, , cipher, label] = header;
  if (mark !== MARK) throw new VaultError('input is not vault encrypted data');
  if (cipher !== 'AES256')
    throw new VaultError(`${cipher ?? 'The'} cipher could not be found`, DAMAGED);
  if (secrets.length === 0) {
    const hint = 'Give the password with --vault-password-file, --vault-id or --ask-vault-pass.';
    throw new VaultError('Attempting to decrypt but no vault secrets found', { hint });
  }
  const [salt, signature, encrypted] = fromHex(body).toString('latin1').split('\n', 3).map(fromHex);
  if (!salt || signature?.length !== 32 || !encrypted)
    throw new VaultError('Vault vaulttext format error', DAMAGED);
  for (const secret of secrets.toSorted(
    (a, b) => Number(b.label === label) - Number(a.label === label),
  )) {
    const keys = deriveKeys(secret.password, salt);
    if (!timingSafeEqual(keys.sign(encrypted), signature)) continue;
    const padded = keys.crypt(encrypted);
    return { plain: padded.subarray(0, padded.length - (padded.at(-1) ?? 0)), secret };
  }
  throw new VaultError('Decryption failed (no vault secrets were found that could decrypt)', {
    hint: label ? `It was encrypted with the vault id '${label}'.` : 'Check the vault password.',
  });
}

export function decryptVault(text: string, secrets: readonly VaultSecret[]): Buffer {
  return openVault(text, secrets).plain;
}

export function encryptVault(
  plain: Buffer,
  secret: VaultSecret,
  salt: Buffer = randomBytes(32),
): string {
  const keys = deriveKeys(secret.password, salt);
  const padding = BLOCK - (plain.length % BLOCK);
  const encrypted = keys.crypt(Buffer.concat([plain, Buffer.alloc(padding, padding)]));
  const inner = [salt, keys.sign(encrypted), encrypted]
    .map((part) => part.toString('hex'))
    .join('\n');
  const labelled = secret.label !== '' && secret.label !== 'default';
  const header = labelled ? `${MARK};1.2;AES256;${secret.label}` : `${MARK};1.1;AES256`;
  return `${header}\n${Buffer.from(inner)
    .toString('hex')
    .replace(/.{1,80}/g, '$&\n')}`;
}
