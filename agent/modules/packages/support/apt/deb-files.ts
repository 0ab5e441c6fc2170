import { join, resolve } from 'node:path';
import { pathOnDisk } from '../../../../host/content.ts';
import { linkInScratch } from '../../../../host/scratch-files.ts';
import { scratchFolder } from '../../../../host/temporary.ts';
import { probeFailure } from '../../../kit/probe-failure.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Plan } from '../../../kit/module.ts';
import { downloadFile } from '../../../network/support/download.ts';
import { parseSimulation, type AptGet, type AptResult } from './apt-get.ts';
import { DpkgStatus } from './dpkg-status.ts';
import { fieldOf, relationsOf } from './stanza.ts';
import { compareDebianVersions } from './versions.ts';

interface DebFile {
  path: string;
  control: string;
  name: string;
  before: string | undefined;
  after: string;
}

async function inspect(apt: AptGet, status: DpkgStatus, source: string): Promise<DebFile> {
  const file = source.includes('://')
    ? await downloadFile(apt.task, source)
    : pathOnDisk(resolve(source));
  const result = await apt.task.probe(['dpkg-deb', '--field', file]);
  if (result.rc !== 0) throw probeFailure('Unable to install package', result);
  // apt-get takes an argument for a file only if it ends in .deb.
  const path = file.endsWith('.deb') ? file : join(scratchFolder(), 'package.deb');
  if (path !== file) linkInScratch(file, path);
  const control = result.stdout;
  const [bare = '', architecture = '', after = ''] = ['Package', 'Architecture', 'Version'].map(
    (field) => fieldOf(control, field),
  );
  const found = status.find(`${bare}:${architecture}`);
  const name = status.isNative(architecture) ? bare : `${bare}:${architecture}`;
  return {
    path,
    control,
    name,
    after,
    before: found?.state === 'installed' ? found.version : undefined,
  };
}

/**
 * Installs what the files depend on. What they name themselves is marked manual, as Ansible leaves
 * it.
 */
async function* installDependencies(apt: AptGet, files: DebFile[]): Plan<AptResult> {
  const paths = files.map(({ path }) => path);
  const flags = [
    '--allow-downgrades',
    '--allow-change-held-packages',
    '--no-install-recommends',
    ...apt.releaseFlags,
  ];
  const simulated = await apt.simulate([...flags, 'install', ...paths]);
  if (simulated.rc !== 0 && !apt.options.force) {
    const unmet = /^ \S+ : [^]*/m.exec(simulated.stdout)?.[0] ?? simulated.stderr;
    throw new MissingFailure(`Dependency is not satisfiable: ${unmet.trim()}`, { ...simulated });
  }
  const related = (...fields: string[]): string[][] =>
    files.flatMap(({ control }) => fields.flatMap((field) => relationsOf(control, field)));
  const direct = new Set(related('Depends', 'Pre-Depends').flat());
  const needed = parseSimulation(simulated.stdout)
    .filter(({ name, after }) => after !== undefined && !files.some((file) => file.name === name))
    .filter(({ name, before }) => before === undefined || direct.has(name))
    .map(({ name }) => name);
  const recommended = apt.options.install_recommends
    ? related('Recommends').map(([first = '']) => first)
    : [];
  if (needed.length + recommended.length === 0) return { changed: false };
  const result = yield* apt.apply([...apt.installFlags, 'install', ...needed, ...recommended]);
  const indirect = needed.filter(
    (name) => !direct.has(name.split(':')[0] ?? '') && !recommended.includes(name),
  );
  if (indirect.length > 0)
    yield* apt.run(['apt-mark', 'auto', ...indirect], [], 'mark dependencies as automatic');
  return result;
}

export async function* installDebFiles(apt: AptGet, sources: string): Plan<AptResult> {
  const { force, allow_downgrade: allowDowngrade, only_upgrade: onlyUpgrade } = apt.options;
  const status = new DpkgStatus();
  const files: DebFile[] = [];
  for (const source of sources.includes('://') ? [sources] : sources.split(',')) {
    const file = await inspect(apt, status, source);
    const order =
      file.before === undefined
        ? Number(!onlyUpgrade)
        : compareDebianVersions(file.after, file.before);
    if (order < 0 && !force && !allowDowngrade)
      throw new ModuleFailure('A later version is already installed');
    if (order !== 0) files.push(file);
  }
  if (files.length === 0) return { changed: false, stdout: '', stderr: '' };
  const { stdout = '', stderr = '' } = yield* installDependencies(apt, files);
  const argv = [
    'dpkg',
    ...apt.dpkgFlags,
    ...(force ? ['--force-all'] : []),
    '-i',
    ...files.map(({ path }) => path),
  ];
  const result = yield* apt.run(argv, files);
  return { changed: true, stdout: stdout + result.stdout, stderr: stderr + result.stderr };
}
