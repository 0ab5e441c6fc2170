import { loadConfig } from '../../playbook/config/config.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';
import { GALAXY_FLAGS } from '../galaxy/flags.ts';
import { installCommand } from '../galaxy/install.ts';
import { listCommand } from '../galaxy/list.ts';

export default defineCommand({
  summary: 'Install or list roles and collections, as ansible-galaxy does.',
  operands: '[role|collection] install|list [NAME...]',
  flags: GALAXY_FLAGS,
  examples: [
    [
      'kedge galaxy install -r requirements.yml',
      'Installs the roles and collections that the file lists.',
    ],
    [
      'kedge galaxy role install git+https://git.example.com/web.git,v2',
      'Installs a role from a tag in git.',
    ],
    ['kedge galaxy collection list', 'Shows the installed collections.'],
  ],
  run(flags, operands) {
    const kind = operands[0] === 'role' || operands[0] === 'collection' ? operands[0] : undefined;
    const [action, ...names] = operands.slice(kind ? 1 : 0);
    const call = {
      kind,
      names,
      flags,
      config: loadConfig({ cwd: process.cwd(), env: process.env }),
    } as const;
    if (action === 'install') return installCommand(call);
    if (action === 'list') return listCommand(call);
    const fault =
      action === undefined ? 'an action is needed' : `the action '${action}' is not supported`;
    throw new UsageError(fault, 'The actions are install and list.');
  },
});
