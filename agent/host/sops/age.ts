// age, through its library. That is asynchronous, so a run calls this file in a thread: see
// age-thread.ts.
import { bech32 } from '@scure/base';
import { armor, Decrypter, generateX25519Identity, identityToRecipient } from 'age-encryption';
import { messageOf } from '../../values/errors.ts';
import { parseSshPrivateKey } from '../ssh-private-key.ts';
import { sshIdentity, x25519SecretOf } from './age-ssh.ts';
import type { KeySource } from './identities.ts';

export interface Recipient {
  readonly text: string;
  readonly origin: string;
}

export interface AgeKeys {
  readonly decrypter: Decrypter;
  readonly recipients: Recipient[];
  /** A sentence for each source that cannot be used. */
  readonly faults: string[];
}

async function addKeys(
  { text, origin }: KeySource,
  { decrypter, recipients }: AgeKeys,
): Promise<void> {
  const addNative = async (identity: string): Promise<void> => {
    // The library's own message would quote the key.
    const recipient = await identityToRecipient(identity).catch(() =>
      Promise.reject(new Error('a key in it is damaged')),
    );
    decrypter.addIdentity(identity);
    recipients.push({ text: recipient, origin });
  };
  if (text.includes('PRIVATE KEY-----')) {
    const ssh = parseSshPrivateKey(text);
    decrypter.addIdentity(sshIdentity(ssh));
    if (ssh.type === 'ssh-rsa')
      recipients.push({ text: `ssh-rsa ${ssh.publicKey.toString('base64')}`, origin });
    else
      await addNative(bech32.encodeFromBytes('AGE-SECRET-KEY-', x25519SecretOf(ssh)).toUpperCase());
    return;
  }
  const identities = text.replace(/^\s*#.*/gm, '').match(/\bAGE-SECRET-KEY-\S+/g);
  if (!identities)
    throw new Error(
      'it holds no AGE-SECRET-KEY line. Keys of plugins, or under a passphrase, need sops',
    );
  for (const identity of identities) await addNative(identity);
}

export async function loadAgeKeys(sources: readonly KeySource[]): Promise<AgeKeys> {
  const keys: AgeKeys = { decrypter: new Decrypter(), recipients: [], faults: [] };
  for (const source of sources) {
    await addKeys(source, keys).catch((error) =>
      keys.faults.push(`${source.origin} is not used: ${messageOf(error)}.`),
    );
  }
  return keys;
}

/** Undefined if the file is for none of these keys. */
export async function decryptAge(
  { decrypter }: AgeKeys,
  file: Uint8Array,
): Promise<Uint8Array | undefined> {
  const text = Buffer.from(file).toString('latin1');
  try {
    return await decrypter.decrypt(/^\s*-----BEGIN/.test(text) ? armor.decode(text) : file);
  } catch (error) {
    if (messageOf(error).startsWith('no identity matched')) return undefined;
    throw error;
  }
}

/** The text of a new key file, as age-keygen writes it. */
export async function newKeyFile(): Promise<string> {
  const identity = await generateX25519Identity();
  return (
    `# created: ${new Date().toISOString()}\n# public key: ` +
    `${await identityToRecipient(identity)}\n${identity}\n`
  );
}
