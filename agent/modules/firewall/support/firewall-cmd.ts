import type { ProgramResult } from '../../../host/programs.ts';
import { programFailure, runCommand } from '../../kit/commands.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

const NOT_RUNNING = 252;
/** firewall-offline-cmd keeps the plain names for an older tool's options. */
const OFFLINE_NAMES: Record<string, string | undefined> = { '--remove-service': '--remove-service-from-zone' };

/** One of firewalld's configurations: the running one, the stored one, or the stored one while it is stopped. */
export class Configuration {
  private readonly argv: string[];

  constructor(
    readonly task: Task,
    readonly kind: 'runtime' | 'permanent' | 'offline',
  ) {
    const programs = {
      runtime: ['firewall-cmd'],
      permanent: ['firewall-cmd', '--permanent'],
      offline: ['firewall-offline-cmd'],
    };
    this.argv = programs[kind];
  }

  /** Exit code 1 is the answer no. */
  async ask(...args: string[]): Promise<ProgramResult> {
    const done = await this.task.probe([...this.argv, ...args]);
    if (done.rc !== 0 && (done.rc !== 1 || done.stdout.trim() !== 'no')) throw programFailure('firewalld', done);
    return done;
  }

  *change(...args: string[]): SyncPlan {
    const spelled = args.map((arg) =>
      this.kind === 'offline' ? arg.replace(/^[^=]+/, (flag) => OFFLINE_NAMES[flag] ?? flag) : arg,
    );
    const argv = [...this.argv, ...spelled];
    const difference = { before: '', after: '', prepared: `${argv.join(' ')}\n` };
    yield* runCommand(this.task, argv, { description: `run ${argv.join(' ')}`, difference });
  }
}

export async function firewalldIsRunning(task: Task): Promise<boolean> {
  const { rc, stderr } = await task.probe(['firewall-cmd', '--state']);
  return rc !== NOT_RUNNING && !/DBUS_ERROR/.test(stderr);
}
