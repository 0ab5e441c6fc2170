import type { Difference, StepTraits } from '../../host/changes.ts';
import type { ProgramOptions, ProgramResult } from '../../host/programs.ts';
import { ModuleFailure } from './failure.ts';
import type { SyncPlan } from './module.ts';
import type { Task } from './task.ts';

export interface CommandOptions extends ProgramOptions, StepTraits {
  /** What it does, for people: "install nginx". It holds no secret. */
  description: string;
  difference?: Difference;
  /** The caller judges the exit code. Otherwise any but 0 fails the task. */
  mayFail?: boolean;
}

const NOT_RUN: ProgramResult = { rc: 0, stdout: '', stderr: '' };

/**
 * Plans a program that changes the host. In check mode it is not run, and seems to succeed in
 * silence.
 */
export function* runCommand(
  task: Task,
  argv: readonly string[],
  options: CommandOptions,
): SyncPlan<ProgramResult> {
  const {
    description,
    difference,
    mayFail,
    reboots,
    hasUnknownEffect,
    isIncidental,
    undo,
    ...rest
  } = options;
  const [name = '', ...args] = argv;
  // In check mode, an earlier task may be the one that installs the program.
  const path = task.checkMode ? name : task.requireProgram(name);
  const { program = NOT_RUN } = yield {
    kind: 'command',
    argv: [path, ...args],
    options: task.programOptions(rest),
    description,
    difference,
    reboots,
    hasUnknownEffect,
    isIncidental,
    undo,
  };
  if (program.rc !== 0 && !mayFail) throw programFailure(`Could not ${description}`, program);
  return program;
}

export function programFailure(what: string, { rc, stdout, stderr }: ProgramResult): ModuleFailure {
  return new ModuleFailure(`${what}: ${stderr.trim() || stdout.trim() || `exit code ${rc}`}`, {
    rc,
    stdout,
    stderr,
  });
}
