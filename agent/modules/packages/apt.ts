import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import { AptGet, type AptResult } from './support/apt/apt-get.ts';
import { Unavailable } from './support/apt/available.ts';
import { autoclean, clean } from './support/apt/clean.ts';
import { installDebFiles } from './support/apt/deb-files.ts';
import { hasDpkg } from './support/apt/dpkg-status.ts';
import { install } from './support/apt/install.ts';
import { listsAreFresh, takeListsChanged, updateLists, updateTime } from './support/apt/lists.ts';
import { APT_OPTIONS, type AptOptions } from './support/apt/options.ts';
import { remove } from './support/apt/remove.ts';
import { parseRequest } from './support/apt/requests.ts';

async function* upgrade(apt: AptGet, mode: string): Plan<AptResult & { msg?: string }> {
  const { autoremove, purge } = apt.options;
  const command =
    mode === 'dist' || mode === 'full' ? ['dist-upgrade'] : ['upgrade', '--with-new-pkgs'];
  const removal = autoremove ? ['--auto-remove', ...(purge ? ['--purge'] : [])] : [];
  const result = yield* apt.apply([...apt.installFlags, ...removal, ...command]);
  return { ...result, msg: result.stdout };
}

/** The task's work on packages; undefined where it has none. */
function packageWork(apt: AptGet): Plan<AptResult> | undefined {
  const { name = [], state, deb, upgrade: mode, autoremove, purge } = apt.options;
  const requests = name.filter((entry) => entry.trim() !== '').map(parseRequest);
  if (mode !== 'no') return upgrade(apt, mode);
  if (deb) {
    if (state !== 'present') throw new ModuleFailure('deb only supports state=present');
    return installDebFiles(apt, deb);
  }
  if (state === 'latest' && requests.some(({ text }) => text === '*')) {
    if (requests.length === 1) return upgrade(apt, 'safe');
    throw new ModuleFailure(
      'unable to install additional packages when upgrading all installed packages',
    );
  }
  if (requests.length === 0 && state !== 'fixed') {
    return autoremove ? apt.apply([...(purge ? ['--purge'] : []), 'autoremove']) : undefined;
  }
  if (state === 'build-dep')
    return apt.apply([...apt.installFlags, 'build-dep', ...requests.map(({ text }) => text)]);
  return state === 'absent' ? remove(apt, requests) : install(apt, requests);
}

/** In check mode the lists were not updated, so a package that they lack may well be on its way. */
async function* allowingForOldLists(apt: AptGet, work: Plan<AptResult>): Plan<AptResult> {
  try {
    return yield* work;
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    apt.task.warn(`${error.message} in the package lists, which check mode does not update.`);
    return { changed: true };
  }
}

/** Whether news in the archive is enough to make the task change something. */
function followsArchive({ state, upgrade, name: names, deb }: AptOptions): boolean {
  const onlyMaintains = !names?.length && !deb;
  return state === 'latest' || (upgrade ?? 'no') !== 'no' || onlyMaintains;
}

export default defineModule({
  name: 'apt',
  summary: 'Installs, upgrades and removes Debian packages.',
  notes: [
    "A task whose packages are as it wants them reads dpkg's status and starts no program. `state: latest`, " +
      'wildcards and virtual packages ask `apt-cache`.',
    'A task that only updates the lists is `changed` if they differ from those that such a ' +
      'task last saw.',
    'A named package that was installed as a dependency is marked manual. ' +
      'As in Ansible, that alone is not `changed`.',
    '`autoremove`, `autoclean` and `state: fixed` take effect in every combination; ' +
      'Ansible skips them in some.',
    'Upgrades use apt-get, even where aptitude is installed.',
    'A wildcard that matches nothing is no error with `state: absent`.',
    'A run of dpkg that was cut short is finished first, with a warning.',
  ],
  testedWith: 'apt 2.6 and dpkg 1.21',
  options: APT_OPTIONS,
  rules: { mutuallyExclusive: [['deb', 'name', 'upgrade']] },
  returns: {
    cache_updated: 'Whether an update brought new package lists.',
    cache_update_time: 'When the lists were last updated, in seconds since the epoch.',
    stdout: "apt-get's output, where it ran.",
    stderr: "apt-get's errors and warnings, where it ran.",
  },
  traits: { changesUnprompted: followsArchive },
  async *plan(options, task) {
    if (!hasDpkg())
      throw new ModuleFailure('The apt module needs dpkg and apt, which this host does not have');
    const apt = new AptGet(task, options);
    const work = packageWork(apt);
    const cleaned = options.clean ? yield* clean(apt) : undefined;
    const wantsUpdate = options.update_cache === true || options.cache_valid_time > 0;
    const updates = wantsUpdate && !listsAreFresh(options.cache_valid_time);
    const fetched = updates && (yield* updateLists(task, options));
    const updated = (updates && !work && !task.checkMode && (yield* takeListsChanged())) || fetched;
    const result =
      work && (yield* updates && task.checkMode ? allowingForOldLists(apt, work) : work);
    const tidied = options.autoclean ? yield* autoclean(apt) : undefined;
    return {
      ...tidied,
      ...result,
      changed:
        (result?.changed ?? (updated || cleaned?.changed === true)) || tidied?.changed === true,
      cache_updated: updated,
      cache_update_time: updateTime(),
    };
  },
});
