import { lstatOf, realPath } from '../../../host/files.ts';
import type { ProgramResult } from '../../../host/programs.ts';
import type { Reversal, UndoCommand } from '../../../host/undo.ts';
import { runCommand } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { isAgent, undoAction, undoEnabling } from './service-undo.ts';

export type UnitStatus = Record<string, string | undefined>;

/**
 * The output of `systemctl show`. Only a command, which is in braces, can run over several lines.
 */
export function parseStatus(output: string): UnitStatus {
  const status: UnitStatus = {};
  for (const [, name = '', value = ''] of output.matchAll(
    /^(\w+)=((?<=^Exec\w+=)\{[^]*?\}$|.*)/gm,
  )) {
    status[name] = value.trim();
  }
  return status;
}

function linkedFileOf(unit: string, known: UnitStatus): string | undefined {
  const link = `/etc/systemd/system/${unit}`;
  const file =
    known.LoadState === 'loaded' && lstatOf(link)?.isSymbolicLink() ? realPath(link) : undefined;
  return file !== undefined && !file.includes('/systemd/system/') ? file : undefined;
}

interface ChangeDetails {
  /** It is about the links that last only until the next boot. */
  isRuntime?: boolean;
  /** The unit was enabled in part, so that to disable it would not put it back. */
  hadLinks?: boolean;
}

/** systemctl, for one manager. */
export class Systemctl {
  /** Where a user's manager listens. */
  readonly runtimeFolder: string;
  private readonly argv: string[];
  private readonly options: { env?: Record<string, string> };

  constructor(
    readonly task: Task,
    readonly scope: 'system' | 'user' | 'global',
    private readonly changeFlags: readonly string[] = [],
  ) {
    this.argv = scope === 'system' ? ['systemctl'] : ['systemctl', `--${scope}`];
    // A task that only becomes the user has no session to say where the user's manager listens.
    this.runtimeFolder = task.env.XDG_RUNTIME_DIR ?? `/run/user/${process.geteuid?.()}`;
    this.options = scope === 'user' ? { env: { XDG_RUNTIME_DIR: this.runtimeFolder } } : {};
  }

  ask(verb: string, ...units: string[]): Promise<ProgramResult> {
    return this.task.probe([...this.argv, verb, '--', ...units], this.options);
  }

  /** `known` is what systemd said of the unit before, by which its undo is chosen. */
  *change(
    verb: string,
    unit?: string,
    known: UnitStatus = {},
    details: ChangeDetails = {},
  ): SyncPlan {
    const flags = [...this.changeFlags, ...(details.isRuntime ? ['--runtime'] : [])];
    const argv = [...this.argv, ...flags, verb, ...(unit === undefined ? [] : ['--', unit])];
    const description = unit === undefined ? `run systemctl ${verb}` : `${verb} ${unit}`;
    const reversal = details.hadLinks
      ? undefined
      : this.reversalOf(verb, known.Id ?? unit, known, details);
    const undo = reversal && { ...this.options, reversals: [reversal] };
    const options = { ...this.options, description, undo, mayFail: true };
    const { rc, stdout, stderr } = yield* runCommand(this.task, argv, options);
    if (rc === 0) return;
    const what =
      unit === undefined ? `failure ${rc} during ${verb}` : `Unable to ${verb} service ${unit}`;
    throw new ModuleFailure(`${what}: ${stdout}${stderr}`);
  }

  private reversalOf(
    verb: string,
    unit: string | undefined,
    known: UnitStatus,
    { isRuntime }: ChangeDetails,
  ): Reversal | undefined {
    const command = (...args: string[]): UndoCommand => ({ argv: [...this.argv, ...args] });
    const reload = command('daemon-reload');
    if (unit === undefined) return undoAction(`systemd (${this.scope})`, 'reload', [reload]);
    if (isAgent(unit)) return undefined;
    const scoped = this.scope === 'system' ? unit : `${unit} (${this.scope})`;
    const name = isRuntime ? `${scoped} (until the next boot)` : scoped;
    const lasting = isRuntime ? ['--runtime'] : [];
    const on = (opposite: string, target = unit): UndoCommand =>
      command(...lasting, opposite, '--', target);
    // Disabling a unit whose file lies elsewhere also removes the link to that file.
    const linked = this.scope === 'system' ? linkedFileOf(unit, known) : undefined;
    switch (verb) {
      case 'start':
        return undoAction(name, verb, [on('stop')]);
      case 'stop':
        return undoAction(name, verb, [reload, on('start')]);
      case 'restart':
        return undoAction(name, verb, [reload, this.ifKnown(on('try-restart'), unit)]);
      case 'reload':
        return undoAction(name, verb, [reload, this.ifKnown(on('try-reload-or-restart'), unit)]);
      case 'enable':
        return undoEnabling(name, [on('disable'), ...(linked ? [on('link', linked)] : [])]);
      case 'disable':
        return undoEnabling(name, [on('enable', linked)]);
      default:
        return {
          subject: `whether ${name} is masked`,
          commands: [on(verb === 'mask' ? 'unmask' : 'mask')],
          isPublic: true,
        };
    }
  }

  /** The rollback may have removed or masked the unit, which is then no failure. */
  private ifKnown(command: UndoCommand, unit: string): UndoCommand {
    const isGone = '"$@" | grep -qx -e not-found -e masked';
    return {
      ...command,
      fallback: [
        'sh',
        '-c',
        isGone,
        'sh',
        ...this.argv,
        'show',
        '--value',
        '-pLoadState',
        '--',
        unit,
      ],
    };
  }
}
