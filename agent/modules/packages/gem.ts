import { splitShellWords } from '../../values/shell-words.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import { flags, packageNames } from './support/arguments.ts';
import { askManager, commit, query, type ManagerCall } from './support/transaction.ts';

const OPTIONS = {
  name: { type: 'str', required: true, doc: 'The gem.' },
  version: { type: 'str', doc: 'Its version, or a requirement such as `~> 2.1`.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent', 'latest'],
    doc: '`latest` also updates.',
  },
  gem_source: { type: 'path', doc: 'A .gem file to install from.' },
  repository: { type: 'str', aliases: ['source'], doc: 'One more source to install from.' },
  user_install: { type: 'bool', default: true, doc: "Installs in the user's own folder." },
  install_dir: { type: 'path', doc: 'Installs in this folder. It needs `user_install: false`.' },
  bindir: { type: 'path', doc: "Where the gem's commands go." },
  include_dependencies: { type: 'bool', default: true, doc: 'Installs what it depends on.' },
  include_doc: { type: 'bool', default: false, doc: 'Installs its documentation.' },
  pre_release: { type: 'bool', default: false, doc: 'Accepts a pre-release.' },
  env_shebang: {
    type: 'bool',
    default: false,
    doc: 'Its commands find Ruby through /usr/bin/env.',
  },
  build_flags: { type: 'str', doc: 'Arguments for building its extensions.' },
  force: { type: 'bool', default: false, doc: 'Skips the checks of dependencies.' },
  norc: { type: 'bool', default: true, doc: 'Reads no .gemrc.' },
  executable: { type: 'path', doc: 'The gem program.' },
} as const satisfies Options;

type GemOptions = OptionValues<typeof OPTIONS>;

function gem(
  { executable = 'gem', norc, install_dir: folder }: GemOptions,
  command: string,
  ...args: string[]
): ManagerCall {
  const argv = [...splitShellWords(executable), command, ...flags({ '--norc': norc }), ...args];
  return { argv, env: folder ? { GEM_HOME: folder } : {} };
}

/** Newest first. One that comes with Ruby is spelled "default: 1.0". */
async function listVersions(task: Task, options: GemOptions, ...args: string[]): Promise<string[]> {
  const output = await query(task, gem(options, 'list', '--exact', options.name, ...args));
  const row = output.split('\n').find((line) => line.startsWith(`${options.name} (`));
  return [
    ...(row?.slice(options.name.length).matchAll(/(?:default: )?\d[^\s,)]*(?=[^,]*(?:,|\)))/g) ??
      []),
  ].map(([version]) => version);
}

async function isInstalled(
  task: Task,
  options: GemOptions,
  version: string | undefined,
): Promise<boolean> {
  const args = [
    '--installed',
    '--exact',
    options.name,
    ...flags({ '--version': version, '--prerelease': options.pre_release }),
  ];
  return (await askManager(task, gem(options, 'list', ...args))).rc === 0;
}

function installArguments(options: GemOptions, version: string | undefined): string[] {
  const switches = flags({
    '--version': version,
    '--source': options.repository,
    '--ignore-dependencies': !options.include_dependencies,
    [options.user_install ? '--user-install' : '--no-user-install']: true,
    '--install-dir': options.install_dir,
    '--bindir': options.bindir,
    '--pre': options.pre_release,
    '--no-document': !options.include_doc,
    '--env-shebang': options.env_shebang,
    '--force': options.force,
  });
  return [
    ...switches,
    options.gem_source ?? options.name,
    ...(options.build_flags ? ['--', ...splitShellWords(options.build_flags)] : []),
  ];
}

export default defineModule({
  name: 'gem',
  collection: 'community.general',
  summary: 'Installs and removes Ruby gems.',
  notes: ['A version that comes with Ruby cannot be removed, and does not count for `absent`.'],
  testedWith: 'RubyGems 3.3',
  options: OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['gem_source', 'repository'],
      ['gem_source', 'version'],
    ],
  },
  returns: { 'name, state, version': 'The gem, and what was asked for.' },
  traits: { changesUnprompted: stateIs('latest') },
  async *plan(options, task) {
    const { state } = options;
    const [name = ''] = packageNames([options.name]);
    if (state === 'latest' && options.version)
      throw new ModuleFailure('Cannot specify version when state=latest');
    if (state === 'latest' && options.gem_source)
      throw new ModuleFailure('Cannot maintain state=latest when installing from local source');
    if (options.user_install && options.install_dir)
      throw new ModuleFailure('install_dir requires user_install=false');
    const remote = flags({
      '--remote': true,
      '--source': options.repository,
      '--prerelease': options.pre_release,
    });
    const version =
      state === 'latest' ? (await listVersions(task, options, ...remote))[0] : options.version;
    if (state === 'latest' && version === undefined)
      throw new MissingFailure(`No source offers the gem ${name}`);
    const isThere = await isInstalled(task, options, version);
    if (state !== 'absent' && !isThere) {
      yield* commit(task, {
        ...gem(options, 'install', ...installArguments(options, version)),
        changes: [{ name, after: version ?? '' }],
      });
    }
    const removable =
      state === 'absent' && isThere
        ? (await listVersions(task, options)).filter((held) => /^\d/.test(held))
        : [];
    if (removable.length > 0) {
      const switches = flags({
        '--version': version,
        '--install-dir': options.install_dir,
        '--bindir': options.bindir,
        '--force': options.force,
      });
      const call = gem(options, 'uninstall', '--all', '--executables', ...switches, name);
      yield* commit(task, {
        ...call,
        changes: [{ name, before: version ?? removable.join(', ') }],
      });
      if (
        !task.checkMode &&
        (await listVersions(task, options)).filter((held) => /^\d/.test(held)).join() ===
          removable.join()
      ) {
        throw new ModuleFailure(
          `gem did not remove ${name}: it is installed in a folder that gem does not manage`,
        );
      }
    }
    return { name, state, version };
  },
});
