import { truthy } from '../../values/compare.ts';
import { EXIT } from '../../values/errors.ts';
import { suggest } from '../../values/suggest.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';
import { ACTIONS } from '../vault/actions.ts';
import { FLAGS } from '../vault/flags.ts';
import { VaultSession } from '../vault/session.ts';

const NAMES = Object.keys(ACTIONS);

export default defineCommand({
  summary: 'Encrypt, decrypt and edit vault files and values, as ansible-vault does.',
  operands: `{${NAMES.join(',')}} [FILE...]`,
  flags: FLAGS,
  examples: [
    [
      'kedge vault encrypt --vault-password-file ~/.vault group_vars/all/secrets.yml',
      'Encrypts a file in place.',
    ],
    [
      'kedge vault edit --vault-id prod@prompt secrets.yml',
      'Asks for the password, and opens $EDITOR.',
    ],
    [
      'kedge vault encrypt_string --name db_password --prompt',
      'Prints a !vault value to paste into a YAML file.',
    ],
    ['kedge vault rekey --new-vault-password-file new secrets.yml', 'Changes the password.'],
  ],
  async run(flags, [name = '', ...operands]) {
    const action = NAMES.includes(name) ? ACTIONS[name] : undefined;
    if (!action)
      throw new UsageError(
        `vault needs one of these actions: ${NAMES.join(', ')}`,
        suggest(name, NAMES),
      );
    for (const flag of Object.values(ACTIONS).flatMap((other) => other.flags)) {
      if (!action.flags.includes(flag) && truthy(flags[flag] ?? null)) {
        throw new UsageError(`unrecognized arguments: --${flag} is not a flag of vault ${name}`);
      }
    }
    if (flags['new-vault-id'] !== undefined && flags['new-vault-password-file'] !== undefined) {
      throw new UsageError(
        'argument --new-vault-password-file: not allowed with argument --new-vault-id',
      );
    }
    await action.run(new VaultSession(flags), operands);
    return EXIT.ok;
  },
});
