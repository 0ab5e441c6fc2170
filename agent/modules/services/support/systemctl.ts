import type { ProgramOptions, ProgramResult } from '../../../host/programs.ts';
import { runCommand } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

export type UnitStatus = Record<string, string | undefined>;

/** The output of `systemctl show`. Only a command, which is in braces, can run over several lines. */
export function parseStatus(output: string): UnitStatus {
  const status: UnitStatus = {};
  for (const [, name = '', value = ''] of output.matchAll(/^(\w+)=((?<=^Exec\w+=)\{[^]*?\}$|.*)/gm)) {
    status[name] = value.trim();
  }
  return status;
}

/** systemctl, for one manager. */
export class Systemctl {
  private readonly argv: string[];
  private readonly options: ProgramOptions;

  constructor(
    readonly task: Task,
    readonly scope: 'system' | 'user' | 'global',
    private readonly changeFlags: readonly string[] = [],
  ) {
    this.argv = scope === 'system' ? ['systemctl'] : ['systemctl', `--${scope}`];
    // A task that only becomes the user has no session to say where the user's manager listens.
    const runtime = task.env.XDG_RUNTIME_DIR ?? `/run/user/${process.geteuid?.()}`;
    this.options = scope === 'user' ? { env: { XDG_RUNTIME_DIR: runtime } } : {};
  }

  ask(verb: string, ...units: string[]): Promise<ProgramResult> {
    return this.task.probe([...this.argv, verb, '--', ...units], this.options);
  }

  *change(verb: string, unit?: string): SyncPlan {
    const argv = [...this.argv, ...this.changeFlags, verb, ...(unit === undefined ? [] : ['--', unit])];
    const description = unit === undefined ? `run systemctl ${verb}` : `${verb} ${unit}`;
    const { rc, stdout, stderr } = yield* runCommand(this.task, argv, { ...this.options, description, mayFail: true });
    if (rc === 0) return;
    const what = unit === undefined ? `failure ${rc} during ${verb}` : `Unable to ${verb} service ${unit}`;
    throw new ModuleFailure(`${what}: ${stdout}${stderr}`);
  }
}
