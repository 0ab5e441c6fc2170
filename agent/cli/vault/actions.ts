import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { lstatOf, statOf } from '../../host/files.ts';
import { ask, hasTerminal } from '../../host/prompt.ts';
import { KedgeError } from '../../values/errors.ts';
import { encodeText } from '../../values/text.ts';
import { isVault, vaultLabel } from '../../values/vault.ts';
import { misuse, printWarning } from '../complaints.ts';
import { editText } from './editor.ts';
import { readInput, STREAM, writeOutput } from './files.ts';
import type { VaultFlags, VaultSession } from './session.ts';

export interface Action {
  /** The flags that it takes, besides those for passwords. */
  readonly flags: readonly (keyof VaultFlags)[];
  run(session: VaultSession, operands: string[]): Promise<void> | void;
}

const YAML_INDENT = ' '.repeat(10);

function tell(message: string): void {
  if (process.stdout.isTTY) process.stderr.write(`${message}\n`);
}

function needFiles(names: string[]): string[] {
  return names.length > 0 ? names : misuse('Vault requires at least one filename as a parameter');
}

function readAll({ flags }: VaultSession, operands: string[]): [string, Buffer][] {
  if (flags.output !== undefined && operands.length > 1) {
    misuse('At most one input file may be used with the --output option');
  }
  if (operands.length === 0 && hasTerminal())
    process.stderr.write('Reading from standard input; end with Ctrl-D.\n');
  return (operands.length > 0 ? operands : [STREAM]).map((name) => [name, readInput(name)]);
}

// Each action works out every file's new content before it writes any, so that a bad file leaves
// all as they were.
export const ACTIONS: Readonly<Record<string, Action>> = {
  create: {
    flags: ['encrypt-vault-id'],
    async run(session, operands) {
      const [name] = operands;
      if (name === undefined || operands.length > 1)
        misuse('ansible-vault create can take only one filename argument');
      if (lstatOf(name)) throw new KedgeError(`${name} exists, please use 'edit' instead`);
      const secret = session.encryptionSecret();
      if (!statOf(dirname(name))) printWarning(`${dirname(name)} does not exist, creating...`);
      mkdirSync(dirname(name), { recursive: true });
      await writeOutput(name, Buffer.from(session.seal(editText(name, Buffer.alloc(0)), secret)));
    },
  },
  decrypt: {
    flags: ['output'],
    async run(session, operands) {
      const opened = readAll(session, operands).map(([name, stored]) => ({
        name,
        ...session.open(stored, name),
      }));
      for (const { name, plain } of opened) await writeOutput(session.flags.output ?? name, plain);
      tell('Decryption successful');
    },
  },
  edit: {
    flags: ['encrypt-vault-id'],
    async run(session, operands) {
      for (const name of needFiles(operands)) {
        const { plain, text, secret } = session.open(readInput(name), name);
        const rekeys = session.flags['encrypt-vault-id'] !== undefined;
        const sealer = rekeys
          ? session.encryptionSecret()
          : { ...secret, label: vaultLabel(text) ?? 'default' };
        const edited = editText(name, plain);
        if (rekeys || !edited.equals(plain))
          await writeOutput(name, Buffer.from(session.seal(edited, sealer)), true);
      }
    },
  },
  view: {
    flags: [],
    run(session, operands) {
      for (const name of needFiles(operands)) {
        const { plain } = session.open(readInput(name), name);
        process.stdout.write(plain);
        if (plain.toString('latin1', plain.length - 1) !== '\n') process.stdout.write('\n');
      }
    },
  },
  encrypt: {
    flags: ['output', 'encrypt-vault-id'],
    async run(session, operands) {
      const secret = session.encryptionSecret();
      const inputs = readAll(session, operands);
      for (const [name, plain] of inputs)
        if (isVault(plain)) throw new KedgeError(`input is already encrypted: ${name}`);
      for (const [name, plain] of inputs) {
        await writeOutput(session.flags.output ?? name, Buffer.from(session.seal(plain, secret)));
      }
      tell('Encryption successful');
    },
  },
  encrypt_string: {
    flags: ['output', 'encrypt-vault-id', 'name', 'stdin-name', 'prompt', 'show-input'],
    async run(session, operands) {
      const secret = session.encryptionSecret();
      const entries = stringsToEncrypt(session.flags, operands).map(([name, plain]) => {
        if (plain.length === 0) misuse('The plaintext provided was empty, not encrypting');
        return (
          `${name ? `${name}: ` : ''}!vault ` +
          `|\n${session.seal(plain, secret).replace(/^(?=.)/gm, YAML_INDENT)}`
        );
      });
      tell('Encryption successful');
      await writeOutput(session.flags.output ?? STREAM, Buffer.from(entries.join('')));
    },
  },
  rekey: {
    flags: ['encrypt-vault-id', 'new-vault-id', 'new-vault-password-file'],
    async run(session, operands) {
      const opened = needFiles(operands).map((name) => ({
        name,
        ...session.open(readInput(name), name),
      }));
      const secret = session.newSecret();
      for (const { name, plain } of opened)
        await writeOutput(name, Buffer.from(session.seal(plain, secret)), true);
      process.stderr.write('Rekey successful\n');
    },
  },
};

/** Each with its variable's name, if it has one. */
function stringsToEncrypt(flags: VaultFlags, operands: string[]): [string | undefined, Buffer][] {
  const readsInput = operands.includes(STREAM) || flags['stdin-name'] !== undefined;
  if (flags.prompt && readsInput)
    misuse('The --prompt option is not supported if also reading input from stdin');
  const given = operands.filter((operand) => operand !== STREAM);
  const strings = given.map((text, at): [string | undefined, Buffer] => [
    flags.name[at],
    encodeText(text),
  ]);
  const spareName = flags.name[given.length];
  if (flags.prompt) {
    const name = spareName ?? ask('Variable name (enter for no name): ', { echo: true });
    const echo = flags['show-input'];
    strings.unshift([
      name,
      encodeText(ask(`String to encrypt${echo ? '' : ' (hidden)'}: `, { echo })),
    ]);
  } else if (readsInput || given.length === 0) {
    if (hasTerminal())
      process.stderr.write(
        'Reading the string from standard input; end with Ctrl-D, twice after text.\n',
      );
    strings.unshift([flags['stdin-name'] ?? spareName, readInput(STREAM)]);
  }
  return strings;
}
