import { answeringVersion } from '../../host/ansible-command.ts';
import { expandPath } from '../../host/paths.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { defineModule } from '../kit/module.ts';
import type { Command } from '../../host/checkout-scripts.ts';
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

function wordsOf({ argv, cmd = '' }: Command): string[] {
  return argv?.length ? argv : splitShellWords(cmd);
}

export default defineModule({
  name: 'command',
  summary: 'Runs a program, with no shell.',
  notes: [OUTPUTS_NOTE, CHECKOUT_NOTE],
  freeForm: 'cmd',
  options: {
    ...COMMAND_OPTIONS,
    expand_argument_vars: {
      type: 'bool',
      default: true,
      doc: 'Expand ~ and $NAME in the words of the command.',
    },
    executable: { type: 'path', doc: 'No effect, with a warning: it is for `shell`.' },
  },
  returns: COMMAND_RETURNS,
  prepare: (options, controller) => ({ ...options, ...surroundingsOf(options, controller) }),
  traits: COMMAND_TRAITS,
  onlyRunsCommand: (input) => onlyRunsCommand(input),
  plan(options, task) {
    checkCommand(options);
    if (options.executable)
      task.warn(
        `'executable' is no longer supported by command, ` +
          `so '${options.executable}' is not used. Use shell.`,
      );
    const input = reachable(options);
    const words = wordsOf(input);
    const argv = options.expand_argument_vars
      ? words.map((word) => expandPath(word, task.env))
      : words;
    return planCommand(
      input,
      answeringVersion(argv, options.ansibleVersion, task.env),
      wordsOf(options),
      task,
    );
  },
});
