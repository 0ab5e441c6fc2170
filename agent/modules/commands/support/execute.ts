import { resolve } from 'node:path';
import { statOf } from '../../../host/files.ts';
import { expandGlob } from '../../../host/glob.ts';
import { OutputError } from '../../../host/output.ts';
import type { ProgramResult } from '../../../host/programs.ts';
import { LaunchError } from '../../../host/running-program.ts';
import { toList, type Fields, type Loose } from '../../../values/convert.ts';
import { str } from '../../../values/repr.ts';
import { DateTime } from '../../../values/time/datetime.ts';
import type { Controller } from '../../kit/controller.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { OptionValues } from '../../kit/options.ts';
import type { Task } from '../../kit/task.ts';
import { watchOutputs } from './outputs.ts';
import { Deferred } from '../../../values/dict.ts';

export const GUARD_OPTIONS = {
  chdir: { type: 'path', doc: 'The folder to run in.' },
  creates: { type: 'path', doc: 'A path or glob. The command does not run if it exists.' },
  removes: { type: 'path', doc: 'A path or glob. The command runs only if it exists.' },
} as const;

export const OUTPUTS_NOTE =
  'With the task variable `kedge_outputs`, a path or a list of them, the task is `changed` only if one of those files or ' +
  'folders differs afterwards, and `--diff` shows how. Ansible ignores the variable.';

/** The files that a command says it writes, in the task variable `kedge_outputs`. */
export function declaredOutputs(controller: Controller): string[] | undefined {
  const outputs = controller.templar.variable('kedge_outputs');
  return outputs === undefined ? undefined : toList(outputs).map(str);
}

export type Guards = OptionValues<typeof GUARD_OPTIONS>;

export const COMMAND_STEP = { description: 'run a command', hasUnknownEffect: true };

export const COMMAND_TRAITS = {
  runsInput: true,
  actsBlindly: ({ creates, removes }: Partial<Guards>): boolean => !creates && !removes,
};

/** The guard that makes a command needless, if one does. */
export function satisfiedGuard({ chdir = '.', creates, removes }: Guards): string | undefined {
  const exists = (pattern: string): boolean => expandGlob(resolve(chdir, pattern)).length > 0;
  if (creates && exists(creates)) return `${creates} exists`;
  return removes && !exists(removes) ? `${removes} does not exist` : undefined;
}

export interface CommandRequest {
  argv: readonly string[];
  /** The command as its result shows it. */
  cmd: Loose;
  chdir?: string | undefined;
  input?: string | undefined;
  outputs: readonly string[] | undefined;
}

export interface Executed extends ProgramResult {
  /** `start`, `end` and `delta`. */
  times: Fields;
  /** `failed`, `msg`, and what the command's outputs say of `changed`. */
  verdict: Fields;
}

export function checkFolder(chdir: string | undefined): void {
  if (chdir === undefined || chdir === '' || statOf(chdir)?.isDirectory()) return;
  const msg = `Unable to change directory before execution: [Errno 2] No such file or directory: '${chdir}'`;
  throw new ModuleFailure(msg, { rc: null, stdout: '', stderr: '' });
}

/** They are written out only if they are read, which few tasks do. */
function timesOf(startEpoch: number, endEpoch: number): Fields {
  const start = (): DateTime => DateTime.fromEpoch(startEpoch);
  const end = (): DateTime => DateTime.fromEpoch(endEpoch);
  return {
    start: new Deferred(() => start().str()),
    end: new Deferred(() => end().str()),
    delta: new Deferred(() => str(end().operate('-', start(), false) ?? '')),
  };
}

/** Plans a command of the playbook's own. Not for check mode, in which it has no result. */
export function* execute(
  { argv, cmd, chdir, input, outputs }: CommandRequest,
  task: Task,
): SyncPlan<Executed> {
  const compareOutputs = outputs && watchOutputs(outputs, chdir ?? '.', task);
  const start = Date.now() / 1000;
  const uptime = process.uptime();
  let program: ProgramResult | undefined;
  try {
    const options = task.programOptions({ cwd: chdir || undefined, input });
    ({ program } = yield { kind: 'command', argv, options, ...COMMAND_STEP });
  } catch (error) {
    if (error instanceof OutputError) {
      const { message, hint, rc } = error;
      throw new ModuleFailure(message, { cmd, rc, stdout: '', stderr: '', hint, changed: true });
    }
    if (!(error instanceof LaunchError)) throw error;
    const isMissing = error.code === 'ENOENT';
    const rc = isMissing ? 2 : 13;
    const reason = isMissing ? 'No such file or directory' : 'Permission denied';
    const isKnown = error.code === 'ENOENT' || error.code === 'EACCES';
    throw new ModuleFailure(isKnown ? `[Errno ${rc}] ${reason}: b'${argv[0]}'` : error.message, {
      cmd,
      rc,
      stdout: '',
      stderr: '',
    });
  }
  const times = timesOf(start, start + process.uptime() - uptime);
  const { rc = 0, stdout = '', stderr = '' } = program ?? {};
  const failure = rc === 0 ? {} : { failed: true, msg: 'non-zero return code' };
  return {
    rc,
    stdout,
    stderr,
    times,
    verdict: { changed: true, ...compareOutputs?.(), ...failure },
  };
}

/**
 * What a command is in check mode: a change if a guard says that it would run, and otherwise
 * unknown.
 */
export function* predict({ creates, removes }: Partial<Guards>): SyncPlan<Fields> {
  yield { kind: 'action', ...COMMAND_STEP, perform: () => {} };
  return creates || removes ? { changed: true } : { changed: false, skipped: true };
}
