import { answeringVersionInLine } from '../../host/ansible-command.ts';
import { str } from '../../values/repr.ts';
import { quoteShellWord } from '../../values/shell-words.ts';
import { defineModule } from '../kit/module.ts';
import {
  checkCommand,
  CHECKOUT_NOTE,
  COMMAND_OPTIONS,
  COMMAND_RETURNS,
  onlyRunsCommand,
  planCommand,
  reachable,
  surroundingsOf,
} from './support/command-plan.ts';
import { COMMAND_TRAITS, OUTPUTS_NOTE } from './support/execute.ts';

export default defineModule({
  name: 'shell',
  summary: 'Runs a command line in a shell.',
  notes: [OUTPUTS_NOTE, CHECKOUT_NOTE],
  freeForm: 'cmd',
  options: {
    ...COMMAND_OPTIONS,
    executable: { type: 'path', doc: 'The shell; /bin/sh unless given.' },
  },
  returns: COMMAND_RETURNS,
  prepare(options, controller) {
    const usual =
      controller.variable('ansible_shell_executable') ?? controller.setting('DEFAULT_EXECUTABLE');
    return {
      ...options,
      executable: options.executable || str(usual ?? '/bin/sh'),
      ...surroundingsOf(options, controller),
    };
  },
  traits: COMMAND_TRAITS,
  onlyRunsCommand: (input) => onlyRunsCommand(input),
  plan(options, task) {
    checkCommand(options);
    const input = reachable(options);
    const written = input.argv?.length
      ? input.argv.map(quoteShellWord).join(' ')
      : (input.cmd ?? '');
    const line = answeringVersionInLine(written, options.ansibleVersion, task.env);
    const shown = options.argv?.length ? options.argv : (options.cmd ?? '');
    return planCommand(input, [options.executable, '-c', line], shown, task);
  },
});
