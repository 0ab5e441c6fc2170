import { join } from 'node:path';
import { readText } from '../host/files.ts';
import type { AnsibleConfig } from '../playbook/config/config.ts';
import { findPin } from '../playbook/config/python-requirements.ts';
import { findAnsible } from '../python/installation.ts';
import {
  ANSIBLE_VERSIONS,
  findAnsibleRelease,
  parseAnsibleVersion,
  RELEASED_BEHAVIOUR,
  type AnsibleRelease,
  type AnsibleVersion,
} from '../values/behaviours.ts';
import { errorCode, type Position } from '../values/errors.ts';
import { unquote } from '../values/key-values.ts';

/**
 * What the caller knows of the version, beside what the environment, the repository and the host
 * say.
 */
export interface VersionRequest {
  /** From kedge's settings file. */
  setting?: string;
  /** The `version` of this host's last run. */
  previous?: string;
}

export interface VersionChoice {
  readonly version: AnsibleVersion;
  readonly source:
    | 'environment'
    | 'setting'
    | 'ansible.cfg'
    | 'requirements'
    | 'previous'
    | 'installed'
    | 'default';
  /** The source, in words. */
  readonly reason: string;
  /** In three parts, for the variable `ansible_version`. */
  readonly full: string;
}

type Source = Pick<VersionChoice, 'source' | 'reason'>;

/**
 * What the variable says where only the series is known. Roles compare it with the release that
 * fixed a fault.
 */
const FULL_VERSIONS: Record<AnsibleVersion, string> = {
  '2.14': '2.14.18',
  '2.15': '2.15.13',
  '2.16': '2.16.14',
  '2.17': '2.17.14',
  '2.18': '2.18.9',
  '2.19': '2.19.4',
  '2.20': '2.20.3',
  [RELEASED_BEHAVIOUR]: '2.18.0',
};

function choice(version: AnsibleVersion, given: string, source: Source): VersionChoice {
  const full = /^\d+\.\d+\.\d+/.exec(given.trim())?.[0] ?? FULL_VERSIONS[version];
  return { version, full, ...source };
}

function named(given: string, name: string, source: Source, position?: Position): VersionChoice {
  return choice(parseAnsibleVersion(given, name, position), given, source);
}

/** A pin or an installation may be of a release that kedge does not know. */
function nearest(found: string, { source, reason }: Source): VersionChoice {
  const exact = findAnsibleRelease(found);
  if (exact) return choice(exact, found, { source, reason });
  const [major = 0, minor = 0] = found.split('.').map(Number);
  const isOlder =
    major < 2 || (major === 2 && `2.${String(minor).padStart(2, '0')}` < ANSIBLE_VERSIONS[0]);
  const version = ANSIBLE_VERSIONS.at(isOlder ? 0 : -1) as AnsibleRelease;
  return choice(version, version, {
    source,
    reason: `${reason}, and this is the nearest that kedge knows`,
  });
}

/** A file that this user may not read says nothing. */
function ifReadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}

function installedVersion(): string | undefined {
  const packages = findAnsible()?.packages;
  const release =
    packages === undefined ? undefined : readText(join(packages, 'ansible/release.py'));
  return /^__version__\s*=\s*['"](\d+\.\d+\.\d+)/m.exec(release ?? '')?.[1];
}

/** The version that the repository itself names, if it does. */
export function repositoryVersion(config: AnsibleConfig): VersionChoice | undefined {
  const entry = config.entry('kedge', 'ansible_version');
  if (entry) {
    const source: Source = { source: 'ansible.cfg', reason: 'ansible.cfg names it' };
    return named(unquote(entry.text), '[kedge] ansible_version', source, entry.position);
  }
  const pin = ifReadable(() => findPin(config.surroundings.cwd));
  if (!pin) return undefined;
  return nearest(pin.version, {
    source: 'requirements',
    reason: `${pin.file} pins ansible-core ${pin.version}`,
  });
}

function hostVersion(previous: string | undefined): VersionChoice {
  const before = previous === RELEASED_BEHAVIOUR ? previous : findAnsibleRelease(previous ?? '');
  if (before)
    return choice(before, previous ?? '', {
      source: 'previous',
      reason: 'this host used it before',
    });
  // The tests name one, so that their results do not depend on the machine.
  const installed = process.env.KEDGE_TEST_INSTALLED_ANSIBLE ?? ifReadable(installedVersion);
  if (installed !== undefined) {
    return nearest(installed, {
      source: 'installed',
      reason: `ansible-core ${installed} is installed`,
    });
  }
  const reason = 'nothing names a version, so kedge behaves as it always has: as 2.14';
  return choice(RELEASED_BEHAVIOUR, '', { source: 'default', reason });
}

/** Which release of Ansible a run behaves as. The first source that says anything decides. */
export function chooseAnsibleVersion(
  config: AnsibleConfig,
  { setting, previous }: VersionRequest = {},
): VersionChoice {
  const variable = config.surroundings.env.KEDGE_ANSIBLE_VERSION;
  if (variable) {
    return named(variable, 'KEDGE_ANSIBLE_VERSION', {
      source: 'environment',
      reason: 'KEDGE_ANSIBLE_VERSION names it',
    });
  }
  if (setting)
    return named(setting, 'ansible_version', {
      source: 'setting',
      reason: 'the settings file names it',
    });
  return repositoryVersion(config) ?? hostVersion(previous);
}
