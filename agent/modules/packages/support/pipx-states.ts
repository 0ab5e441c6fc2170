// What each state of the module `pipx` needs done.
import { readText } from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import { flags, packageNames } from './arguments.ts';
import type { PipxOptions } from './pipx-options.ts';
import {
  pipArguments,
  type Application,
  type Applications,
  type Listing,
  type Pipx,
  type PipxPackage,
} from './pipx-program.ts';
import { canonicalName, isSatisfied, nameOf } from './python-packages.ts';
import type { PackageChange } from './transaction.ts';

/** Whether a package is what a requirement, a path or a URL asks for. */
function meets(held: PipxPackage, requirement: string): boolean {
  const versions = new Map([[canonicalName(held.package), held.package_version]]);
  return (
    held.package_or_url === requirement || isSatisfied(requirement.replace(/\[.*?\]/, ''), versions)
  );
}

export class PipxStates {
  /** The name of the application's environment. */
  readonly environment: string;
  private readonly name: string;
  private readonly held: Application | undefined;
  private readonly force: string[];

  constructor(
    private readonly pipx: Pipx,
    private readonly options: PipxOptions,
    private readonly before: Applications,
  ) {
    this.name = packageNames([options.name ?? ''])[0] ?? '';
    const fromThere = [...before.sound.values()].find(
      ({ main_package: main }) => main.package_or_url === this.name,
    );
    const bare = nameOf(this.name) ?? fromThere?.main_package.package ?? this.name;
    this.environment = canonicalName(bare + (options.suffix ?? ''));
    this.held = before.sound.get(this.environment);
    this.force = flags({ '--force': options.force });
  }

  private get isBroken(): boolean {
    return this.before.broken.includes(this.environment);
  }

  private refuseBroken(): void {
    if (!this.isBroken) return;
    throw new ModuleFailure(
      `pipx cannot use the environment of ${this.environment}. 'state: reinstall' makes it anew.`,
    );
  }

  private existing(action: string): Application {
    this.refuseBroken();
    if (this.held) return this.held;
    throw new MissingFailure(`Trying to ${action} a non-existent application: ${this.environment}`);
  }

  private pipArgs(): string[] {
    const { pip_args: args } = this.options;
    return args ? [`--pip-args=${args}`] : [];
  }

  private pipFlags(): string[] {
    const { index_url, editable } = this.options;
    return [...flags({ '--index-url': index_url, '--editable': editable }), ...this.pipArgs()];
  }

  private environmentFlags(): string[] {
    const { python, system_site_packages } = this.options;
    return flags({ '--python': python, '--system-site-packages': system_site_packages });
  }

  *install(): SyncPlan {
    const { name, held, options } = this;
    if (!options.force) this.refuseBroken();
    const isRight = held && (options.source !== undefined || meets(held.main_package, name));
    if (isRight && !options.force) return;
    const args = [
      ...flags({
        '--force': options.force || held !== undefined,
        '--include-deps': options.install_deps,
      }),
      ...(options.suffix ? [`--suffix=${options.suffix}`] : []),
      ...this.environmentFlags(),
      ...this.pipFlags(),
      ...packageNames([options.source ?? name]),
    ];
    yield* this.pipx.run('install', args, [
      { name, before: held?.main_package.package_version, after: '' },
    ]);
  }

  *installAll(): SyncPlan {
    const { spec_metadata: path = '', force } = this.options;
    const text = readText(path);
    if (text === undefined) throw new MissingFailure(`The file ${path} does not exist`);
    let names: string[];
    try {
      names = Object.keys((JSON.parse(text) as Listing).venvs);
    } catch {
      throw new ModuleFailure(`${path} is not the output of 'pipx list --json'`);
    }
    const lacking = names.filter((name) => force || !this.before.sound.has(canonicalName(name)));
    const args = [...this.force, ...this.environmentFlags(), ...this.pipFlags(), path];
    yield* this.pipx.run(
      'install-all',
      args,
      lacking.map((name) => ({ name, after: '' })),
    );
  }

  private async upgrades(
    environment: string,
    application: Application,
    pipArgs: string[],
  ): Promise<PackageChange[]> {
    const injected = this.options.include_injected
      ? Object.values(application.injected_packages)
      : [];
    const changes: PackageChange[] = [];
    for (const held of [application.main_package, ...injected]) {
      if (this.options.force || (await this.pipx.mayUpgrade(environment, held, pipArgs))) {
        changes.push({ name: held.package, before: held.package_version, after: '' });
      }
    }
    return changes;
  }

  private upgradeFlags(): string[] {
    return [...this.force, ...flags({ '--include-injected': this.options.include_injected })];
  }

  async *upgrade(): Plan {
    const { environment } = this;
    const changes = await this.upgrades(
      environment,
      this.existing('upgrade'),
      pipArguments(this.options),
    );
    yield* this.pipx.run(
      'upgrade',
      [...this.upgradeFlags(), ...this.pipFlags(), environment],
      changes,
    );
  }

  async *upgradeAll(): Plan {
    const changes: PackageChange[] = [];
    for (const [name, application] of this.before.sound) {
      changes.push(...(await this.upgrades(name, application, [])));
    }
    yield* this.pipx.run('upgrade-all', this.upgradeFlags(), changes);
  }

  upgradeShared(): SyncPlan {
    return this.pipx.run('upgrade-shared', this.pipArgs(), [], "upgrade pipx's shared libraries");
  }

  async *latest(): Plan {
    if (this.held && !this.options.force) return yield* this.upgrade();
    yield* this.install();
  }

  *uninstall(): SyncPlan {
    const { environment: name, held } = this;
    if (!held && !this.isBroken) return;
    yield* this.pipx.run(
      'uninstall',
      [name],
      [{ name, before: held?.main_package.package_version ?? '' }],
    );
  }

  private get allNames(): string[] {
    return [...this.before.sound.keys(), ...this.before.broken];
  }

  uninstallAll(): SyncPlan {
    return this.pipx.run(
      'uninstall-all',
      [],
      this.allNames.map((name) => ({ name, before: '' })),
    );
  }

  *reinstall(): SyncPlan {
    if (!this.isBroken) this.existing('reinstall');
    const args = [...flags({ '--python': this.options.python }), this.environment];
    yield* this.pipx.run('reinstall', args, [], `reinstall ${this.environment}`);
  }

  *reinstallAll(): SyncPlan {
    if (this.allNames.length === 0) return;
    const args = flags({ '--python': this.options.python });
    yield* this.pipx.run('reinstall-all', args, [], `reinstall ${this.allNames.join(', ')}`);
  }

  *inject(): SyncPlan {
    const { inject_packages: entries, install_apps, install_deps, force } = this.options;
    const injected = Object.values(this.existing('inject packages into').injected_packages);
    const isRight = (entry: string): boolean =>
      injected.some((held) => meets(held, entry) && (held.include_apps || !install_apps));
    const lacking = packageNames(entries).filter((entry) => force || !isRight(entry));
    // Without --force, pipx leaves a package that is there at another version.
    const isThere = (entry: string): boolean =>
      injected.some((held) => canonicalName(held.package) === nameOf(entry));
    const switches = flags({
      '--force': force || lacking.some(isThere),
      '--include-apps': install_apps,
      '--include-deps': install_deps,
    });
    const args = [...switches, ...this.pipFlags(), this.environment, ...lacking];
    yield* this.pipx.run(
      'inject',
      args,
      lacking.map((name) => ({ name, after: '' })),
    );
  }

  *uninject(): SyncPlan {
    const injected = Object.keys(this.existing('uninject packages from').injected_packages);
    const unwanted = packageNames(this.options.inject_packages).map(nameOf);
    const names = injected.filter((name) => unwanted.includes(canonicalName(name)));
    yield* this.pipx.run(
      'uninject',
      [this.environment, ...names],
      names.map((name) => ({ name, before: '' })),
    );
  }

  *setPin(verb: 'pin' | 'unpin'): SyncPlan {
    const isPinned = this.existing(verb).main_package.pinned ?? false;
    if (isPinned === (verb === 'pin')) return;
    yield* this.pipx.run(verb, [this.environment], [], `${verb} ${this.environment}`);
  }
}
