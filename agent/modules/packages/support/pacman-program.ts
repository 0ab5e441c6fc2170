import { listFolder, statOf } from '../../../host/files.ts';
import type { ProgramResult } from '../../../host/programs.ts';
import { splitShellWords } from '../../../values/shell-words.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import type { Options, OptionValues } from '../../kit/options.ts';
import type { Task } from '../../kit/task.ts';
import { downloadFile } from '../../network/support/download.ts';
import { flags } from './arguments.ts';
import { pacmanFolder, pacmanPackages } from './pacman-database.ts';
import { commit, query, type Installed, type PackageChange } from './transaction.ts';

export const PACMAN_OPTIONS = {
  name: {
    type: 'list',
    aliases: ['package', 'pkg'],
    doc: 'Packages, groups, package files or their URLs.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'installed', 'latest', 'present', 'removed'],
    doc: 'Whether they are installed, and with `latest` up to date.',
  },
  upgrade: { type: 'bool', doc: 'Upgrades the whole system.' },
  update_cache: { type: 'bool', doc: 'Refreshes the package databases first.' },
  force: {
    type: 'bool',
    default: false,
    doc: 'Removes without checking dependencies; refreshes what is up to date.',
  },
  remove_nosave: {
    type: 'bool',
    default: false,
    doc: 'Keeps no .pacsave of changed configuration files.',
  },
  reason: {
    type: 'str',
    choices: ['dependency', 'explicit'],
    doc: 'The install reason to record.',
  },
  reason_for: {
    type: 'str',
    default: 'new',
    choices: ['all', 'new'],
    doc: 'Which of the packages get `reason`.',
  },
  executable: {
    type: 'str',
    default: 'pacman',
    doc: 'pacman, or a program that takes the same arguments.',
  },
  extra_args: { type: 'str', default: '', doc: 'More arguments for installing and removing.' },
  upgrade_extra_args: { type: 'str', default: '', doc: 'More arguments for `upgrade`.' },
  update_cache_extra_args: { type: 'str', default: '', doc: 'More arguments for `update_cache`.' },
} as const satisfies Options;

const LOCK = { busy: /unable to lock database/, seconds: 60 };
/** The arguments that point pacman at another database. */
const PLACE_FLAGS = /(?<!\S)(?:--(?:root|dbpath|config|sysroot)|-[rb])[= ]\S+/g;

function rowsOf(output: string): [string, string][] {
  return [...output.matchAll(/^([^\s:]+) (\S+)(?<!\.\.\.)$/gm)].map(
    ([, first = '', second = '']) => [first, second],
  );
}

/** Without the repository that may stand before it. */
function bare(name: string): string {
  return name.replace(/^.*\//, '');
}

function isFile(name: string): boolean {
  return /\.pkg\.tar(\.\w+)?$/.test(name) || name.includes('://');
}

/** pacman, with a note of what it has changed for one task. */
export class Pacman {
  readonly changed: string[] = [];
  readonly results: ProgramResult[] = [];
  private readonly place: string[];

  constructor(
    private readonly task: Task,
    private readonly options: OptionValues<typeof PACMAN_OPTIONS>,
  ) {
    this.place = splitShellWords(options.extra_args.match(PLACE_FLAGS)?.join(' ') ?? '');
  }

  /** For queries whose exit code only says that some name is unknown. */
  private async ask(...args: string[]): Promise<string> {
    return (await this.task.probe([this.options.executable, ...this.place, ...args])).stdout;
  }

  private async installed(): Promise<Installed> {
    if (this.place.length > 0) return new Map(rowsOf(await this.ask('--query')));
    return new Map(pacmanPackages().map(({ name, version }) => [name, version]));
  }

  private *run(args: string[], changes: PackageChange[], description?: string): SyncPlan {
    const argv = [this.options.executable, '--noconfirm', ...args];
    const result = yield* commit(this.task, { argv, changes, description, lock: LOCK });
    if (result) this.results.push(result);
    this.changed.push(...changes.map(({ name }) => name));
  }

  private async *apply(args: string[], extra: string): Plan {
    const installed = await this.installed();
    const all = [...args, ...splitShellWords(extra)];
    // pacman refuses to print a removal that saves nothing.
    const printable = all.filter((word) => word !== '--nosave');
    const argv = [
      this.options.executable,
      '--noconfirm',
      '--print',
      '--print-format',
      '%n %v',
      ...printable,
    ];
    const changes = rowsOf(await query(this.task, { argv }))
      .map(([name, version]) => ({
        name,
        before: installed.get(name),
        after: args[0] === '--remove' ? undefined : version,
      }))
      .filter(({ before, after }) => before !== after);
    yield* this.run(['--noprogressbar', ...all], changes);
  }

  /** Replaces each group with its members, among the installed packages or the available ones. */
  private async expandGroups(
    operation: string,
    names: string[],
    installed: Installed,
  ): Promise<string[]> {
    const unknown = names.filter((name) => !installed.has(name));
    const rows =
      unknown.length > 0 ? rowsOf(await this.ask(operation, '--groups', ...unknown)) : [];
    return names.flatMap((name) => {
      const members = rows.filter(([group]) => group === name).map(([, member]) => member);
      return members.length > 0 ? members : [name];
    });
  }

  /** A package file, with the name of the package in it. */
  private async inspect(source: string): Promise<{ path: string; name: string }> {
    const path = source.includes('://') ? await downloadFile(this.task, source) : source;
    const [[name] = ['']] = rowsOf(
      await query(this.task, { argv: [this.options.executable, '--query', '--file', path] }),
    );
    return { path: source, name };
  }

  private async resolve(
    names: string[],
    operation: string,
    installed: Installed,
  ): Promise<{ path?: string; name: string }[]> {
    const targets: { path?: string; name: string }[] = [];
    for (const file of names.filter(isFile)) targets.push(await this.inspect(file));
    const plain = await this.expandGroups(
      operation,
      names.filter((name) => !isFile(name)),
      installed,
    );
    return [...targets, ...plain.map((name) => ({ name }))];
  }

  *refresh(): SyncPlan<boolean> {
    const folder = `${pacmanFolder()}/sync`;
    const describe = (): string =>
      listFolder(folder)
        .map((name) => [
          name,
          statOf(`${folder}/${name}`)?.size,
          statOf(`${folder}/${name}`)?.mtimeMs,
        ])
        .join();
    const before = describe();
    const { force, update_cache_extra_args: extra } = this.options;
    yield* this.run(
      ['--sync', '--refresh', ...flags({ '--refresh': force }), ...splitShellWords(extra)],
      [],
      'refresh the databases',
    );
    return this.task.checkMode || describe() !== before;
  }

  upgrade(): Plan {
    return this.apply(['--sync', '--sysupgrade'], this.options.upgrade_extra_args);
  }

  async *remove(names: string[]): Plan {
    const installed = await this.installed();
    const targets = (await this.resolve(names, '--query', installed)).map(({ name }) => bare(name));
    const present = targets.filter((name) => installed.has(name));
    const switches = flags({ '-dd': this.options.force, '--nosave': this.options.remove_nosave });
    if (present.length > 0)
      yield* this.apply(['--remove', ...switches, ...present], this.options.extra_args);
  }

  async *install(names: string[]): Plan {
    const { state, extra_args: extra, reason, reason_for: scope } = this.options;
    const installed = await this.installed();
    const targets = await this.resolve(names, '--sync', installed);
    const open = targets.filter(({ name }) => state === 'latest' || !installed.has(bare(name)));
    let wanted = open.filter(({ path }) => path === undefined).map(({ name }) => name);
    if (state !== 'latest' && wanted.length > 0)
      wanted = (await this.ask('--deptest', ...wanted)).split('\n').filter(Boolean);
    const files = open.flatMap(({ path }) => path ?? []);
    if (wanted.length > 0) yield* this.apply(['--sync', '--needed', ...wanted], extra);
    if (files.length > 0) yield* this.apply(['--upgrade', '--needed', ...files], extra);
    if (reason === undefined) return;
    const right = (
      await this.ask('--query', '--quiet', reason === 'explicit' ? '--explicit' : '--deps')
    ).split('\n');
    const wrong = targets
      .map(({ name }) => bare(name))
      .filter(
        (name) =>
          (installed.has(name) ? scope === 'all' : this.changed.includes(name)) &&
          !right.includes(name),
      );
    if (wrong.length === 0) return;
    const args = [
      ...this.place,
      '--database',
      reason === 'explicit' ? '--asexplicit' : '--asdeps',
      ...wrong,
    ];
    yield* this.run(
      args,
      wrong.map((name) => ({ name, before: '', after: `(${reason})` })),
      `record ${wrong.join(', ')} as ${reason}`,
    );
  }
}
