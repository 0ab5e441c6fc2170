import { readText } from '../../host/files.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { apkNameOf, apkPackages } from './support/apk-database.ts';
import { flags, packageNames } from './support/arguments.ts';
import { commit, query, type PackageChange } from './support/transaction.ts';

const LOCK = { busy: /Unable to lock database/, seconds: 60 };

/** Lines such as "(1/2) Upgrading curl (8.4.0-r0 -> 8.5.0-r0)". */
function parseSimulation(output: string): PackageChange[] {
  const rows = output.matchAll(/^\(\s*\d+\/\d+\) (\w+) ([^\s@]+)\S* \((\S+?)(?: -> (\S+))?\)/gm);
  return [...rows].map(([, verb, name = '', first, second]) =>
    verb === 'Installing' ? { name, after: first } : { name, before: first, after: second },
  );
}

/**
 * The arguments of the command that the packages need, if any. `recorded` is what that changes in
 * the world file.
 */
function commandFor(
  names: string[],
  state: string,
  worldFile: string,
): { args: string[]; recorded: string[] } | undefined {
  const world = (readText(worldFile) ?? '').split(/\s+/);
  const installed = apkPackages();
  const isChosen = (entry: string): boolean =>
    world.some((held) => held === entry || apkNameOf(held) === entry);
  if (state === 'absent' || state === 'removed') {
    const present = names
      .map(apkNameOf)
      .filter((entry) => isChosen(entry) || installed.some(({ name }) => name === entry));
    return present.length === 0
      ? undefined
      : { args: ['del', '--purge', ...present], recorded: present.filter(isChosen) };
  }
  const known = new Set(installed.flatMap(({ name, provides }) => [name, ...provides]));
  const open = names.filter(
    (entry) => state === 'latest' || !isChosen(entry) || !known.has(apkNameOf(entry)),
  );
  const args = ['add', ...flags({ '--upgrade': state === 'latest' }), ...open];
  const recorded = open.filter((entry) => !isChosen(entry) && !entry.endsWith('.apk'));
  return open.length === 0 ? undefined : { args, recorded };
}

export default defineModule({
  name: 'apk',
  collection: 'community.general',
  summary: 'Installs, upgrades and removes packages on Alpine Linux.',
  notes: [
    "A task whose packages are as it wants them reads apk's database and starts no program.",
    'Updating the indexes is never `changed`.',
  ],
  testedWith: 'a stand-in for apk only',
  options: {
    name: {
      type: 'list',
      doc: 'Packages, perhaps with a version: `foo`, `foo=1.0-r0`, `foo@testing`.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['present', 'absent', 'latest', 'installed', 'removed'],
      doc: 'Whether they are installed, and with `latest` up to date.',
    },
    upgrade: { type: 'bool', default: false, doc: 'Upgrades every package.' },
    available: {
      type: 'bool',
      default: false,
      doc: 'With `upgrade`, takes what the repositories have even if older.',
    },
    update_cache: { type: 'bool', default: false, doc: 'Updates the indexes first.' },
    no_cache: { type: 'bool', default: false, doc: 'Uses no local cache.' },
    repository: { type: 'list', default: [], doc: "Repositories to use in place of the host's." },
    world: {
      type: 'str',
      default: '/etc/apk/world',
      doc: 'The file that lists the packages that were asked for.',
    },
  },
  rules: { mutuallyExclusive: [['name', 'upgrade']] },
  returns: { packages: 'The packages that changed.', 'stdout, stderr': "apk's, where it ran." },
  traits: {
    changesUnprompted: ({ state, upgrade, update_cache }) =>
      state === 'latest' || Boolean(upgrade || update_cache),
  },
  async *plan(options, task) {
    const { repository: repositories, upgrade, update_cache: updates } = options;
    if (!options.name && !upgrade && !updates)
      throw new ModuleFailure('one of the following is required: name, update_cache, upgrade');
    const sources = repositories.flatMap((address) => ['--repository', address]);
    const apk = [
      'apk',
      ...sources,
      ...flags({
        '--repositories-file': sources.length > 0 && '/dev/null',
        '--no-cache': options.no_cache,
      }),
    ];
    if (updates)
      yield* commit(task, {
        argv: [...apk, 'update'],
        changes: [],
        description: 'update the indexes',
        lock: LOCK,
      });
    const names = packageNames(options.name?.flatMap((entry) => entry.split(/\s+/)));
    const upgrading = {
      args: ['upgrade', ...flags({ '--available': options.available })],
      recorded: [],
    };
    const command = upgrade ? upgrading : commandFor(names, options.state, options.world);
    if (!command) return { changed: false };
    const changes = parseSimulation(
      await query(task, { argv: [...apk, '--simulate', ...command.args], lock: LOCK }),
    );
    const onlyRecords = changes.length === 0 && command.recorded.length > 0;
    const description = onlyRecords
      ? `${command.args[0]} ${command.recorded.join(', ')} in the world file`
      : undefined;
    const result = yield* commit(task, {
      argv: [...apk, ...command.args],
      changes,
      description,
      lock: LOCK,
    });
    return {
      changed: result !== undefined,
      packages: changes.map(({ name }) => name),
      stdout: result?.stdout,
      stderr: result?.stderr,
    };
  },
});
