import { defineModule } from '../kit/module.ts';
import { packageNames } from './support/arguments.ts';
import { Pacman, PACMAN_OPTIONS } from './support/pacman-program.ts';

export default defineModule({
  name: 'pacman',
  collection: 'community.general',
  summary: 'Installs, upgrades and removes packages on Arch Linux.',
  notes: [
    "A task whose packages are all installed reads pacman's database and starts no program.",
    'A refresh makes the task `changed` only where it has nothing else to do, ' +
      'and the databases differ.',
  ],
  testedWith: 'pacman 6.0',
  options: PACMAN_OPTIONS,
  rules: {
    requiredOneOf: [['name', 'update_cache', 'upgrade']],
    mutuallyExclusive: [['name', 'upgrade']],
  },
  returns: {
    packages: 'The packages that changed.',
    cache_updated: 'Whether `update_cache` brought anything new.',
    'stdout, stderr': "pacman's, where it ran.",
  },
  traits: {
    changesUnprompted: ({ state, upgrade, update_cache }) =>
      state === 'latest' || Boolean(upgrade || update_cache),
  },
  async *plan(options, task) {
    const pacman = new Pacman(task, options);
    const names = packageNames(options.name);
    const updated = options.update_cache ? yield* pacman.refresh() : undefined;
    if (options.upgrade) yield* pacman.upgrade();
    else if (options.state === 'absent' || options.state === 'removed') yield* pacman.remove(names);
    else yield* pacman.install(names);
    const packages = [...new Set(pacman.changed)].sort();
    return {
      changed: packages.length > 0 || (updated === true && names.length === 0 && !options.upgrade),
      packages,
      cache_updated: updated,
      stdout: pacman.results.map(({ stdout }) => stdout).join(''),
      stderr: pacman.results.map(({ stderr }) => stderr).join(''),
    };
  },
});
