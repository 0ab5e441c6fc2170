import { AnsibleConfig } from '../../playbook/config/config.ts';
import { Keyring, spellings, type KeyringRequest } from '../../playbook/keyring.ts';
import { KedgeError } from '../../values/errors.ts';
import { repr } from '../../values/repr.ts';
import { decodeSource } from '../../values/source-text.ts';
import { encryptVault, isVault, type VaultSecret } from '../../values/vault.ts';
import type { FlagValues } from '../command.ts';
import { vaultRequestFrom } from '../vault-flags.ts';
import { misuse, printWarning } from '../complaints.ts';
import type { FLAGS } from './flags.ts';

export type VaultFlags = FlagValues<typeof FLAGS>;

/** The passwords of one `kedge vault` command. */
export class VaultSession {
  private readonly config = new AnsibleConfig({ cwd: process.cwd(), env: process.env });
  private reader: Keyring | undefined;

  constructor(readonly flags: VaultFlags) {
    this.config.warnings.forEach(printWarning);
  }

  open(stored: Buffer, name: string): { plain: Buffer; text: string; secret: VaultSecret } {
    if (!isVault(stored))
      throw new KedgeError(
        `input is not vault encrypted data. ${name} is not a vault encrypted file`,
      );
    this.reader ??= this.keyring(vaultRequestFrom(this.flags));
    this.reader.secrets();
    try {
      const text = decodeSource(stored, name);
      return { text, ...this.reader.unlock(text) };
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      throw new KedgeError(`${error.message} for ${name}`, { hint: error.hint });
    }
  }

  seal(plain: Buffer, secret: VaultSecret): string {
    const salt = this.config.text('VAULT_ENCRYPT_SALT');
    return encryptVault(plain, secret, salt ? Buffer.from(salt) : undefined);
  }

  /** The password to encrypt with. Among several, `--encrypt-vault-id` chooses. */
  encryptionSecret(): VaultSecret {
    const secrets = this.keyring({ ...vaultRequestFrom(this.flags), confirm: true }).secrets();
    if (secrets.length > 1 && this.wantedLabel() === undefined) {
      const labels = secrets.map(({ label }) => label).join(',');
      misuse(
        `The vault-ids ${labels} are available to encrypt. ` +
          'Specify the vault-id to encrypt with --encrypt-vault-id',
      );
    }
    return this.choose(secrets, this.wantedLabel());
  }

  /** The password that `rekey` changes to. */
  newSecret(): VaultSecret {
    const {
      'new-vault-id': id,
      'new-vault-password-file': file,
      'encrypt-vault-id': label,
    } = this.flags;
    const vaultIds = [id ?? [], file === undefined ? [] : `@${file}`].flat();
    const wanted = vaultIds.length > 0 ? label : this.wantedLabel();
    return this.choose(
      this.keyring({ vaultIds, confirm: true, ignoreConfig: wanted === undefined }).secrets(),
      wanted,
    );
  }

  private wantedLabel(): string | undefined {
    return this.flags['encrypt-vault-id'] ?? this.config.text('DEFAULT_VAULT_ENCRYPT_IDENTITY');
  }

  private choose(secrets: readonly VaultSecret[], wanted: string | undefined): VaultSecret {
    const secret = secrets.find(({ label }) => wanted === undefined || label === wanted);
    if (!secret) {
      const labels = repr(secrets.map(({ label }) => label));
      throw new KedgeError(
        `Did not find a match for --encrypt-vault-id=${wanted} in the known vault-ids ${labels}`,
      );
    }
    const [, clean] = spellings(secret);
    if (clean)
      printWarning(
        'The password file starts with a byte order mark. kedge leaves it out; Ansible would not.',
      );
    return clean ?? secret;
  }

  /** With no source of passwords, it asks for one. */
  private keyring(request: KeyringRequest): Keyring {
    const keyring = new Keyring(this.config, { ...request, warn: printWarning });
    return keyring.sources().length > 0
      ? keyring
      : this.keyring({ ...request, askVaultPass: true });
  }
}
