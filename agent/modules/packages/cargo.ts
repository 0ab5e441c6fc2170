import { join } from 'node:path';
import { readText, statOf } from '../../host/files.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import { flags, packageNames } from './support/arguments.ts';
import { commit, query, type Installed, type PackageChange } from './support/transaction.ts';

const OPTIONS = {
  name: { type: 'list', required: true, doc: 'The crates.' },
  version: { type: 'str', doc: 'Their version, or a range.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent', 'latest'],
    doc: '`latest` also updates.',
  },
  path: { type: 'path', doc: 'Where to install: the programs go to its `bin`.' },
  directory: { type: 'path', doc: 'A folder with the source, to install from.' },
  features: { type: 'list', default: [], doc: 'The features to build with.' },
  locked: { type: 'bool', default: false, doc: "Uses the versions in the crate's Cargo.lock." },
  executable: { type: 'path', doc: 'The cargo program.' },
} as const satisfies Options;

type CargoOptions = OptionValues<typeof OPTIONS>;

class Cargo {
  readonly program: string;
  readonly root: string[];

  constructor(
    private readonly task: Task,
    private readonly options: CargoOptions,
  ) {
    this.program = options.executable ?? 'cargo';
    this.root = flags({ '--root': options.path });
  }

  private ask(...args: string[]): Promise<string> {
    return query(this.task, { argv: [this.program, ...args], env: { CARGO_TERM_COLOR: 'never' } });
  }

  /** Cargo's record of the features and the source of each crate, by "NAME VERSION (SOURCE)". */
  private records(): Record<string, { features?: string[] }> {
    const { CARGO_INSTALL_ROOT: root, CARGO_HOME: home, HOME = '' } = this.task.env;
    const folder = this.options.path ?? root ?? home ?? join(HOME, '.cargo');
    const text = readText(join(folder, '.crates2.json')) || '{}';
    return (JSON.parse(text) as { installs?: Record<string, object> }).installs ?? {};
  }

  async installed(): Promise<Installed> {
    const { path } = this.options;
    // Even a listing would make the folder.
    if (path !== undefined && !statOf(join(path, '.crates.toml'))) return new Map();
    const rows = (await this.ask('install', '--list', ...this.root)).matchAll(
      /^(\S+) v([^\s:]+).*:$/gm,
    );
    return new Map([...rows].map(([, name = '', version = '']) => [name, version]));
  }

  async describe(): Promise<string> {
    return JSON.stringify([[...(await this.installed())], this.records()]);
  }

  private lacksFeatures(name: string): boolean {
    const record = Object.entries(this.records()).find(([key]) => key.startsWith(`${name} `));
    const held = record?.[1].features;
    return held !== undefined && this.options.features.some((feature) => !held.includes(feature));
  }

  private async newest(name: string): Promise<string> {
    const { directory } = this.options;
    if (directory === undefined) {
      const rows = (await this.ask('search', name, '--limit', '1')).matchAll(/^(\S+) = "(.+?)"/gm);
      const version = [...rows].find(([, found]) => found === name)?.[2];
      if (version === undefined)
        throw new ModuleFailure(`No published version for package ${name} found`);
      return version;
    }
    const manifest = join(directory, 'Cargo.toml');
    const json = await this.ask(
      'metadata',
      '--format-version=1',
      '--no-deps',
      '--manifest-path',
      manifest,
    );
    const { packages } = JSON.parse(json) as { packages: { name: string; version: string }[] };
    const version = packages.find((each) => each.name === name)?.version;
    if (version === undefined)
      throw new ModuleFailure(`Package ${name} is not defined in ${manifest}`);
    return version;
  }

  async changeFor(name: string, before: string | undefined): Promise<PackageChange | undefined> {
    const { state, version } = this.options;
    if (state === 'absent') return before === undefined ? undefined : { name, before };
    const wanted = version?.replace(/^=\s*/, '');
    if (before === undefined || this.lacksFeatures(name))
      return { name, before, after: wanted ?? '' };
    const after = wanted ?? (state === 'latest' ? await this.newest(name) : before);
    return after === before ? undefined : { name, before, after };
  }
}

function installArguments(options: CargoOptions): string[] {
  return flags({
    '--locked': options.locked,
    '--version': options.version,
    '--path': options.directory,
    '--features': options.features.join(','),
  });
}

export default defineModule({
  name: 'cargo',
  collection: 'community.general',
  summary: 'Builds, installs and removes Rust programs.',
  notes: [
    'A crate that was built without one of `features` is built again. Ansible leaves it.',
    'With a range as `version`, cargo runs every time, ' +
      'and the task is `changed` only if it installed something. Check mode predicts a change.',
  ],
  testedWith: 'cargo 1.85, with a stand-in for the registry',
  options: OPTIONS,
  returns: { 'stdout, stderr': "cargo's, where it ran." },
  traits: { changesUnprompted: stateIs('latest') },
  async *plan(options, task) {
    const { directory, state } = options;
    if (directory !== undefined && state !== 'absent' && !statOf(directory)?.isDirectory()) {
      throw new MissingFailure('Source directory does not exist');
    }
    const cargo = new Cargo(task, options);
    const installed = await cargo.installed();
    const changes: PackageChange[] = [];
    for (const name of packageNames(options.name)) {
      const change = await cargo.changeFor(name, installed.get(name));
      if (change) changes.push(change);
    }
    const args = state === 'absent' ? ['uninstall'] : ['install', ...installArguments(options)];
    const argv = [cargo.program, ...args, ...cargo.root, ...changes.map(({ name }) => name)];
    const before = changes.length > 0 ? await cargo.describe() : '';
    const result = yield* commit(task, { argv, changes, env: { CARGO_TERM_COLOR: 'never' } });
    if (!result) return { stdout: '', stderr: '' };
    const changed = task.checkMode || (await cargo.describe()) !== before;
    return { changed, stdout: result.stdout, stderr: result.stderr };
  },
});
