import { isDeepStrictEqual } from 'node:util';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { flags, packageNames } from './support/arguments.ts';
import { Brew, BREW_OPTIONS, dashed, kegOf, type Keg } from './support/brew.ts';

const OPTIONS = {
  name: { type: 'list', aliases: ['formula', 'package', 'pkg'], doc: 'The packages.' },
  state: {
    type: 'str',
    default: 'present',
    choices: [
      'absent',
      'head',
      'installed',
      'latest',
      'linked',
      'present',
      'removed',
      'uninstalled',
      'unlinked',
      'upgraded',
    ],
    doc: '`head` installs from the development branch. `latest` and `upgraded` also update.',
  },
  update_homebrew: { type: 'bool', default: false, doc: 'Updates Homebrew and its taps first.' },
  upgrade_all: {
    type: 'bool',
    default: false,
    aliases: ['upgrade'],
    doc: 'Upgrades all that is outdated.',
  },
  install_options: {
    type: 'list',
    aliases: ['options'],
    doc: 'Flags for the packages, with or without their dashes.',
  },
  upgrade_options: { type: 'list', doc: 'Flags for `upgrade_all`.' },
  force_formula: {
    type: 'bool',
    default: false,
    doc: 'Takes a formula where a cask has the same name.',
  },
  ...BREW_OPTIONS,
} as const satisfies Options;

type BrewOptions = OptionValues<typeof OPTIONS>;

/** For the states that are not their own word for it. */
const OUTCOMES: Partial<Record<BrewOptions['state'], string>> = {
  present: 'installed',
  head: 'installed',
  latest: 'upgraded',
  absent: 'uninstalled',
  removed: 'uninstalled',
};

/** The command of brew that a package needs, if any. */
function verbFor(state: BrewOptions['state'], keg: Keg | undefined): string | undefined {
  switch (state) {
    case 'absent':
    case 'removed':
    case 'uninstalled':
      return keg && 'uninstall';
    case 'linked':
      return keg?.isLinked ? undefined : 'link';
    case 'unlinked':
      return keg?.isLinked === false ? undefined : 'unlink';
    case 'latest':
    case 'upgraded':
      if (keg?.isOutdated) return 'upgrade';
      return keg ? undefined : 'install';
    default:
      return keg ? undefined : 'install';
  }
}

/** Returns the names that needed something. */
function* ensurePackages(
  brew: Brew,
  options: BrewOptions,
  kegs: Keg[],
  names: string[],
): SyncPlan<string[]> {
  const { state } = options;
  const verbOf = (name: string): string | undefined => verbFor(state, kegOf(kegs, name));
  for (const verb of new Set(names.flatMap((name) => verbOf(name) ?? []))) {
    const targets = names.filter((name) => verbOf(name) === verb);
    const switches = flags({
      '--HEAD': state === 'head',
      '--force': verb === 'uninstall',
      '--formula': options.force_formula && !verb.endsWith('link'),
    });
    const after = verb === 'uninstall' ? undefined : '';
    const changes = targets.map((name) => ({ name, before: kegOf(kegs, name)?.version, after }));
    const args = [verb, ...switches, ...dashed(options.install_options), ...targets];
    yield* brew.run(args, changes, `${verb} ${targets.join(', ')}`);
  }
  return names.filter(verbOf);
}

function messageOf(state: BrewOptions['state'], names: string[], changed: number): string {
  if (names.length !== 1) return `Changed: ${changed}, Unchanged: ${names.length - changed}`;
  return `Package ${changed > 0 ? '' : 'already '}${OUTCOMES[state] ?? state}: ${names[0]}`;
}

export default defineModule({
  name: 'homebrew',
  collection: 'community.general',
  summary: 'Installs, upgrades, links and removes Homebrew packages, on Linux.',
  notes: [
    'brew refuses to run as root.',
    'Check mode does not run `update_homebrew`, and does not count it as a change.',
  ],
  testedWith:
    'Homebrew of August 2026 with a local tap, ' +
    'but `head` and `update_homebrew` only with a stand-in',
  options: OPTIONS,
  returns: { 'changed_pkgs, unchanged_pkgs': 'Those of `name` that changed, and the rest.' },
  traits: {
    changesUnprompted: ({ state, update_homebrew, upgrade_all }) =>
      update_homebrew || upgrade_all || state === 'latest' || state === 'upgraded',
  },
  async *plan(options, task) {
    const brew = new Brew(task, options.path);
    const names = packageNames(options.name);
    const isUpdated = options.update_homebrew && (yield* brew.update());
    const before = await brew.kegs(options.force_formula);
    const outdated = options.upgrade_all ? before.filter(({ isOutdated }) => isOutdated) : [];
    const upgrades = outdated.map(({ names: [name = ''], version }) => ({
      name,
      before: version,
      after: '',
    }));
    yield* brew.run(['upgrade', ...dashed(options.upgrade_options)], upgrades);
    const kegs = upgrades.length > 0 ? await brew.kegs(options.force_formula) : before;
    const planned = yield* ensurePackages(brew, options, kegs, names);
    const after =
      planned.length > 0 && !task.checkMode ? await brew.kegs(options.force_formula) : kegs;
    // A name that no keg answers to, such as a path, is installed in vain on every run.
    const hasChanged = task.checkMode
      ? planned.length + upgrades.length > 0
      : !isDeepStrictEqual(before, after);
    const changed = hasChanged ? planned : [];
    return {
      changed: isUpdated || hasChanged,
      msg: messageOf(options.state, names, changed.length),
      changed_pkgs: changed,
      unchanged_pkgs: names.filter((name) => !changed.includes(name)),
    };
  },
});
