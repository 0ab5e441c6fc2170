import { resolve } from 'node:path';
import { defaultSettings, readSettings } from '../../settings/settings.ts';
import { statOf } from '../../host/files.ts';
import type { AnsibleConfig } from '../../playbook/config/config.ts';
import { mask } from '../../report/mask.ts';
import { folderOf } from '../../source/requirements/contents.ts';
import { install } from '../../source/requirements/installer.ts';
import { parseCollection, parseRole, readRequirements } from '../../source/requirements/parse.ts';
import { isIn } from '../../source/requirements/present.ts';
import type { Kind, Requirement } from '../../source/requirements/requirement.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { misuse, printWarning } from '../complaints.ts';
import { searchPath, type GalaxyFlags } from './flags.ts';

export interface GalaxyCall {
  /** Undefined where the command names neither. */
  readonly kind: Kind | undefined;
  readonly names: string[];
  readonly flags: GalaxyFlags & { config: string | undefined };
  readonly config: AnsibleConfig;
}

function say(line: string): void {
  process.stdout.write(`${mask(line)}\n`);
}

function warn(message: string): void {
  printWarning(mask(message));
}

function requirementsOf({ kind, names, flags }: GalaxyCall): Requirement[] {
  const file = flags['requirements-file'];
  if ((file === undefined) === (names.length === 0)) {
    misuse('Name either what to install, or a requirements file with -r');
  }
  if (file === undefined)
    return names.map((name) => (kind === 'collection' ? parseCollection : parseRole)(name));
  const all = readRequirements(resolve(file), warn);
  const only = kind ?? (flags['roles-path'].length > 0 ? 'role' : undefined);
  const taken = all.filter((requirement) => requirement.kind === (only ?? requirement.kind));
  if (kind === undefined && taken.length < all.length) {
    warn(
      `The collections in ${file} are ignored, because -p names a folder for roles. Use: ` +
        'collection install -r',
    );
  }
  return taken;
}

function isPresent(
  { flags, config }: GalaxyCall,
  requirement: Requirement,
  isDependency: boolean,
): boolean {
  const { kind, name, version } = requirement;
  if (name === undefined || flags['force-with-deps'] || (flags.force && !isDependency))
    return false;
  const paths = searchPath(kind, flags, config);
  if (kind === 'collection') {
    const found =
      !flags.upgrade &&
      isIn(flags['roles-path'].length > 0 ? paths.slice(0, 1) : paths, requirement);
    if (found) say(`'${name}' is already installed, skipping.`);
    return found;
  }
  if (!statOf(folderOf(paths[0] ?? '', kind, name))) return false;
  if (isIn(paths.slice(0, 1), requirement))
    say(`- ${name}${version ? ` (${version})` : ''} is already installed, skipping.`);
  else warn(`- ${name} is already installed - use --force to change version to ${version}`);
  return true;
}

export async function installCommand(call: GalaxyCall): Promise<number> {
  const { flags, config } = call;
  const seconds = Number(flags.timeout ?? 60);
  if (!(seconds > 0)) misuse(`${flags.timeout} is not a number of seconds`);
  const settings = flags.config === undefined ? defaultSettings() : readSettings(flags.config);
  const root = (kind: Kind): string => searchPath(kind, flags, config)[0] ?? resolve(`${kind}s`);
  const requirements = requirementsOf(call);
  let installed = 0;
  const { failures } = await install(requirements, {
    sources: {
      config,
      access: { ...settings, fetchTimeoutMs: seconds * 1000 },
      server: flags.server ?? settings.galaxyServer,
      token: flags.token,
      ignoresCertificates: flags['ignore-certs'],
      takesPrereleases: flags.pre,
      warn,
    },
    roots: { role: root('role'), collection: root('collection') },
    skipsDependencies: flags['no-deps'],
    isPresent: (requirement, isDependency) => isPresent(call, requirement, isDependency),
    onInstalled(kind, { name, version }, folder) {
      const title =
        kind === 'role'
          ? `- ${name}${version ? ` (${version})` : ''}`
          : `${name}:${version ?? '*'}`;
      say(
        kind === 'role'
          ? `- extracting ${name} to ${folder}`
          : `Installing '${title}' to '${folder}'`,
      );
      say(`${title} was installed successfully`);
      installed++;
    },
  });
  for (const failure of failures) warn(`- ${failure}`);
  if (failures.length > 0 && !flags['ignore-errors']) {
    throw new KedgeError('Not all could be installed', {
      hint: 'With --ignore-errors, that is not a failure.',
    });
  }
  if (
    installed === 0 &&
    failures.length === 0 &&
    requirements.some(({ kind }) => kind === 'collection')
  ) {
    say('Nothing to do. All requested collections are already installed.');
  }
  return EXIT.ok;
}
