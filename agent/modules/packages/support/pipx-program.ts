import type { ProgramResult } from '../../../host/programs.ts';
import type { Fields } from '../../../values/convert.ts';
import { splitShellWords } from '../../../values/shell-words.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Options, OptionValues } from '../../kit/options.ts';
import { probeFailure } from '../../kit/probe-failure.ts';
import type { Task } from '../../kit/task.ts';
import { flags } from './arguments.ts';
import { canonicalName, nameOf } from './python-packages.ts';
import { commit, type PackageChange } from './transaction.ts';

export const PIPX_PROGRAM_OPTIONS = {
  global: { type: 'bool', default: false, doc: 'Works for the whole host. It needs pipx 1.5.' },
  executable: {
    type: 'path',
    doc: 'The pipx program. Default: `pipx`, or else `python3 -m pipx`.',
  },
} as const satisfies Options;

/** A package, as pipx records it. */
export interface PipxPackage {
  package: string;
  package_or_url: string;
  package_version: string;
  pinned?: boolean;
  pip_args?: string[];
  include_apps?: boolean;
}

export interface Application {
  main_package: PipxPackage;
  injected_packages: Record<string, PipxPackage>;
}

/** What `pipx list --json` prints. */
export interface Listing {
  venvs: Record<string, { metadata: Application }>;
}

export interface Applications {
  /** By the name of each one's environment. */
  sound: Map<string, Application>;
  /** The environments that pipx cannot use, as when their Python has gone. */
  broken: string[];
}

export function applicationFields(name: string, application: Application): Fields {
  const { main_package: main, injected_packages: injected } = application;
  const versions = Object.entries(injected).map(
    ([each, { package_version }]) => [each, package_version] as const,
  );
  return {
    name,
    version: main.package_version,
    pinned: main.pinned ?? false,
    injected: Object.fromEntries(versions),
  };
}

export class Pipx {
  /** The last command that changed something. */
  lastRun: (ProgramResult & { cmd: string[] }) | undefined;
  private readonly program: string[];

  constructor(
    private readonly task: Task,
    private readonly options: OptionValues<typeof PIPX_PROGRAM_OPTIONS>,
  ) {
    const path = options.executable ?? task.findProgram('pipx');
    this.program = path === undefined ? ['python3', '-m', 'pipx'] : [path];
  }

  private command(verb: string, args: readonly string[]): string[] {
    return [...this.program, verb, ...flags({ '--global': this.options.global }), ...args];
  }

  async version(): Promise<string> {
    return (await this.task.probe([...this.program, '--version'])).stdout.trim();
  }

  async list(): Promise<Applications> {
    const result = await this.task.probe(this.command('list', ['--include-injected', '--json']));
    // With a broken environment it fails, but lists the others.
    if (!result.stdout.startsWith('{')) throw probeFailure('pipx list failed', result);
    const { venvs } = JSON.parse(result.stdout) as Listing;
    const sound = new Map(
      Object.entries(venvs).map(([name, { metadata }]) => [canonicalName(name), metadata]),
    );
    const named = [...result.stderr.matchAll(/^\s*package (\S+) /gm)];
    return { sound, broken: named.map(([, name = '']) => canonicalName(name)) };
  }

  /** False only where pip says that it has nothing newer. */
  async mayUpgrade(environment: string, held: PipxPackage, pipArgs: string[]): Promise<boolean> {
    if (held.pinned) return false;
    const isFromIndex =
      nameOf(held.package_or_url) !== undefined && !held.package_or_url.includes('/');
    if (!isFromIndex) return true;
    const more = pipArgs.length > 0 ? pipArgs : (held.pip_args ?? []);
    // A `--quiet` among them would hide the answer, but does not hide the report.
    const trial = ['install', '--dry-run', '--report', '-', '--upgrade', ...more, held.package];
    const { rc, stdout } = await this.task.probe(this.command('runpip', [environment, ...trial]));
    return rc !== 0 || !/"install": \[\]/.test(stdout);
  }

  *run(
    verb: string,
    args: readonly string[],
    changes: PackageChange[],
    description?: string,
  ): SyncPlan {
    const argv = this.command(verb, args);
    const result = yield* commit(this.task, {
      argv,
      changes,
      description,
      env: { USE_EMOJI: '0' },
    });
    if (result) this.lastRun = { ...result, cmd: argv };
  }
}

/** What the options `index_url` and `pip_args` come to, for pip itself. */
export function pipArguments(options: { index_url?: string; pip_args?: string }): string[] {
  return [
    ...flags({ '--index-url': options.index_url }),
    ...splitShellWords(options.pip_args ?? ''),
  ];
}
