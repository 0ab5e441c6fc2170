import type { ProgramResult } from '../../host/programs.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import { flags, packageNames } from './support/arguments.ts';
import { fullNameOf, isRpmFile, matchesSpec, RpmDatabase } from './support/rpm/database.ts';
import {
  checkZypper,
  parseSummary,
  wantsRestart,
  zypperCall,
} from './support/rpm/zypper-program.ts';
import { askManager, transact } from './support/transaction.ts';

const OPTIONS = {
  name: {
    type: 'list',
    required: true,
    aliases: ['pkg'],
    doc:
      'Packages: `foo`, `foo=1.0`, `foo>=1.0`, a file or a URL. ' +
      'A `-` before one removes it and a `+` installs it.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'latest', 'absent', 'dist-upgrade', 'installed', 'removed'],
    doc: '`latest` with the name `*` updates everything. `dist-upgrade` needs that name.',
  },
  type: {
    type: 'str',
    default: 'package',
    choices: ['package', 'patch', 'pattern', 'product', 'srcpackage', 'application'],
    doc: 'What the names are names of.',
  },
  update_cache: {
    type: 'bool',
    default: false,
    aliases: ['refresh'],
    doc: 'Refreshes the repositories first.',
  },
  auto_import_keys: {
    type: 'bool',
    default: false,
    doc: "Trusts a repository's new key when refreshing.",
  },
  disable_gpg_check: { type: 'bool', default: false, doc: 'Does not check signatures.' },
  disable_recommends: { type: 'bool', default: true, doc: 'Leaves recommended packages out.' },
  force: {
    type: 'bool',
    default: false,
    doc: 'Allows a downgrade, or another vendor or architecture.',
  },
  force_resolution: {
    type: 'bool',
    default: false,
    doc: 'Lets the solver remove packages to end a conflict.',
  },
  oldpackage: {
    type: 'bool',
    default: false,
    doc: 'Allows a downgrade. A name with a version implies it.',
  },
  replacefiles: { type: 'bool', default: false, doc: "Lets a package replace another's files." },
  allow_vendor_change: { type: 'bool', default: false, doc: 'Lets `dist-upgrade` change vendors.' },
  clean_deps: {
    type: 'bool',
    default: false,
    doc: 'Removes dependencies that nothing needs any more.',
  },
  skip_post_errors: {
    type: 'bool',
    default: false,
    doc: "A package's failed script does not fail the task.",
  },
  simple_errors: {
    type: 'bool',
    default: false,
    doc: "On failure, `stdout` has zypper's messages without their XML.",
  },
  quiet: { type: 'bool', default: true, doc: 'Runs zypper with `--quiet`.' },
  extra_args: { type: 'str', default: '', doc: 'More arguments, after the command.' },
  extra_args_precommand: { type: 'str', default: '', doc: 'More arguments, before the command.' },
} as const satisfies Options;

type ZypperOptions = OptionValues<typeof OPTIONS>;

function globalFlags(options: ZypperOptions): string[] {
  const own = flags({ '--quiet': options.quiet, '--no-gpg-checks': options.disable_gpg_check });
  return ['--xmlout', ...own, ...splitShellWords(options.extra_args_precommand)];
}

function commandFlags(options: ZypperOptions, command: string, hasVersion: boolean): string[] {
  const installs = command !== 'remove';
  return flags({
    '--type': command !== 'patch' && command !== 'dist-upgrade' && options.type,
    '--auto-agree-with-licenses': installs,
    '--no-recommends': installs && options.disable_recommends,
    '--replacefiles': installs && options.replacefiles,
    '--force': command === 'install' && options.force,
    '--oldpackage': command === 'install' && (options.oldpackage || hasVersion),
    '--force-resolution': options.force_resolution,
    '--allow-vendor-change': command === 'dist-upgrade' && options.allow_vendor_change,
    '--clean-deps': !installs && options.clean_deps,
  });
}

/** The entries that are not yet as they should be, each with the + or - that says what to do. */
async function pendingEntries(
  task: Task,
  options: ZypperOptions,
  removes: boolean,
): Promise<string[]> {
  const root = /(?:--(?:install)?root|-R)[= ](\S+)/.exec(options.extra_args_precommand)?.[1];
  const database = new RpmDatabase(task, root);
  const installed = options.type === 'package' ? await database.all() : undefined;
  const pending: string[] = [];
  for (const entry of options.name) {
    const [, prefix, rest = ''] = /^\s*([-~+])?(.*)$/s.exec(entry) ?? [];
    const goes = prefix === undefined ? removes : prefix !== '+';
    for (const spec of packageNames([rest])) {
      const file = isRpmFile(spec) ? await database.inspect(spec) : undefined;
      const exact = file?.rpm ? fullNameOf(file.rpm) : spec;
      const isThere = installed?.some((rpm) => matchesSpec(rpm, exact));
      if (
        goes
          ? isThere === false
          : isThere && !/[*?]/.test(spec) && (file || options.state !== 'latest')
      )
        continue;
      const provided =
        !goes &&
        installed &&
        options.state !== 'latest' &&
        (await database.providersOf(spec)).length > 0;
      if (goes) pending.push(`-${file?.rpm?.name ?? spec}`);
      else if (file || !provided) pending.push(file?.path ?? `+${spec}`);
    }
  }
  return pending;
}

async function chooseCommand(
  task: Task,
  options: ZypperOptions,
): Promise<[command: string, ...targets: string[]] | undefined> {
  const { state, type } = options;
  const removes = state === 'absent' || state === 'removed';
  const everything = options.name.join() === '*';
  if (everything && state === 'latest') return [type === 'patch' ? 'patch' : 'update'];
  if (everything && state === 'dist-upgrade') return [state];
  if (state === 'dist-upgrade') throw new ModuleFailure('Can not dist-upgrade specific packages.');
  if (removes && everything) throw new ModuleFailure("Can not remove '*'.");
  if (removes && type === 'patch') throw new ModuleFailure('Can not remove patches.');
  const pending = await pendingEntries(task, options, removes);
  if (pending.length === 0) return undefined;
  const onlyRemovals = pending.every((entry) => entry.startsWith('-'));
  return onlyRemovals
    ? ['remove', ...pending.map((entry) => entry.slice(1))]
    : ['install', ...pending];
}

async function* apply(
  task: Task,
  options: ZypperOptions,
  command: string,
  targets: string[],
): Plan<ProgramResult | undefined> {
  const hasVersion = targets.some((target) => /[<>=]/.test(target));
  const head = [
    ...globalFlags(options),
    command,
    ...commandFlags(options, command, hasVersion),
    ...splitShellWords(options.extra_args),
  ];
  const tail = targets.length > 0 ? ['--', ...targets] : [];
  const judging = { skipScripts: options.skip_post_errors, simple: options.simple_errors };
  const simulated = await askManager(task, zypperCall([...head, '--dry-run', ...tail]));
  checkZypper(simulated, judging);
  // With --force, zypper would install again what is there already.
  const changes = parseSummary(simulated.stdout.replace(/<to-reinstall>[^]*<\/to-reinstall>/, ''));
  if (changes.length === 0) return undefined;
  const result = yield* transact(task, { ...zypperCall([...head, ...tail]), changes });
  checkZypper(result, judging);
  return (
    (wantsRestart(result) ? yield* apply(task, options, command, targets) : undefined) ?? result
  );
}

export default defineModule({
  name: 'zypper',
  collection: 'community.general',
  summary: 'Installs, upgrades and removes packages on SUSE.',
  notes: [
    'A task whose packages are as it wants them asks rpm alone.',
    'It does not go through transactional-update, so it fails on a read-only root.',
  ],
  testedWith: 'zypper 1.14',
  options: OPTIONS,
  returns: {
    'rc, stdout, stderr': "zypper's, where it ran.",
    'name, state, update_cache': 'The options of these names.',
  },
  traits: { changesUnprompted: stateIs('latest') },
  async *plan(options, task) {
    const { name, state, update_cache: refreshes } = options;
    if (refreshes) {
      const args = [
        ...globalFlags(options),
        ...flags({ '--gpg-auto-import-keys': options.auto_import_keys }),
        'refresh',
      ];
      checkZypper(
        yield* transact(task, {
          ...zypperCall(args),
          changes: [],
          description: 'refresh the repositories',
        }),
      );
    }
    const [command, ...targets] = (await chooseCommand(task, options)) ?? [];
    const result =
      command === undefined ? undefined : yield* apply(task, options, command, targets);
    return {
      rc: 0,
      ...result,
      changed: result !== undefined,
      name,
      state,
      update_cache: refreshes,
    };
  },
});
