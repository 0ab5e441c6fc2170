import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';
import { printLine, ROOT_FLAG, targetOf } from '../install/target.ts';
import { uninstall } from '../install/uninstall.ts';

export default defineCommand({
  summary:
    'Undo kedge install: stop and disable the units, and put the settings aside. The state stays.',
  operands: '',
  flags: {
    purge: { type: 'boolean', help: 'Delete the settings and the state too.' },
    'to-cron': {
      type: 'boolean',
      isNewer: true,
      help: 'Turn the ansible-pull job on again that kedge install --from-cron turned off.',
    },
    'run-as': {
      type: 'string',
      isNewer: true,
      value: 'USER',
      help: 'Whose settings and state, if the units that ran as that user are gone already.',
    },
    ...ROOT_FLAG,
  },
  examples: [
    ['kedge uninstall --purge', 'Stop managing this host, and forget its history.'],
    ['kedge uninstall --to-cron', 'Go back to ansible-pull.'],
  ],
  run(flags, operands) {
    if (operands.length > 0) throw new UsageError(`unrecognized arguments: ${operands.join(' ')}`);
    const target = targetOf(flags, flags['run-as']);
    uninstall(target, { purge: flags.purge, toCron: flags['to-cron'] }, printLine);
    return EXIT.ok;
  },
});
