import type { Actor } from '../../host/actor.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import { str } from '../../values/repr.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { DateTime } from '../../values/time/datetime.ts';
import type { Value } from '../../values/value.ts';
import {
  checkFolder,
  COMMAND_STEP,
  COMMAND_TRAITS,
  GUARD_OPTIONS,
  predict,
  satisfiedGuard,
} from '../commands/support/execute.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { answerPrompts, type Prompt, type Transcript } from './support/conversation.ts';

function promptFor([question, response]: [Value, Value]): Prompt {
  const remaining = Array.isArray(response) ? response.map(str) : undefined;
  const name = str(question);
  return {
    name,
    pattern: compileRegex(name, { dotAll: true }),
    answer: () => (remaining ? remaining.shift() : str(response)),
  };
}

export default defineModule({
  name: 'expect',
  summary: 'Runs a program on a terminal, and answers its prompts.',
  notes: ["It needs util-linux's `script`, and no Python library."],
  testedWith: 'script of util-linux 2.38',
  options: {
    command: { type: 'str', required: true, doc: 'The command. No shell reads it.' },
    responses: {
      type: 'dict',
      required: true,
      doc: "By a prompt's pattern, its answer, or a list with one for each time that it comes.",
    },
    timeout: {
      type: 'int',
      default: 30,
      doc: 'Seconds to wait for each prompt, and for the end. Null is for ever.',
    },
    echo: { type: 'bool', default: false, doc: 'The answers appear in the output.' },
    ...GUARD_OPTIONS,
  },
  returns: {
    'cmd, rc, stdout': 'The command, its exit code and all that it printed.',
    'start, end, delta': 'When it ran.',
  },
  prepare: (options, { args }) => ({
    ...options,
    timeout: args.get('timeout') === null ? undefined : options.timeout,
  }),
  traits: COMMAND_TRAITS,
  *plan(options, task) {
    const { command: cmd, chdir, echo, timeout } = options;
    const argv = splitShellWords(cmd);
    if (argv.length === 0) throw new ModuleFailure('no command given', { rc: 256 });
    const guard = satisfiedGuard(options);
    if (guard !== undefined) return { cmd, rc: 0, stdout: `skipped, since ${guard}` };
    if (task.checkMode) return { cmd, ...(yield* predict(options)) };
    checkFolder(chdir);
    const prompts = options.responses.entries().map(promptFor);
    const start = DateTime.now();
    let transcript: Transcript = { rc: null, output: '' };
    const perform = async (actor: Actor): Promise<void> => {
      transcript = await answerPrompts(actor, task, { argv, cwd: chdir, prompts, echo, timeout });
    };
    yield { kind: 'action', ...COMMAND_STEP, perform };
    const { rc, output, fault } = transcript;
    const end = DateTime.now();
    const times = {
      start: start.str(),
      end: end.str(),
      delta: str(end.operate('-', start, false) ?? ''),
    };
    const fields = { cmd, rc, stdout: output.replace(/[\r\n]+$/, ''), ...times, changed: true };
    if (rc !== 0) throw new ModuleFailure(fault ?? 'non-zero return code', fields);
    return fields;
  },
});
