import { isUtf8 } from 'node:buffer';
import { KedgeError, messageOf } from '../values/errors.ts';
import { rememberSecret } from '../values/secrets.ts';
import { decodeSource } from '../values/source-text.ts';
import { openVault, vaultLabel, type VaultSecret } from '../values/vault.ts';
import type { AnsibleConfig } from './config/config.ts';
import { askPassword, parseVaultId, readPassword, trimPassword, type PasswordSource } from './vault-passwords.ts';

export interface KeyringRequest {
  /** Each as `--vault-id` takes it. */
  vaultIds: readonly string[];
  askVaultPass?: boolean;
  /** The passwords are for something new, so a prompt asks twice. */
  confirm?: boolean;
  /** Leave out the passwords that ansible.cfg and the environment name. */
  ignoreConfig?: boolean;
  /** Told of a source that fails while others work. */
  warn?(message: string): void;
}

/** A byte order mark in a password file may or may not have been there when the vault was made, so both are tried. */
export function spellings(secret: VaultSecret): VaultSecret[] {
  if (!/^(efbbbf|fffe|feff)/.test(secret.password.toString('hex', 0, 3))) return [secret];
  const text = secret.password.toString('latin1');
  // Trimming took the last byte of a big-endian newline.
  const whole = text.startsWith('\xfe\xff') && text.length % 2 === 1 ? `${text}\n` : text;
  try {
    const decoded = decodeSource(Buffer.from(whole, 'latin1'), 'the vault password');
    return [secret, { label: secret.label, password: trimPassword(Buffer.from(decoded)) }];
  } catch {
    return [secret];
  }
}

/** A run's vault passwords. None is read before one is needed. */
export class Keyring {
  /** The last vault that did not open. */
  unopened: { vaultText: string; message: string } | undefined;
  private loaded: VaultSecret[] | undefined;
  private readonly failures: KedgeError[] = [];
  private readonly opened = new Map<string, Buffer>();

  constructor(
    readonly config: AnsibleConfig,
    private readonly request: KeyringRequest,
  ) {}

  /** Where the passwords come from, in the order in which they are tried. */
  sources(): PasswordSource[] {
    const { config, request } = this;
    const configured = (name: string): string[] => (request.ignoreConfig ? [] : config.list(name));
    const asks = request.askVaultPass || (!request.ignoreConfig && config.bool('DEFAULT_ASK_VAULT_PASS'));
    return [
      ...[...configured('DEFAULT_VAULT_IDENTITY_LIST'), ...request.vaultIds].map(parseVaultId),
      ...configured('DEFAULT_VAULT_PASSWORD_FILE').map((location) => ({ label: undefined, location })),
      ...(asks ? [{ label: undefined, location: 'prompt' }] : []),
    ];
  }

  /** Reads every password. It fails only if there are sources and none gives one. */
  secrets(): VaultSecret[] {
    if (!this.loaded) {
      this.loaded = [];
      for (const source of this.sources()) this.add(source, this.loaded);
      if (this.loaded.length > 0) {
        for (const { message } of this.failures) this.request.warn?.(`Error getting vault password: ${message}`);
      }
    }
    const [failure] = this.failures;
    if (failure && this.loaded.length === 0) throw new KedgeError(failure.message, { hint: failure.hint });
    return this.loaded;
  }

  decrypt(vaultText: string): Buffer {
    let plain = this.opened.get(vaultText);
    if (!plain) {
      try {
        plain = this.unlock(vaultText).plain;
      } catch (error) {
        this.unopened = { vaultText, message: messageOf(error) };
        throw error;
      }
      if (isUtf8(plain)) rememberSecret(plain.toString());
      this.opened.set(vaultText, plain);
    }
    return plain;
  }

  /** Opens a vault, and says which password did. */
  unlock(vaultText: string): { plain: Buffer; secret: VaultSecret } {
    const secrets = this.secrets();
    const label = vaultLabel(vaultText) ?? this.config.text('DEFAULT_VAULT_IDENTITY');
    const allowed = this.config.bool('DEFAULT_VAULT_ID_MATCH')
      ? secrets.filter((each) => each.label === label)
      : secrets;
    if (allowed.length === 0 && secrets.length > 0) {
      throw new KedgeError('Decryption failed (no vault secrets were found that could decrypt)', {
        hint: `vault_id_match is set, and no password has the id '${label}'.`,
      });
    }
    try {
      return openVault(vaultText, allowed.flatMap(spellings));
    } catch (error) {
      if (!(error instanceof KedgeError) || this.failures.length === 0) throw error;
      throw new KedgeError(error.message, { hint: this.failures.map(({ message }) => `${message}.`).join(' ') });
    }
  }

  private add(source: PasswordSource, secrets: VaultSecret[]): void {
    const label = source.label ?? this.config.text('DEFAULT_VAULT_IDENTITY') ?? 'default';
    try {
      const password = ['prompt', 'prompt_ask_vault_pass'].includes(source.location)
        ? askPassword(source.label, this.request.confirm ?? false)
        : readPassword({ ...source, label }, this.config.surroundings, (text) => this.decrypt(text));
      rememberSecret(password.toString());
      secrets.push({ label, password });
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      this.failures.push(error);
    }
  }
}
