import { findProgram } from '../host/programs.ts';
import { queryWith, type Collector } from './collector.ts';
import { distribution } from './distribution.ts';
import { exists, linkName, peek } from './read.ts';

/** Each manager with its program, in order of preference. */
const PACKAGE_MANAGERS: readonly (readonly [name: string, program: string, family?: string])[] = [
  ['apt', '/usr/bin/apt-get', 'Debian'],
  ['dnf', '/usr/bin/dnf', 'RedHat'],
  ['dnf', '/usr/bin/microdnf', 'RedHat'],
  ['yum', '/usr/bin/yum', 'RedHat'],
  ['zypper', '/usr/bin/zypper', 'Suse'],
  ['pacman', '/usr/bin/pacman', 'Archlinux'],
  ['apk', '/sbin/apk', 'Alpine'],
  ['portage', '/usr/bin/emerge', 'Gentoo'],
  ['xbps', '/usr/bin/xbps-install'],
  ['opkg', '/bin/opkg'],
  ['swupd', '/usr/bin/swupd'],
];

/** The distribution's own package manager, even where others are installed beside it. */
export function packageManager(): string {
  const { os_family: family } = distribution();
  if (family === 'RedHat' && exists('/run/ostree-booted')) return 'atomic_container';
  const [name = 'unknown', program = ''] =
    PACKAGE_MANAGERS.find(([, path, home]) => home === family && exists(path)) ??
    PACKAGE_MANAGERS.find(([, path]) => exists(path)) ??
    [];
  return name === 'dnf' && linkName(program) === 'dnf5' ? 'dnf5' : name;
}

const INIT_NAMES: Record<string, string> = {
  procd: 'openwrt_init',
  'runit-init': 'runit',
  'openrc-init': 'openrc',
};

export function systemdIsRunning(): boolean {
  return exists('/run/systemd/system');
}

/** The name of process 1, unless that says nothing: then whichever manager is installed. */
export function serviceManager(): string {
  const first = peek('/proc/1/comm');
  if (first && first !== 'init' && !first.endsWith('sh')) return INIT_NAMES[first] ?? first;
  if (systemdIsRunning()) return 'systemd';
  if (findProgram('initctl') !== undefined && exists('/etc/init')) return 'upstart';
  if (exists('/sbin/openrc')) return 'openrc';
  if (linkName('/sbin/init') === 'systemd') return 'systemd';
  return exists('/etc/init.d') ? 'sysvinit' : 'service';
}

export const packageManagerFacts: Collector = {
  name: 'pkg_mgr',
  requires: ['distribution'],
  collect: () => ({ pkg_mgr: packageManager() }),
};

export const serviceManagerFacts: Collector = {
  name: 'service_mgr',
  requires: ['platform', 'distribution'],
  collect: () => ({ service_mgr: serviceManager() }),
};

export const systemdFacts: Collector = {
  name: 'systemd',
  extra: true,
  collect(gathering) {
    const query = systemdIsRunning() ? queryWith('systemctl', gathering) : undefined;
    if (!query) return {};
    return {
      systemd() {
        const [title = '', features = ''] = (query('--version') ?? '').split('\n');
        return { version: Number(/\d+/.exec(title)?.[0] ?? 0), features };
      },
    };
  },
};
