import type { Flags, FlagValues } from './command.ts';

/** How every command that reads vaults is given their passwords. */
export const VAULT_FLAGS = {
  'vault-id': {
    type: 'list',
    value: '[ID@]SOURCE',
    help: 'A vault password: a file, a script, or "prompt".',
  },
  'vault-password-file': {
    type: 'list',
    aliases: ['vault-pass-file'],
    value: 'FILE',
    help: 'A file that holds a vault password, or a script that prints it.',
  },
  'ask-vault-password': {
    type: 'boolean',
    short: 'J',
    aliases: ['ask-vault-pass'],
    help: 'Ask for the vault password.',
  },
} as const satisfies Flags;

export function vaultRequestFrom(flags: FlagValues<typeof VAULT_FLAGS>): {
  vaultIds: string[];
  askVaultPass: boolean;
} {
  // The empty label keeps an @ in a file's name from being read as the end of one.
  const files = flags['vault-password-file'].map((file) => `@${file}`);
  return { vaultIds: [...flags['vault-id'], ...files], askVaultPass: flags['ask-vault-password'] };
}
