import { constants } from 'node:fs';
import { mayAccess } from '../../../host/files.ts';
import type { Fields, Loose } from '../../../values/convert.ts';
import { str } from '../../../values/repr.ts';
import type { Controller } from '../../kit/controller.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { OptionValues } from '../../kit/options.ts';
import type { Task } from '../../kit/task.ts';
import { copyCommand, type Command, type CopiedCommand } from '../../../host/checkout-scripts.ts';
import {
  checkFolder,
  declaredOutputs,
  execute,
  GUARD_OPTIONS,
  predict,
  satisfiedGuard,
} from './execute.ts';

export const COMMAND_OPTIONS = {
  cmd: { type: 'str', doc: 'The command. It may also stand right after the name of the module.' },
  argv: { type: 'list', doc: 'The command as a list of words.' },
  ...GUARD_OPTIONS,
  stdin: { type: 'str', doc: "Text for the command's standard input." },
  stdin_add_newline: { type: 'bool', default: true, doc: 'End `stdin` with a newline.' },
  strip_empty_ends: {
    type: 'bool',
    default: true,
    doc: 'Take the last newlines off `stdout` and `stderr`.',
  },
  warn: { type: 'bool', doc: 'No effect. Ansible had it until 2.14.' },
} as const;

export const CHECKOUT_NOTE =
  'The checkout is closed to other users. Under `become_user`, a script of the checkout runs from a read-only copy, ' +
  'with the files that it names beside itself and the folder that the task enters. The copy ends with the task, so a link to it ' +
  'would lead nowhere. Where the host has no Ansible, kedge answers `ansible --version`.';

export const COMMAND_RETURNS = {
  cmd: 'The command.',
  rc: 'Its exit code.',
  stdout: 'Its output; also as `stdout_lines`.',
  stderr: 'Its error output; also as `stderr_lines`.',
  start: 'When it started.',
  end: 'When it ended.',
  delta: 'How long it took.',
  changed_outputs: 'Those of `kedge_outputs` that differ.',
};

/** What a command needs of the run, beside its options. */
interface Surroundings {
  outputs: string[] | undefined;
  /** What `ansible --version` is to say. */
  ansibleVersion: string;
  copied: CopiedCommand | undefined;
}

type CommandInput = OptionValues<typeof COMMAND_OPTIONS> & Surroundings;

function copyFor(command: Command, controller: Controller): CopiedCommand | undefined {
  const playbookFolder = controller.templar.scope.searchPath.at(-1) ?? '/';
  return copyCommand(command, playbookFolder, (folder) =>
    controller.stage(folder, { decrypt: false }),
  );
}

export function surroundingsOf(command: Command, controller: Controller): Surroundings {
  const asksVersion = command.cmd?.includes('--version') || command.argv?.includes('--version');
  return {
    outputs: declaredOutputs(controller),
    ansibleVersion: asksVersion ? str(controller.templar.evaluate('ansible_version.full')) : '',
    copied: controller.isAnotherUser ? copyFor(command, controller) : undefined,
  };
}

/** The command as this user can run it: from the checkout, or else from the copy. */
export function reachable<Input extends Command & Surroundings>(input: Input): Input {
  const { copied } = input;
  return copied && !mayAccess(copied.checkout, constants.X_OK) ? { ...input, ...copied } : input;
}

/** Each of these makes the plan look at a path, which only the task's own user may do. */
export function onlyRunsCommand(input: CommandInput): boolean {
  const { chdir, creates, removes, outputs, copied, ansibleVersion } = input;
  return ![chdir, creates, removes, outputs, copied, ansibleVersion].some(Boolean);
}

export function checkCommand({ cmd, argv }: CommandInput): void {
  if (cmd?.trim() && argv?.length)
    throw new ModuleFailure('only command or argv can be given, not both', { rc: 256 });
  if (!cmd?.trim() && !argv?.length) throw new ModuleFailure('no command given', { rc: 256 });
}

/** The plan that `command` and `shell` share. `cmd` is the command as the result shows it. */
export function* planCommand(
  options: CommandInput,
  argv: string[],
  cmd: Loose,
  task: Task,
): SyncPlan<Fields> {
  const { chdir, stdin, outputs } = options;
  const notRun = { cmd, rc: 0, stdout: '', stderr: '', start: null, end: null, delta: null };
  // In check mode, an earlier task may be the one that makes the folder.
  if (!task.checkMode) checkFolder(chdir);
  const guard = satisfiedGuard(options);
  if (guard !== undefined) {
    const msg =
      `${task.checkMode ? 'Would' : 'Did'} not run command since ` +
      `${guard.replace(/^(.*?)( exists| does not exist)$/s, "'$1'$2")}`;
    return { ...notRun, stdout: `skipped, since ${guard}`, msg };
  }
  if (task.checkMode)
    return {
      ...notRun,
      msg: 'Command would have run if not in check mode',
      ...(yield* predict(options)),
    };
  const input = stdin ? stdin + (options.stdin_add_newline ? '\n' : '') : undefined;
  const { rc, stdout, stderr, times, verdict } = yield* execute(
    { argv, cmd, chdir, input, outputs },
    task,
  );
  const trimmed = (text: string): string =>
    options.strip_empty_ends ? withoutLastNewlines(text) : text;
  return {
    cmd,
    rc,
    stdout: trimmed(stdout),
    stderr: trimmed(stderr),
    ...times,
    msg: '',
    ...verdict,
  };
}

function withoutLastNewlines(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  return text.slice(0, end);
}
