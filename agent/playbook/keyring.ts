import { isUtf8 } from 'node:buffer';
import type { SopsRequest } from '../host/sops/options.ts';
import { sniffSops } from '../host/sops/sniff.ts';
import { credentialPath } from '../host/systemd-credentials.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { rememberSecret } from '../values/secrets.ts';
import { decodeSource } from '../values/source-text.ts';
import { isVault, openVault, vaultLabel, type VaultSecret } from '../values/vault.ts';
import type { AnsibleConfig } from './config/config.ts';
import { SopsFiles } from './sops-files.ts';
import {
  askPassword,
  parseVaultId,
  readPassword,
  trimPassword,
  type PasswordSource,
} from './vault-passwords.ts';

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

/** Stands before a request for a sops file, where that is kept in place of a vault's text. */
const SOPS_MARK = '$KEDGE_SOPS;1\n';

/**
 * A byte order mark in a password file may or may not have been there when the vault was made, so
 * both are tried.
 */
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

/** A run's vault passwords and age keys. None is read before one is needed. */
export class Keyring {
  /** The last vault or sops file that did not open. `decrypt` tries it again. */
  unopened: { vaultText: string; message: string } | undefined;
  private loaded: VaultSecret[] | undefined;
  private readonly failures: KedgeError[] = [];
  private sops: SopsFiles | undefined;
  private readonly opened = new Map<string, Buffer>();

  constructor(
    readonly config: AnsibleConfig,
    private readonly request: KeyringRequest,
  ) {}

  /** Where the passwords come from, in the order in which they are tried. */
  sources(): PasswordSource[] {
    const { config, request } = this;
    const configured = (name: string): string[] => (request.ignoreConfig ? [] : config.list(name));
    const asks =
      request.askVaultPass || (!request.ignoreConfig && config.bool('DEFAULT_ASK_VAULT_PASS'));
    const credential = request.ignoreConfig
      ? undefined
      : credentialPath('vault-password', config.surroundings.env);
    return [
      ...[...configured('DEFAULT_VAULT_IDENTITY_LIST'), ...request.vaultIds].map(parseVaultId),
      ...configured('DEFAULT_VAULT_PASSWORD_FILE').map((location) => ({
        label: undefined,
        location,
      })),
      ...(credential === undefined ? [] : [{ label: undefined, location: credential }]),
      ...(asks ? [{ label: undefined, location: 'prompt' }] : []),
    ];
  }

  /** Reads every password. It fails only if there are sources and none gives one. */
  secrets(): VaultSecret[] {
    if (!this.loaded) {
      this.loaded = [];
      for (const source of this.sources()) this.add(source, this.loaded);
      if (this.loaded.length > 0) {
        for (const { message } of this.failures)
          this.request.warn?.(`Error getting vault password: ${message}`);
      }
    }
    const [failure] = this.failures;
    if (failure && this.loaded.length === 0)
      throw new KedgeError(failure.message, { hint: failure.hint });
    return this.loaded;
  }

  /** Opens a vault, or what `unopened` holds. */
  decrypt(vaultText: string): Buffer {
    if (vaultText.startsWith(SOPS_MARK))
      return this.openSops(JSON.parse(vaultText.slice(SOPS_MARK.length)) as SopsRequest);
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

  openSops(request: SopsRequest): Buffer {
    try {
      return this.sopsFiles().open(request);
    } catch (error) {
      // `unopened` may be stored, and so must hold neither a key among the options nor a file in
      // the clear.
      if (sniffSops(request.text) && Object.keys(request.options ?? {}).length === 0) {
        this.unopened = {
          vaultText: SOPS_MARK + JSON.stringify(request),
          message: messageOf(error),
        };
      }
      throw error;
    }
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
      throw new KedgeError(error.message, {
        hint: this.failures.map(({ message }) => `${message}.`).join(' '),
      });
    }
  }

  private sopsFiles(): SopsFiles {
    return (this.sops ??= new SopsFiles(this.config));
  }

  /**
   * It may be a vault, an age file, or a sops file that holds the password alone or under
   * `vault_password`.
   */
  private openPasswordFile(stored: Buffer, file: string): Buffer {
    const text = stored.toString();
    if (isVault(stored)) return this.decrypt(text);
    if (/^(age-encryption\.org\/v1\n|\s*-----BEGIN AGE ENCRYPTED FILE-----)/.test(text)) {
      return this.sopsFiles().openAge(stored, file);
    }
    const input = sniffSops(text);
    if (!input) return stored;
    const extract = input === 'binary' ? undefined : '["vault_password"]';
    return this.sopsFiles().open({ text, file, input, output: input, extract });
  }

  private add(source: PasswordSource, secrets: VaultSecret[]): void {
    const label = source.label ?? this.config.text('DEFAULT_VAULT_IDENTITY') ?? 'default';
    try {
      const password = ['prompt', 'prompt_ask_vault_pass'].includes(source.location)
        ? askPassword(source.label, this.request.confirm ?? false)
        : readPassword({ ...source, label }, this.config.surroundings, (stored, path) =>
            this.openPasswordFile(stored, path),
          );
      rememberSecret(password.toString());
      secrets.push({ label, password });
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      this.failures.push(error);
    }
  }
}
