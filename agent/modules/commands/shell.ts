import { str } from '../../values/repr.ts';
import { quoteShellWord } from '../../values/shell-words.ts';
import { defineModule } from '../kit/module.ts';
import { checkCommand, COMMAND_OPTIONS, COMMAND_RETURNS, planCommand } from './support/command-plan.ts';
import { COMMAND_TRAITS, declaredOutputs, OUTPUTS_NOTE } from './support/execute.ts';

export default defineModule({
  name: 'shell',
  summary: 'Runs a command line in a shell.',
  notes: [OUTPUTS_NOTE],
  freeForm: 'cmd',
  options: { ...COMMAND_OPTIONS, executable: { type: 'path', doc: 'The shell; /bin/sh unless given.' } },
  returns: COMMAND_RETURNS,
  prepare(options, controller) {
    const usual = controller.variable('ansible_shell_executable') ?? controller.setting('DEFAULT_EXECUTABLE');
    return {
      ...options,
      executable: options.executable || str(usual ?? '/bin/sh'),
      outputs: declaredOutputs(controller),
    };
  },
  traits: COMMAND_TRAITS,
  plan(options, task) {
    checkCommand(options);
    const { argv, cmd = '', executable } = options;
    const line = argv?.length ? argv.map(quoteShellWord).join(' ') : cmd;
    return planCommand(options, [executable, '-c', line], argv?.length ? argv : cmd, task);
  },
});
