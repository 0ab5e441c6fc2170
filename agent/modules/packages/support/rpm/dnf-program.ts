import { basename, join } from 'node:path';
import { realPath, statOf } from '../../../../host/files.ts';
import type { ProgramResult } from '../../../../host/programs.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Plan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import { flags } from '../arguments.ts';
import { askManager, transact, type ManagerCall, type PackageChange } from '../transaction.ts';
import type { DnfOptions } from './dnf-options.ts';

export interface DnfChange extends PackageChange {
  arch: string;
  isDowngrade: boolean;
}

const PREFERENCES: Record<string, string[]> = {
  dnf5: ['dnf5'],
  dnf4: ['dnf-3'],
  yum4: ['dnf-3'],
  yum: ['yum'],
};
const BUSY =
  /already locked|holding the yum lock|Failed to obtain .*lock|can't create transaction lock/i;

/** The table that dnf 4, dnf 5 and yum show before they ask. A long name has a line to itself. */
export function parseTransaction(output: string): DnfChange[] {
  const table = output.split(/^Transaction Summary/m)[0] ?? '';
  return table.split(/^(?=\S.*:$)/m).flatMap((section): DnfChange[] => {
    const heading = section.slice(0, section.indexOf('\n'));
    if (heading.endsWith('module streams:')) {
      const names = [...section.matchAll(/^ (\S+)/gm)].map(([, name]) => `@${name}`);
      return names.map((name) => ({ name, arch: '', after: '', isDowngrade: false }));
    }
    const verb = /^(Installing|Upgrading|Updating|Downgrading|Removing)(?!.*[gG]roups:$)/.exec(
      heading,
    )?.[1];
    const rows = verb ? [...section.matchAll(/^ (\S+)\s+(\w+)\s+(\S+-\S+)\s+\S+\s+[\d.]+ /gm)] : [];
    return rows.map(([, name = '', arch = '', edition = '']) => {
      const version = edition.replace(/^0:/, '');
      const beforeIfKept = verb === 'Installing' ? undefined : '';
      const before = verb === 'Removing' ? version : beforeIfKept;
      return {
        name,
        arch,
        before,
        after: verb === 'Removing' ? undefined : version,
        isDowngrade: verb === 'Downgrading',
      };
    });
  });
}

function failure(result: ProgramResult): MissingFailure {
  const output = result.stdout + result.stderr;
  const missing = [
    ...output.matchAll(/^(?:No match for argument: (.*)|No package (.*) available\.)$/gm),
  ];
  const failures = missing.map(([, one, other]) => `No package ${one ?? other} available.`);
  const reason = result.stderr.trim() || result.stdout.trim();
  const message = failures.length > 0 ? 'Failed to install some of the specified packages' : reason;
  return new MissingFailure(message, { ...result, failures, results: [] });
}

/**
 * Whichever of dnf 5, dnf 4 and yum the host has, with the flags that a task's options call for.
 */
export class Dnf {
  readonly program: string;
  readonly generation: 3 | 4 | 5;

  constructor(
    readonly task: Task,
    readonly options: DnfOptions,
    preferred: string,
  ) {
    const names = [...(PREFERENCES[preferred] ?? []), 'dnf', 'dnf5', 'yum'];
    this.program =
      names.map((name) => task.findProgram(name)).find(Boolean) ?? task.requireProgram('dnf');
    const real = basename(realPath(this.program));
    const olderGeneration = real.startsWith('dnf') ? 4 : 3;
    this.generation = real === 'dnf5' ? 5 : olderGeneration;
  }

  call(args: readonly string[]): ManagerCall {
    const { options, generation } = this;
    const best = options.best ?? (options.nobest === undefined ? undefined : !options.nobest);
    const skipping =
      generation === 5 ? { skip_broken: true, skip_unavailable: true } : { strict: false };
    const settings = {
      exit_on_lock: true,
      best,
      install_weak_deps: options.install_weak_deps && undefined,
      sslverify: options.sslverify && undefined,
      clean_requirements_on_remove: options.autoremove,
      localpkg_gpgcheck: !options.disable_gpg_check,
      ...(options.skip_broken ? skipping : {}),
      disable_excludes: generation === 5 ? options.disable_excludes : undefined,
    };
    const each = (flag: string, values: string[]): string[] =>
      values.map((value) => `${flag}=${value.trim()}`);
    const argv = [
      this.program,
      ...Object.entries(settings).flatMap(([name, value]) =>
        value === undefined ? [] : [`--setopt=${name}=${value}`],
      ),
      ...each('--disablerepo', options.disablerepo),
      ...each('--enablerepo', options.enablerepo),
      ...each('--disableplugin', options.disable_plugin),
      ...each('--enableplugin', options.enable_plugin),
      ...each('--exclude', options.exclude),
      ...flags({
        '--config': options.conf_file,
        '--installroot': options.installroot !== '/' && options.installroot,
        '--releasever': options.releasever,
        '--disableexcludes': generation < 5 && options.disable_excludes,
        '--nogpgcheck': options.disable_gpg_check,
        '--cacheonly': options.cacheonly,
        '--skip-broken': generation === 3 && options.skip_broken,
      }),
      ...args,
    ];
    return { argv, lock: { busy: BUSY, seconds: options.lock_timeout } };
  }

  async simulate(args: readonly string[]): Promise<DnfChange[]> {
    const result = await askManager(this.task, this.call(['--assumeno', ...args]));
    const output = result.stdout + result.stderr;
    if (result.rc === 0 || /Operation aborted|Exiting on user command/i.test(output))
      return parseTransaction(output);
    if (output.includes('No packages marked for upgrade')) return [];
    throw failure(result);
  }

  /** Runs a command if it has changes to make, and gives those. */
  async *apply(args: readonly string[], foreseen?: DnfChange[]): Plan<DnfChange[]> {
    const changes = foreseen ?? (await this.simulate(args));
    const { download_only: downloads, download_dir: folder } = this.options;
    const incoming = changes.filter(({ after }) => after !== undefined);
    const onlyDownloads = downloads && incoming.length > 0;
    const isThere = ({ name, after = '', arch }: DnfChange): boolean =>
      folder !== undefined &&
      statOf(join(folder, `${name}-${after.replace(/^\d+:/, '')}.${arch}.rpm`)) !== undefined;
    if (changes.length === 0 || (onlyDownloads && incoming.every(isThere))) return [];
    const place = folder
      ? [this.generation === 5 ? `--setopt=destdir=${folder}` : `--downloaddir=${folder}`]
      : [];
    const call = this.call(['-y', ...args, ...(onlyDownloads ? ['--downloadonly', ...place] : [])]);
    const description = onlyDownloads
      ? `download ${incoming.map(({ name }) => name).join(', ')}`
      : undefined;
    const result = yield* transact(this.task, { ...call, changes, description });
    if (result.rc !== 0) throw failure(result);
    const cached = (result.stdout + result.stderr).match(/Already downloaded/g)?.length ?? 0;
    return onlyDownloads && !folder && cached >= incoming.length ? [] : changes;
  }
}
