import { expandPath } from '../../host/paths.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { defineModule } from '../kit/module.ts';
import { checkCommand, COMMAND_OPTIONS, COMMAND_RETURNS, planCommand } from './support/command-plan.ts';
import { COMMAND_TRAITS, declaredOutputs, OUTPUTS_NOTE } from './support/execute.ts';

export default defineModule({
  name: 'command',
  summary: 'Runs a program, with no shell.',
  notes: [OUTPUTS_NOTE],
  freeForm: 'cmd',
  options: {
    ...COMMAND_OPTIONS,
    expand_argument_vars: { type: 'bool', default: true, doc: 'Expand ~ and $NAME in the words of the command.' },
    executable: { type: 'path', doc: 'No effect, with a warning: it is for `shell`.' },
  },
  returns: COMMAND_RETURNS,
  prepare: (options, controller) => ({ ...options, outputs: declaredOutputs(controller) }),
  traits: COMMAND_TRAITS,
  plan(options, task) {
    checkCommand(options);
    if (options.executable)
      task.warn(`'executable' is no longer supported by command, so '${options.executable}' is not used. Use shell.`);
    const words = options.argv?.length ? options.argv : splitShellWords(options.cmd ?? '');
    const argv = options.expand_argument_vars ? words.map((word) => expandPath(word, task.env)) : words;
    return planCommand(options, argv, words, task);
  },
});
