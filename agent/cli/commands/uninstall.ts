import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';
import { printLine, ROOT_FLAG, targetOf } from '../install/target.ts';
import { uninstall } from '../install/uninstall.ts';

export default defineCommand({
  summary:
    'Undo kedge install: stop and disable the units, and put the settings aside. The state stays.',
  flags: {
    purge: { type: 'boolean', help: 'Delete the settings and the state too.' },
    ...ROOT_FLAG,
  },
  examples: [['kedge uninstall --purge', 'Stop managing this host, and forget its history.']],
  run(flags, operands) {
    if (operands.length > 0) throw new UsageError(`unrecognized arguments: ${operands.join(' ')}`);
    uninstall(targetOf(flags), flags, printLine);
    return EXIT.ok;
  },
});
