import { defineCommand } from '../command.ts';
import { install } from '../install/install.ts';
import { INSTALL_FLAGS, requestFrom } from '../install/request.ts';
import { printLine } from '../install/target.ts';

export default defineCommand({
  summary:
    'Put this host under management: ' +
    'check the repository, write the settings, and start the service.',
  operands: '[PLAYBOOK...]',
  flags: INSTALL_FLAGS,
  examples: [
    [
      'kedge install -U https://git.example.com/site.git --watch',
      'Run the agent, and repair drift: as root for the host, else for this user.',
    ],
    [
      'kedge install --from-cron --dry-run',
      "Show the settings that this host's ansible-pull job means, and what kedge would change.",
    ],
    [
      'kedge install -U git@example.com:site.git -C stable --at-boot site.yml',
      'Apply site.yml at each boot.',
    ],
    ['kedge install', 'Start the agent with the settings file as it is, also after an edit.'],
  ],
  run(flags, playbooks) {
    return install(requestFrom(flags, playbooks), printLine);
  },
});
