import type { Flags } from '../command.ts';
import { VAULT_FLAGS } from '../vault-flags.ts';

export const FLAGS = {
  ...VAULT_FLAGS,
  output: {
    type: 'string',
    value: 'FILE',
    help: 'encrypt, decrypt, encrypt_string: write here; - is standard output.',
  },
  'encrypt-vault-id': {
    type: 'string',
    value: 'ID',
    help: 'The id to encrypt with, where there are several.',
  },
  'new-vault-id': {
    type: 'string',
    value: 'ID',
    help: 'rekey: the new password, as --vault-id takes it.',
  },
  'new-vault-password-file': {
    type: 'string',
    value: 'FILE',
    help: 'rekey: the file that holds the new password.',
  },
  name: {
    type: 'list',
    short: 'n',
    value: 'NAME',
    help: "encrypt_string: a string's variable name; once for each.",
  },
  'stdin-name': {
    type: 'string',
    value: 'NAME',
    help: 'encrypt_string: the variable name for standard input.',
  },
  prompt: { type: 'boolean', short: 'p', help: 'encrypt_string: ask for the name and the string.' },
  'show-input': { type: 'boolean', help: 'encrypt_string: show the string as it is typed.' },
  verbose: { type: 'count', short: 'v', help: 'Accepted, as ansible-vault accepts it.' },
} as const satisfies Flags;
