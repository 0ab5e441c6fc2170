import { behaves } from '../values/behaviours.ts';
import { queryWith, type Collector } from './collector.ts';
import { parseAssignments, parseLabelled, peek } from './read.ts';

export type Distribution = {
  distribution: string;
  distribution_version: string;
  distribution_major_version: string;
  distribution_minor_version?: string;
  distribution_release: string;
  distribution_file_path?: string;
  distribution_file_variety?: string;
  distribution_file_parsed?: boolean;
  distribution_file_search_string?: string;
  os_family: string;
};

type ReadFile = (path: string) => string | undefined;

interface Release {
  read: ReadFile;
  id: string;
  name: string;
  version: string;
  /** What os-release or lsb-release calls it. */
  codename: string | undefined;
}

/** How a family's facts depart from what os-release says. Undefined if the host is not of it. */
type FamilyDetector = (release: Release) => Partial<Distribution> | undefined;

/** The names that playbooks know, by os-release's ID. */
const NAMES: Record<string, string> = {
  amzn: 'Amazon',
  almalinux: 'AlmaLinux',
  centos: 'CentOS',
  cloudlinux: 'CloudLinux',
  eurolinux: 'EuroLinux',
  openeuler: 'openEuler',
  raspbian: 'Debian',
  rhel: 'RedHat',
  sled: 'SLED',
  sles: 'SLES',
  sles_sap: 'SLES_SAP',
};

/** By an ID, or else by those of ID_LIKE. */
const FAMILIES: Record<string, string> = {
  alpine: 'Alpine',
  amzn: 'RedHat',
  arch: 'Archlinux',
  centos: 'RedHat',
  debian: 'Debian',
  fedora: 'RedHat',
  gentoo: 'Gentoo',
  openeuler: 'RedHat',
  opensuse: 'Suse',
  rhel: 'RedHat',
  sles: 'Suse',
  suse: 'Suse',
  ubuntu: 'Debian',
};

function knownName(id: string): string {
  return NAMES[id] ?? id.charAt(0).toUpperCase() + id.slice(1);
}

function toldBy(path: string, variety: string, searched?: string): Partial<Distribution> {
  return {
    distribution_file_path: path,
    distribution_file_variety: variety,
    distribution_file_search_string: searched,
  };
}

const debian: FamilyDetector = ({ read, id, name }) => {
  if (!/^(debian|raspbian|ubuntu|devuan|kali|parrot)$/.test(id) && name !== 'Linux Mint')
    return undefined;
  const distribution = name === 'Linux Mint' ? name : knownName(id);
  const point =
    distribution === 'Debian' ? /^\d+\.(\d+)/.exec(read('/etc/debian_version') ?? '') : null;
  const facts = {
    distribution,
    distribution_minor_version: point?.[1],
    distribution_file_variety: 'Debian',
  };
  return point && id === 'debian' && behaves('debianPointRelease')
    ? { ...facts, distribution_version: point[0] }
    : facts;
};

const oracle: FamilyDetector = ({ id }) =>
  id === 'ol'
    ? {
        distribution: 'OracleLinux',
        ...toldBy('/etc/oracle-release', 'OracleLinux', 'Oracle Linux'),
      }
    : undefined;

const amazon: FamilyDetector = ({ id, version }) =>
  id === 'amzn'
    ? {
        distribution: knownName(id),
        distribution_minor_version: version.split('.')[1] ?? 'NA',
        distribution_file_variety: 'Amazon',
      }
    : undefined;

const redHat: FamilyDetector = ({ read, id, version, codename }) => {
  const line = read('/etc/redhat-release');
  if (line === undefined) return undefined;
  const distribution = knownName(id);
  if (line.startsWith('CentOS Stream')) {
    return {
      distribution,
      distribution_release: 'Stream',
      ...toldBy('/etc/centos-release', 'CentOS'),
    };
  }
  return {
    distribution,
    // CentOS leaves the minor version out of os-release.
    distribution_version:
      (id === 'centos' ? /release (\d+\.\d+)/.exec(line)?.[1] : undefined) ?? version,
    distribution_release: codename ?? /\((.*)\)/.exec(line)?.[1] ?? 'NA',
    ...toldBy('/etc/redhat-release', 'RedHat', line.includes('Red Hat') ? 'Red Hat' : undefined),
  };
};

const suse: FamilyDetector = ({ read, id, name, version }) => {
  if (!/^(opensuse|sle)/.test(id)) return undefined;
  const forSap = read('/etc/products.d/baseproduct')?.includes('<name>SLES_SAP</name>');
  return {
    distribution: forSap ? 'SLES_SAP' : (NAMES[id] ?? name),
    // The service pack.
    distribution_release: version.split('.')[1] ?? (id.startsWith('sle') ? '0' : ''),
    distribution_file_variety: 'SUSE',
  };
};

const arch: FamilyDetector = ({ read, id }) =>
  id === 'arch' || id === 'archarm' || read('/etc/arch-release') !== undefined
    ? {
        distribution: 'Archlinux',
        distribution_file_parsed: undefined,
        ...toldBy('/etc/arch-release', 'Archlinux'),
      }
    : undefined;

const alpine: FamilyDetector = ({ read, id, version }) =>
  id === 'alpine'
    ? {
        distribution: 'Alpine',
        distribution_version: read('/etc/alpine-release') ?? version,
        ...toldBy('/etc/alpine-release', 'Alpine'),
      }
    : undefined;

const VARIETIES = [debian, oracle, amazon, redHat, suse, arch, alpine];

/** The distribution facts, from the release files under /etc. */
export function distribution(read: ReadFile = peek): Distribution {
  const os = parseAssignments(read('/etc/os-release') ?? read('/usr/lib/os-release') ?? '');
  const id = os.ID?.toLowerCase() ?? 'linux';
  const release: Release = {
    read,
    id,
    name: os.NAME ?? 'OtherLinux',
    version: os.VERSION_ID ?? 'NA',
    codename: os.VERSION_CODENAME ?? os.UBUNTU_CODENAME ?? /\((\D+)\)/.exec(os.VERSION ?? '')?.[1],
  };
  const facts = {
    distribution: release.name,
    distribution_version: release.version,
    distribution_release: release.codename ?? 'NA',
    distribution_file_parsed: true,
    ...toldBy('/etc/os-release', 'NA'),
    ...VARIETIES.reduce<ReturnType<FamilyDetector>>(
      (found, variety) => found ?? variety(release),
      undefined,
    ),
  } as Distribution;
  const family = [id, ...(os.ID_LIKE?.split(' ') ?? [])]
    .map((like) => FAMILIES[like])
    .find(Boolean);
  facts.distribution_major_version = facts.distribution_version.split('.')[0] ?? 'NA';
  facts.os_family = family ?? facts.distribution;
  return facts;
}

export const distributionFacts: Collector = {
  name: 'distribution',
  aliases: 'distribution_major_version distribution_release distribution_version os_family',
  collect: () => distribution(),
};

export const lsbFacts: Collector = {
  name: 'lsb',
  collect(gathering) {
    const query = queryWith('lsb_release', gathering);
    const file = parseAssignments(peek('/etc/lsb-release') ?? '');
    return {
      lsb() {
        const told = new Map(parseLabelled(query?.('-a') ?? ''));
        const release = told.get('Release') ?? file.DISTRIB_RELEASE;
        return {
          id: told.get('Distributor ID') ?? file.DISTRIB_ID,
          description: told.get('Description') ?? file.DISTRIB_DESCRIPTION,
          release,
          codename: told.get('Codename') ?? file.DISTRIB_CODENAME,
          major_release: release?.split('.')[0],
        };
      },
    };
  },
};
