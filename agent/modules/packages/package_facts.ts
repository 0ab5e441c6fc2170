import { packageManager } from '../../facts/managers.ts';
import { listFolder, statOf } from '../../host/files.ts';
import { toDict, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { repr } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { APK_DATABASE, apkPackages } from './support/apk-database.ts';
import { DpkgStatus, hasDpkg } from './support/apt/dpkg-status.ts';
import { readOrigins } from './support/apt/origins.ts';
import { fieldOf } from './support/apt/stanza.ts';
import { pacmanPackages } from './support/pacman-database.ts';
import { RpmDatabase } from './support/rpm/database.ts';

/** Lists the installed packages. Undefined where the host does not have that manager. */
type Reader = (task: Task) => Dict[] | undefined | Promise<Dict[] | undefined>;

const PORTAGE_DATABASE = '/var/db/pkg';

function readApt(task: Task): Dict[] | undefined {
  if (!hasDpkg()) return undefined;
  const status = new DpkgStatus();
  let origins: Map<string, string> | undefined;
  const installed = status
    .all()
    .filter(({ state }) => state !== 'not-installed' && state !== 'config-files');
  return installed.map((found) => {
    const { name, version, architecture: arch, stanza } = found;
    const facts = toDict({
      name: status.labelOf(found),
      version,
      arch,
      category: fieldOf(stanza, 'Section') ?? '',
    });
    return facts.defer(
      'origin',
      () => (origins ??= readOrigins(task)).get(`${name} ${version}`) ?? '',
    );
  });
}

async function readRpm(task: Task): Promise<Dict[] | undefined> {
  if (!task.findProgram('rpm')) return undefined;
  const installed = await new RpmDatabase(task).all();
  return installed.map((rpm) =>
    toDict({ ...rpm, epoch: rpm.epoch === '' ? null : Number(rpm.epoch), arch: rpm.arch || null }),
  );
}

function readPacman(task: Task): Dict[] | undefined {
  if (!task.findProgram('pacman')) return undefined;
  return pacmanPackages().map((found) => {
    const provides = found.field('PROVIDES').map((entry) => entry.replace(/=.*/, ''));
    const { name, version } = found;
    return toDict({
      name,
      version,
      arch: found.field('ARCH')[0],
      provides: provides.length > 0 ? provides : null,
    });
  });
}

function readApk(): Dict[] | undefined {
  if (!statOf(APK_DATABASE)) return undefined;
  return apkPackages().map(({ name, version }) =>
    toDict({
      name,
      version: version.replace(/-r\d+$/, ''),
      release: /r\d+$/.exec(version)?.[0] ?? '',
    }),
  );
}

function readPortage(task: Task): Dict[] | undefined {
  if (!task.findProgram('emerge')) return undefined;
  return listFolder(PORTAGE_DATABASE).flatMap((category) =>
    listFolder(`${PORTAGE_DATABASE}/${category}`).flatMap((entry) => {
      const [, name, version, revision = ''] = /^(.+)-(\d[^-]*)(?:-r(\d+))?$/.exec(entry) ?? [];
      return name === undefined
        ? []
        : [toDict({ category, name, version, ebuild_revision: revision })];
    }),
  );
}

const READERS: Record<string, Reader> = {
  apt: readApt,
  rpm: readRpm,
  pacman: readPacman,
  apk: readApk,
  portage: readPortage,
};
const RPM_FRONT_ENDS = ['dnf', 'dnf5', 'yum', 'zypper'];
const OTHER_SYSTEMS = ['pkg', 'pkg5', 'pkgng', 'pkg_info', 'openbsd_pkg'];

function managersFor(given: string[]): string[] {
  const named = given.map((name) => name.toLowerCase());
  const unknown = named.filter(
    (name) =>
      ![...Object.keys(READERS), ...RPM_FRONT_ENDS, ...OTHER_SYSTEMS, 'auto'].includes(name),
  );
  if (unknown.length > 0)
    throw new ModuleFailure(`Unsupported package managers requested: ${unknown.join(', ')}`);
  const all = named.includes('auto')
    ? [...named, packageManager(), ...Object.keys(READERS)]
    : named;
  return [...new Set(all.map((name) => (RPM_FRONT_ENDS.includes(name) ? 'rpm' : name)))].filter(
    (name) => name !== 'auto',
  );
}

export default defineModule({
  name: 'package_facts',
  summary: 'Lists the installed packages as the fact `packages`.',
  notes: [
    "`auto` asks the distribution's own manager first.",
    'The readers for apk and Portage have not met the real programs.',
  ],
  testedWith: 'dpkg 1.21, rpm 4.18 and pacman 6.0',
  options: {
    manager: {
      type: 'list',
      default: ['auto'],
      doc: 'The managers to ask: `auto`, `apt`, `rpm`, `pacman`, `apk`, `portage`.',
    },
    strategy: {
      type: 'str',
      default: 'first',
      choices: ['first', 'all'],
      doc: 'Whether the first that answers is enough.',
    },
  },
  returns: {
    'ansible_facts.packages':
      'By name, a list with `name`, `version`, `source` and more for each installed version.',
  },
  traits: { informs: true },
  async plan({ manager, strategy }, task) {
    const managers = managersFor(manager);
    const packages = new Dict();
    let answered = false;
    for (const source of managers) {
      const found = await READERS[source]?.(task);
      answered ||= found !== undefined;
      for (const facts of found ?? []) {
        const name = facts.get('name') ?? '';
        packages.set(name, [...toList(packages.get(name)), facts.set('source', source)]);
      }
      if (strategy === 'first' && packages.size > 0) break;
    }
    if (!answered)
      throw new ModuleFailure(
        `Could not detect a supported package manager from the following list: ${repr(managers)}`,
      );
    return { ansible_facts: { packages } };
  },
});
