import type { ProgramResult } from '../../../host/programs.ts';
import type { Reversal, Undo } from '../../../host/undo.ts';
import { runCommand } from '../../kit/commands.ts';
import { probeFailure } from '../../kit/probe-failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

const NOT_RUNNING = 252;
/** It comes before the answer, on a host whose default zone is not in use. */
const ZONE_ADVICE = /^You're performing an operation over default zone[^]*?\n\n/;
/** firewall-offline-cmd keeps the plain names for an older tool's options. */
const OFFLINE_NAMES: Record<string, string | undefined> = {
  '--remove-service': '--remove-service-from-zone',
};

const PROGRAMS = {
  runtime: ['firewall-cmd'],
  permanent: ['firewall-cmd', '--permanent'],
  offline: ['firewall-offline-cmd'],
};

type Kind = keyof typeof PROGRAMS;

function commandLine(kind: Kind, args: readonly string[]): string[] {
  const offline = (arg: string): string =>
    arg.replace(/^[^=]+/, (flag) => OFFLINE_NAMES[flag] ?? flag);
  return [...PROGRAMS[kind], ...(kind === 'offline' ? args.map(offline) : args)];
}

/**
 * One of firewalld's configurations: the running one, the stored one, or the stored one while it is
 * stopped.
 */
export class Configuration {
  constructor(
    readonly task: Task,
    readonly kind: Kind,
  ) {}

  /** Exit code 1 is the answer no. */
  async ask(...args: string[]): Promise<ProgramResult> {
    const answer = await this.task.probe(commandLine(this.kind, args));
    const done = { ...answer, stdout: answer.stdout.replace(ZONE_ADVICE, '') };
    if (done.rc !== 0 && (done.rc !== 1 || done.stdout.trim() !== 'no'))
      throw probeFailure('firewalld', done);
    return done;
  }

  /** The zone that an `interface=NAME` or a `source=ADDRESS` is bound to. */
  async zoneOf(binding: string): Promise<string | undefined> {
    const { rc, stdout } = await this.task.probe(
      commandLine(this.kind, [`--get-zone-of-${binding}`]),
    );
    return rc === 0 ? stdout.trim() : undefined;
  }

  /** firewalld only warns of a change that is not needed, so these are harmless to repeat. */
  reversal(what: string, args: readonly string[]): Reversal {
    if (this.kind === 'runtime') {
      return {
        subject: `firewalld's running ${what}`,
        commands: [{ argv: commandLine('runtime', args) }],
      };
    }
    // By the time of a rollback it may have been started or stopped.
    const command = {
      argv: commandLine('permanent', args),
      fallback: commandLine('offline', args),
    };
    return { subject: `firewalld's stored ${what}`, commands: [command] };
  }

  *change(args: readonly string[], undo: Undo): SyncPlan {
    const argv = commandLine(this.kind, args);
    const difference = { before: '', after: '', prepared: `${argv.join(' ')}\n` };
    yield* runCommand(this.task, argv, { description: `run ${argv.join(' ')}`, difference, undo });
  }
}

export async function firewalldIsRunning(task: Task): Promise<boolean> {
  const { rc, stderr } = await task.probe(['firewall-cmd', '--state']);
  return rc !== NOT_RUNNING && !/DBUS_ERROR/.test(stderr);
}
