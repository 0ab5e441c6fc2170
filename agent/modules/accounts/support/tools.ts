import { readText } from '../../../host/files.ts';
import type { ProgramResult } from '../../../host/programs.ts';
import { runCommand, type CommandOptions } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

/** The programs that keep accounts: `useradd` and its kin, `luseradd`, or BusyBox's `adduser`. */
export type Toolset = 'shadow' | 'libuser' | 'busybox';

export function chooseToolset(task: Task, local: boolean): Toolset {
  if (local) return 'libuser';
  return task.findProgram('useradd') === undefined && task.findProgram('busybox') !== undefined
    ? 'busybox'
    : 'shadow';
}

/** A flag with its value, or nothing where there is no value. */
export function valued(flag: string, value: string | number | undefined): string[] {
  return value === undefined ? [] : [flag, String(value)];
}

export function flagged(flag: string, wanted: boolean | undefined): string[] {
  return wanted ? [flag] : [];
}

/** `-K NAME=value` for each setting of login.defs that is given. */
export function overriding(settings: Record<string, string | number | undefined>): string[] {
  return Object.entries(settings).flatMap(([name, value]) =>
    value === undefined ? [] : ['-K', `${name}=${value}`],
  );
}

export function loginDefault(name: string): string | undefined {
  return new RegExp(`^[ \\t]*${name}[ \\t]+(\\S+)`, 'm').exec(
    readText('/etc/login.defs') ?? '',
  )?.[1];
}

/** The permissions of a new home. A task's own umask comes before HOME_MODE. */
export function homeMode(umask: string | undefined): number {
  const fixed = umask === undefined ? loginDefault('HOME_MODE') : undefined;
  return fixed ? parseInt(fixed, 8) : 0o777 & ~parseInt(umask ?? loginDefault('UMASK') ?? '022', 8);
}

/**
 * The account files have no way to quote, so a colon or a line break would change other fields or
 * other accounts.
 */
export function checkFields(fields: Record<string, string | undefined>): void {
  for (const [option, value = ''] of Object.entries(fields)) {
    if (/[:\n\0]/.test(value))
      throw new ModuleFailure(`'${option}' cannot hold a colon or a line break`);
  }
  if (!/^[^-]/.test(fields.name ?? ''))
    throw new ModuleFailure(`'${fields.name}' is not a valid name for an account`);
}

/** Runs the programs that change one account, and keeps what they print. */
export class AccountEditor {
  stdout = '';
  stderr = '';

  constructor(
    readonly task: Task,
    readonly name: string,
    readonly toolset: Toolset,
  ) {}

  *run(argv: readonly string[], options: CommandOptions): SyncPlan<ProgramResult> {
    // Some releases of the tools read a date as local time and then count days in UTC.
    const done = yield* runCommand(this.task, argv, {
      env: { TZ: 'UTC' },
      ...options,
      mayFail: true,
    });
    if (done.rc !== 0)
      throw new ModuleFailure(done.stderr || done.stdout, { name: this.name, rc: done.rc });
    this.stdout += done.stdout;
    this.stderr += done.stderr;
    return done;
  }

  output(): { stdout?: string; stderr?: string } {
    return { stdout: this.stdout || undefined, stderr: this.stderr || undefined };
  }
}
