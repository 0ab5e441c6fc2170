import { runSite } from '../../engine/run.ts';
import { loadSite } from '../../engine/site.ts';
import { openFolderCache } from '../../host/parse-cache.ts';
import { writeToProcess } from '../../report/console-output.ts';
import { createConsole } from '../../report/console.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';
import { describeSite } from '../listing.ts';
import { RUN_FLAGS, runRequestFrom } from '../run-flags.ts';

export default defineCommand({
  summary: 'Run playbooks from a folder, as ansible-playbook does.',
  operands: 'PLAYBOOK...',
  flags: {
    ...RUN_FLAGS,
    'list-tasks': { type: 'boolean', help: 'List the tasks, and run nothing.' },
    'list-tags': { type: 'boolean', help: 'List the tags, and run nothing.' },
    'syntax-check': { type: 'boolean', help: 'Load the playbooks, and run nothing.' },
    step: { type: 'boolean', help: 'Ask before each task.' },
  },
  examples: [
    ['kedge apply local.yml -i localhost, -c local', 'Applies a playbook to this machine.'],
    [
      'kedge apply site.yml -l web1 --check --diff',
      'Shows what it would change, as the inventory host web1.',
    ],
  ],
  async run(flags, playbooks) {
    if (playbooks.length === 0)
      throw new UsageError(
        'the following arguments are required: playbook',
        'See kedge apply --help.',
      );
    const request = { ...runRequestFrom(flags, playbooks), step: flags.step };
    openFolderCache(playbooks);
    const site = loadSite(request, createConsole({ verbosity: flags.verbose }));
    const listing = {
      hosts: flags['list-hosts'],
      tasks: flags['list-tasks'],
      tags: flags['list-tags'],
    };
    if (flags['syntax-check'] || Object.values(listing).includes(true)) {
      writeToProcess(describeSite(site, listing), 'stdout');
      return EXIT.ok;
    }
    const emit = createConsole({ config: site.config, verbosity: site.verbosity });
    return (await runSite(site, { emit })).exitCode;
  },
});
