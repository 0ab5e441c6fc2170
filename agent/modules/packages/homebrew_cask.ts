import { isDeepStrictEqual } from 'node:util';
import { defineModule } from '../kit/module.ts';
import { flags, packageNames } from './support/arguments.ts';
import { Brew, BREW_OPTIONS, dashed, kegOf, type Keg } from './support/brew.ts';
import type { PackageChange } from './support/transaction.ts';

const REMOVING = ['absent', 'removed', 'uninstalled'];
const UPGRADING = ['latest', 'upgraded'];

async function installedCasks(brew: Brew): Promise<Keg[]> {
  return (await brew.kegs()).filter(({ isCask }) => isCask);
}

export default defineModule({
  name: 'homebrew_cask',
  collection: 'community.general',
  summary:
    'Installs, upgrades and removes those Homebrew casks that are made for Linux, such as fonts.',
  notes: ['brew refuses to run as root, and refuses a cask that is only for macOS.'],
  testedWith: 'Homebrew of August 2026, with a local tap',
  options: {
    name: { type: 'list', aliases: ['cask', 'package', 'pkg'], doc: 'The casks.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'installed', 'latest', 'present', 'removed', 'uninstalled', 'upgraded'],
      doc: '`latest` and `upgraded` also update.',
    },
    update_homebrew: { type: 'bool', default: false, doc: 'Updates Homebrew and its taps first.' },
    upgrade_all: {
      type: 'bool',
      default: false,
      aliases: ['upgrade'],
      doc: 'Upgrades all casks that are outdated.',
    },
    greedy: { type: 'bool', default: false, doc: 'Also upgrades casks that update themselves.' },
    install_options: {
      type: 'list',
      aliases: ['options'],
      doc: 'Flags for the casks, with or without their dashes.',
    },
    accept_external_apps: {
      type: 'bool',
      default: false,
      refused: 'it is for macOS',
      doc: 'Passes over an application that is there.',
    },
    sudo_password: {
      type: 'str',
      secret: true,
      refused: "it is for macOS's installers",
      doc: 'The password for sudo.',
    },
    ...BREW_OPTIONS,
  },
  traits: {
    changesUnprompted: ({ state, update_homebrew, upgrade_all }) =>
      update_homebrew || upgrade_all || UPGRADING.includes(state),
  },
  async *plan(options, task) {
    const { state, upgrade_all: upgradesAll } = options;
    const brew = new Brew(task, options.path);
    const names = packageNames(options.name);
    const isUpdated = options.update_homebrew && (yield* brew.update());
    const before = await installedCasks(brew);
    const isRemoving = REMOVING.includes(state);
    const wrong = names.filter((name) => (kegOf(before, name) !== undefined) === isRemoving);
    const greedy = flags({ '--greedy': options.greedy });
    const mayUpgrade = upgradesAll || UPGRADING.includes(state);
    const listed = mayUpgrade ? await brew.ask('outdated', '--cask', '--quiet', ...greedy) : '';
    const isNamed = (cask: string): boolean =>
      names.some((name) => kegOf(before, name) === kegOf(before, cask));
    const outdated = listed.split('\n').filter((cask) => cask && (upgradesAll || isNamed(cask)));
    const more = ['--cask', ...dashed(options.install_options)];
    const changeOf = (name: string, after?: string): PackageChange => ({
      name,
      before: kegOf(before, name)?.version,
      after,
    });
    yield* brew.run(
      ['upgrade', ...more, ...greedy, ...outdated],
      outdated.map((name) => changeOf(name, '')),
    );
    const changes = wrong.map((name) => changeOf(name, isRemoving ? undefined : ''));
    yield* brew.run([isRemoving ? 'uninstall' : 'install', ...more, ...wrong], changes);
    const count = wrong.length + outdated.length;
    const isSame =
      count === 0 || (!task.checkMode && isDeepStrictEqual(await installedCasks(brew), before));
    return { changed: isUpdated || !isSame, msg: `Changed: ${isSame ? 0 : count}` };
  },
});
