import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { KEY_TYPE, publicKeyOf, signingKey } from '../../fleet/signing.ts';
import { syncTree } from '../../host/durable.ts';
import { lstatOf } from '../../host/files.ts';
import { loadAgeKeys, newKeyFile, type Recipient } from '../../host/sops/age.ts';
import { findKeySources, usualKeyFile } from '../../host/sops/identities.ts';
import { environmentFor } from '../../host/sops/open.ts';
import { AnsibleConfig } from '../../playbook/config/config.ts';
import { configuredSopsOptions } from '../../playbook/sops-files.ts';
import type { Settings } from '../../settings/settings.ts';
import { readStatus } from '../../state/status.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { misuse, printWarning } from '../complaints.ts';
import { hostSettings, STATE_FLAG } from '../host-settings.ts';

async function findRecipients(): Promise<{ recipients: Recipient[]; faults: string[] }> {
  const config = new AnsibleConfig({ cwd: process.cwd(), env: process.env });
  const found = findKeySources(environmentFor(configuredSopsOptions(config), process.env), {
    withUserKeys: false,
  });
  const { recipients, faults } = await loadAgeKeys(found.sources);
  return { recipients, faults: [...found.faults, ...faults] };
}

async function createKeyFile(): Promise<void> {
  const path = usualKeyFile(process.env);
  if (lstatOf(path)) return;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeFileSync(path, await newKeyFile(), { mode: 0o600, flag: 'wx' });
  syncTree(path);
  process.stderr.write(`A new key is in ${path}\n`);
}

function printReportKey(settings: Settings): number {
  const key = publicKeyOf(signingKey(settings)).toString('base64');
  process.stdout.write(`${readStatus(settings).name} ${KEY_TYPE} ${key}\n`);
  return EXIT.ok;
}

export default defineCommand({
  summary:
    "Print this host's age recipient, for which sops encrypts its secrets, " +
    'or the key of its reports.',
  operands: '',
  flags: {
    reports: {
      type: 'boolean',
      help: "Print the key that signs this host's reports instead, as a line for report_keys.",
    },
    ...STATE_FLAG,
    all: { type: 'boolean', help: 'List every key that opens files here, and where it is kept.' },
    create: { type: 'boolean', help: 'Make a key file, even though the host has an SSH key.' },
  },
  examples: [
    [
      'kedge identity',
      'Prints the recipient. A host with no SSH key and no key file gets a key file first.',
    ],
    [
      'sops encrypt --age "$(ssh root@web1 kedge identity)" -i host_vars/web1.sops.yml',
      'Encrypts a file for one host.',
    ],
  ],
  async run(flags, operands) {
    if (operands.length > 0) misuse(`'${operands[0]}' is not an option of kedge identity`);
    if (flags.reports) return printReportKey(hostSettings(flags));
    let found = await findRecipients();
    if (flags.create || found.recipients.length + found.faults.length === 0) {
      await createKeyFile();
      found = await findRecipients();
    }
    const { recipients, faults } = found;
    if (recipients.length === 0) {
      const hint =
        'Run this as the user that the agent runs as. ' +
        'With --create, this user gets a key of its own.';
      throw new KedgeError(`This host has no key that can be used. ${faults.join(' ')}`, { hint });
    }
    for (const fault of faults) printWarning(fault);
    const lines = flags.all
      ? recipients.map(({ text, origin }) => `${text}\t${origin}`)
      : [recipients[0]?.text];
    process.stdout.write(`${lines.join('\n')}\n`);
    return EXIT.ok;
  },
});
