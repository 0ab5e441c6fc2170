import type { Fields } from '../../values/convert.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { flags, packageNames } from './support/arguments.ts';
import {
  build,
  findInAur,
  mayBeNewer,
  recipeInAur,
  recipeInFolder,
} from './support/aur-recipes.ts';
import { pacmanPackages } from './support/pacman-database.ts';
import {
  changesBetween,
  commit,
  type Installed,
  type PackageChange,
} from './support/transaction.ts';

/** In the order in which they are sought, each with the flags that keep it from asking. */
const HELPERS = {
  yay: ['--cleanafter'],
  paru: ['--cleanafter'],
  pacaur: ['--noedit'],
  trizen: ['--noedit'],
  pikaur: ['--noedit'],
  aurman: ['--noedit', '--skip_news', '--pgp_fetch', '--skip_new_locations'],
};

type Helper = keyof typeof HELPERS;

const HELPER_NAMES = Object.keys(HELPERS) as Helper[];

const OPTIONS = {
  name: { type: 'list', doc: 'The packages.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'latest', 'absent'],
    doc: '`latest` also updates.',
  },
  upgrade: { type: 'bool', doc: 'Upgrades the whole system. It needs a helper.' },
  update_cache: {
    type: 'bool',
    default: false,
    doc: 'Has the helper refresh the package databases.',
  },
  use: {
    type: 'str',
    default: 'auto',
    choices: ['auto', ...HELPER_NAMES, 'makepkg'],
    doc: 'The tool. `auto` is the first of these that the host has.',
  },
  extra_args: { type: 'str', doc: 'More arguments for the tool, which must then be named.' },
  aur_only: { type: 'bool', default: false, doc: 'Keeps the helper to the AUR.' },
  local_pkgbuild: {
    type: 'path',
    doc: 'A folder with a PKGBUILD, for makepkg or pikaur to build.',
  },
  skip_pgp_check: {
    type: 'bool',
    default: false,
    doc: "makepkg does not check the sources' signatures.",
  },
  ignore_arch: {
    type: 'bool',
    default: false,
    doc: "makepkg ignores the recipe's list of architectures.",
  },
} as const satisfies Options;

type AurOptions = OptionValues<typeof OPTIONS>;
type Tool = Helper | 'makepkg';

const UNASKED = ['--noconfirm', '--needed'];

function installedNow(): Installed {
  return new Map(pacmanPackages().map(({ name, version }) => [name, version]));
}

function isProvided(name: string): boolean {
  return pacmanPackages().some((held) =>
    held.field('PROVIDES').some((entry) => entry.split('=')[0] === name),
  );
}

function chooseTool(task: Task, options: AurOptions): Tool {
  const { use } = options;
  if (use === 'auto' && options.extra_args) {
    throw new ModuleFailure("'extra_args' cannot be used with 'auto', a tool must be specified.");
  }
  const tool =
    use === 'auto' ? (HELPER_NAMES.find((name) => task.findProgram(name)) ?? 'makepkg') : use;
  if (tool !== 'makepkg' && (options.skip_pgp_check || options.ignore_arch)) {
    throw new ModuleFailure(
      `'skip_pgp_check' and 'ignore_arch' are only available with 'makepkg', not ${tool}.`,
    );
  }
  if (options.local_pkgbuild && tool !== 'makepkg' && tool !== 'pikaur') {
    throw new ModuleFailure(
      `'local_pkgbuild' is only available with 'makepkg' or 'pikaur', not ${tool}.`,
    );
  }
  return tool;
}

class Aur {
  /** What the steps so far are expected to change. */
  readonly planned: PackageChange[] = [];
  readonly tool: Tool;
  readonly before = installedNow();
  private readonly extra: string[];

  constructor(
    private readonly task: Task,
    private readonly options: AurOptions,
  ) {
    this.tool = chooseTool(task, options);
    this.extra = splitShellWords(options.extra_args ?? '');
  }

  private *sync(
    helper: Helper,
    args: string[],
    changes: PackageChange[],
    description?: string,
  ): SyncPlan {
    const switches = flags({ '--aur': this.options.aur_only, '-y': this.options.update_cache });
    const argv = [
      helper,
      '-S',
      ...UNASKED,
      ...HELPERS[helper],
      ...switches,
      ...this.extra,
      ...args,
    ];
    this.planned.push(...changes);
    yield* commit(this.task, { argv, changes, description });
  }

  /**
   * For check mode. A real run leaves it to the helper, which may refresh and follow repositories.
   */
  private async outdated(helper: Helper): Promise<PackageChange[]> {
    const { stdout } = await this.task.probe([helper, this.options.aur_only ? '-Qua' : '-Qu']);
    const rows = [...stdout.matchAll(/(\S+)\s+(\S+)\s+->\s+(\S+)\s*$/gm)];
    return rows.map(([, name = '', before, after]) => ({ name, before, after }));
  }

  async *upgrade(): Plan {
    const { tool, task } = this;
    if (tool === 'makepkg')
      throw new ModuleFailure("The 'upgrade' action cannot be used with 'makepkg'.");
    if (task.checkMode) yield* this.sync(tool, ['-u'], await this.outdated(tool));
    else yield* this.sync(tool, ['-u'], [], 'upgrade the system');
  }

  private async *buildOne(name: string): Plan {
    const { task, options } = this;
    const held = installedNow().get(name);
    // An earlier one may have brought it along.
    if (held !== undefined && options.state !== 'latest') return;
    const switches = flags({
      '--skippgpcheck': options.skip_pgp_check,
      '--ignorearch': options.ignore_arch,
    });
    const argv =
      this.tool === 'pikaur'
        ? ['pikaur', '-P', ...UNASKED, '--noedit', '--install', ...this.extra, 'PKGBUILD']
        : ['makepkg', '--syncdeps', '--install', ...UNASKED, ...switches, ...this.extra];
    const found = options.local_pkgbuild ? undefined : await findInAur(task, name);
    if (found && held !== undefined && !(await mayBeNewer(task, name, found.Version, held))) return;
    const recipe = found ? recipeInAur(task, found) : recipeInFolder(options.local_pkgbuild ?? '');
    const change = { name, before: held, after: found?.Version ?? '' };
    this.planned.push(change);
    yield* build(task, recipe, argv, change);
  }

  async *install(all: string[]): Plan {
    const { tool, before, options } = this;
    const isLacking = (name: string): boolean => !before.has(name) && !isProvided(name);
    const names = options.state === 'latest' ? all : all.filter(isLacking);
    if (tool === 'makepkg' || options.local_pkgbuild) {
      for (const name of names) yield* this.buildOne(name);
      return;
    }
    const mustAsk = this.task.checkMode && !names.every(isLacking);
    const outdated = mustAsk ? (await this.outdated(tool)).map(({ name }) => name) : names;
    const open = names.filter((name) => isLacking(name) || outdated.includes(name));
    yield* this.sync(
      tool,
      open,
      open.map((name) => ({ name, before: before.get(name), after: '' })),
    );
  }

  *remove(all: string[]): SyncPlan {
    const names = all.filter((name) => this.before.has(name));
    const pacman = process.geteuid?.() === 0 ? ['pacman'] : ['sudo', '--non-interactive', 'pacman'];
    const program = this.tool === 'makepkg' ? pacman : [this.tool];
    const changes = names.map((name) => ({ name, before: this.before.get(name) }));
    this.planned.push(...changes);
    yield* commit(this.task, {
      argv: [...program, '-R', '--noconfirm', ...this.extra, ...names],
      changes,
    });
  }
}

function outcomeOf(
  { upgrade, state }: AurOptions,
  names: string[],
  changes: PackageChange[],
): Fields {
  const changed = changes.length > 0;
  const own = changes.filter(({ name }) => names.includes(name));
  if (upgrade) return { changed, msg: 'upgraded system' };
  if (state === 'absent')
    return { changed, msg: changed ? 'removed package(s)' : 'package(s) already absent' };
  return {
    changed,
    msg: changed ? 'installed package(s)' : 'package(s) already installed',
    installed: own.filter(({ before }) => before === undefined).map(({ name }) => name),
    updated: own.filter(({ before }) => before !== undefined).map(({ name }) => name),
  };
}

export default defineModule({
  name: 'aur',
  collection: 'kewlfft.aur',
  summary: 'Builds and installs packages from the Arch User Repository.',
  notes: [
    'Run it as a user other than root, who may run pacman through sudo without a password.',
    "`changed` comes from pacman's database, not from what a tool prints. " +
      'A task whose packages are all installed starts no program.',
    'With `latest`, makepkg builds only where the AUR has a newer version. ' +
      'It builds every time from `local_pkgbuild`, and a package such as `NAME-git`; ' +
      'check mode predicts a change for those.',
  ],
  testedWith: 'makepkg and pacman 6 and 7, with stand-ins for the AUR and for a helper',
  options: OPTIONS,
  rules: { requiredOneOf: [['name', 'upgrade']], mutuallyExclusive: [['name', 'upgrade']] },
  returns: {
    'installed, updated': 'Those of `name` that were.',
    helper: 'The tool that was chosen.',
  },
  traits: { changesUnprompted: ({ state, upgrade }) => state === 'latest' || upgrade === true },
  async *plan(options, task) {
    const aur = new Aur(task, options);
    const names = packageNames(options.name);
    if (options.upgrade) yield* aur.upgrade();
    else if (options.state === 'absent') yield* aur.remove(names);
    else yield* aur.install(names);
    const changes = task.checkMode ? aur.planned : changesBetween(aur.before, installedNow());
    return { ...outcomeOf(options, names, changes), helper: aur.tool, rc: 0 };
  },
});
