import type { Actor } from '../../../../host/actor.ts';
import type { ProgramResult } from '../../../../host/programs.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Plan, SyncPlan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import { transact, type LockWait, type PackageChange } from '../transaction.ts';
import type { AptOptions } from './options.ts';
import { planPackages } from './planned-packages.ts';
import { withPolicy } from './policy-rc-d.ts';

/** What the `apt` module reports of one of its steps. */
export type AptResult = { changed: boolean; stdout?: string; stderr?: string };

const NO_QUESTIONS = {
  DEBIAN_FRONTEND: 'noninteractive',
  DEBIAN_PRIORITY: 'critical',
  APT_LISTCHANGES_FRONTEND: 'none',
};

export function aptLock(seconds: number): LockWait {
  return {
    busy: /Could not get lock|(is|was) locked by .*process|is another process using it/,
    seconds,
  };
}

/** The Inst, Conf, Remv and Purg lines of `apt-get --simulate`. */
export function parseSimulation(output: string): PackageChange[] {
  const changes = new Map<string, PackageChange>();
  const lines = output.matchAll(/^(Inst|Conf|Remv|Purg) (\S+)(?: \[([^\]\s]+)\])?(?: \((\S+))?/gm);
  for (const [, verb, name = '', before, after] of lines) {
    if (verb === 'Remv' || verb === 'Purg') changes.set(name, { name, before: before ?? '' });
    else if (verb === 'Inst' || !changes.has(name)) changes.set(name, { name, before, after });
  }
  return [...changes.values()];
}

/** apt-get and dpkg, with the flags that a task's options call for. */
export class AptGet {
  constructor(
    readonly task: Task,
    readonly options: AptOptions,
  ) {}

  get dpkgFlags(): string[] {
    const names = this.options.dpkg_options.split(',').map((name) => name.trim());
    return names.filter(Boolean).map((name) => `--${name}`);
  }

  get releaseFlags(): string[] {
    return this.options.default_release ? ['-t', this.options.default_release] : [];
  }

  /** The flags of a command that installs or upgrades. */
  get installFlags(): string[] {
    const { install_recommends: recommends, fail_on_autoremove: noRemove } = this.options;
    return [
      ...this.releaseFlags,
      ...(recommends === undefined
        ? []
        : ['-o', `APT::Install-Recommends=${recommends ? 'yes' : 'no'}`]),
      ...(noRemove ? ['--no-remove'] : []),
    ];
  }

  private commandLine(args: readonly string[]): string[] {
    const { force, allow_downgrade, allow_unauthenticated, allow_change_held_packages } =
      this.options;
    return [
      'apt-get',
      '-y',
      ...this.dpkgFlags.flatMap((flag) => ['-o', `Dpkg::Options::=${flag}`]),
      ...(force ? ['--force-yes'] : []),
      ...(allow_downgrade ? ['--allow-downgrades'] : []),
      ...(allow_unauthenticated ? ['--allow-unauthenticated'] : []),
      ...(allow_change_held_packages ? ['--allow-change-held-packages'] : []),
      ...args,
    ];
  }

  simulate(args: readonly string[]): Promise<ProgramResult> {
    return this.task.probe(this.commandLine(['--simulate', ...args]));
  }

  /** Asks apt-get what a command would do, and runs it if that is anything. */
  async *apply(args: readonly string[]): Plan<AptResult> {
    const argv = this.commandLine(args);
    const simulated = await this.simulate(args);
    const changes = parseSimulation(simulated.stdout);
    if (simulated.rc === 0 && changes.length === 0) {
      return { changed: false, stdout: simulated.stdout, stderr: simulated.stderr };
    }
    if (simulated.rc !== 0 && this.task.checkMode) throw failure(argv, simulated);
    // A simulation takes no lock, and can fail on another process's half-done work. The real run
    // waits, and decides.
    const result = yield* this.run(
      argv,
      changes,
      changes.length === 0 ? `run apt-get ${args.join(' ')}` : undefined,
    );
    if (this.task.checkMode)
      return { changed: true, stdout: simulated.stdout, stderr: simulated.stderr };
    const idle =
      /^0 upgraded, 0 newly installed, 0 to remove/m.test(result.stdout) &&
      !/^Setting up/m.test(result.stdout);
    return { ...result, changed: !idle };
  }

  /** Runs a program that takes dpkg's lock. */
  *run(
    argv: readonly string[],
    changes: readonly PackageChange[],
    description?: string,
  ): SyncPlan<Required<AptResult>> {
    const { task, options } = this;
    const settings = {
      env: NO_QUESTIONS,
      lock: aptLock(options.lock_timeout),
      around: (actor: Actor, work: () => Promise<ProgramResult>) =>
        withPolicy(actor, options.policy_rc_d, work),
    };
    let result = yield* transact(task, { argv, changes, description, ...settings });
    if (result.rc !== 0 && result.stderr.includes('dpkg was interrupted')) {
      task.warn(
        'An earlier run of dpkg was cut short. It was finished with `dpkg --configure -a`.',
      );
      const finish = ['dpkg', ...this.dpkgFlags, '--configure', '-a'];
      yield* transact(task, {
        argv: finish,
        changes: [],
        description: 'finish an interrupted dpkg run',
        ...settings,
      });
      result = yield* transact(task, { argv, changes: [], description: 'try again', ...settings });
    }
    if (result.rc !== 0) throw failure(argv, result);
    planPackages(changes);
    return { changed: true, stdout: result.stdout, stderr: result.stderr };
  }
}

/** In a dry run, the sources or packages that apt misses may be an earlier step's to bring. */
function failure(argv: readonly string[], result: ProgramResult): MissingFailure {
  const locked = aptLock(0).busy.test(result.stderr);
  const what = locked ? 'Failed to lock apt for exclusive operation' : `'${argv.join(' ')}' failed`;
  return new MissingFailure(`${what}: ${result.stderr}`, { ...result });
}
