import { loadavg, machine, release, type, version } from 'node:os';
import { findUser } from '../host/accounts.ts';
import { statOf } from '../host/files.ts';
import type { Environment } from '../host/programs.ts';
import { Dict } from '../values/dict.ts';
import { Float } from '../values/value.ts';
import type { Collector } from './collector.ts';
import { nameFacts } from './names.ts';
import { findPython } from './python.ts';
import { attempt, peek, peekLines, words } from './read.ts';

export const platformFacts: Collector = {
  name: 'platform',
  aliases: 'architecture kernel kernel_version machine machine_id python_version system',
  collect(gathering) {
    const python = findPython(gathering);
    const bits = /64|s390x/.test(process.arch) ? '64' : '32';
    const architecture = machine().replace(/^i[3-6]86$/, 'i386');
    const isIntel = architecture === 'x86_64' || architecture === 'i386';
    return {
      system: type(),
      kernel: release(),
      kernel_version: version(),
      machine: machine(),
      architecture,
      userspace_bits: bits,
      userspace_architecture: isIntel ? { 64: 'x86_64', 32: 'i386' }[bits] : undefined,
      python_version: python && (() => python.version().slice(0, 3).join('.')),
      ...nameFacts(),
      machine_id: peek('/var/lib/dbus/machine-id') || peek('/etc/machine-id') || undefined,
    };
  },
};

export const userFacts: Collector = {
  name: 'user',
  aliases:
    'effective_group_ids effective_user_id real_user_id user_dir user_gecos user_gid user_id ' +
    'user_shell user_uid',
  collect({ env }) {
    const uid = process.getuid?.() ?? 0;
    const login = env.LOGNAME || env.USER;
    const named = login ? findUser(login) : undefined;
    // Of two names for one uid, the environment tells which logged in. After su it may name someone
    // else.
    const user = named?.uid === uid ? named : findUser(uid);
    return {
      user_id: user?.name ?? login ?? String(uid),
      user_uid: uid,
      user_gid: user?.gid ?? process.getgid?.(),
      user_gecos: user?.comment ?? '',
      user_dir: user?.home ?? env.HOME ?? '/',
      user_shell: user?.shell ?? '',
      real_user_id: uid,
      effective_user_id: process.geteuid?.(),
      real_group_id: process.getgid?.(),
      effective_group_id: process.getegid?.(),
    };
  },
};

export const environmentFacts: Collector = {
  name: 'env',
  collect: ({ env }) => ({ env: { ...env } }),
};

/**
 * The kernel's arguments. Of one that is repeated, `cmdline` has the last value and `proc_cmdline`
 * a list.
 */
export function parseKernelArguments(line: string): { cmdline: Dict; proc_cmdline: Dict } {
  const last = new Dict();
  const all = new Dict();
  for (const word of line.match(/(?:"[^"]*"|\S)+/g) ?? []) {
    const [, name = '', value = true] = /^([^=]*)(?:=([^]*))?/.exec(word) ?? [];
    const earlier = value === true ? undefined : all.get(name);
    last.set(name, value);
    all.set(
      name,
      earlier === undefined ? value : [...(Array.isArray(earlier) ? earlier : [earlier]), value],
    );
  }
  return { cmdline: last, proc_cmdline: all };
}

export const commandLineFacts: Collector = {
  name: 'cmdline',
  collect: () => ({
    cmdline: () => parseKernelArguments(peek('/proc/cmdline') ?? '').cmdline,
    proc_cmdline: () => parseKernelArguments(peek('/proc/cmdline') ?? '').proc_cmdline,
  }),
};

export function parseResolverSettings(lines: readonly string[]): Dict {
  const dns = new Dict();
  const append = (name: string, items: string[]): Dict =>
    dns.set(name, [...((dns.get(name) ?? []) as []), ...items]);
  for (const line of lines) {
    const [keyword, ...values] = words(line);
    if (keyword === 'nameserver') append('nameservers', values);
    else if (keyword === 'search' || keyword === 'sortlist') dns.set(keyword, values);
    else if (keyword === 'domain' && values[0] !== undefined) dns.set(keyword, values[0]);
    else if (keyword === 'options') {
      const options = values
        .map((option) => option.split(':'))
        .map(([name = '', on = true]) => [name, on] as const);
      dns.set(keyword, new Dict([...((dns.get(keyword) ?? []) as Dict), ...options]));
    }
  }
  return dns;
}

export const resolverFacts: Collector = {
  name: 'dns',
  collect() {
    const lines = peekLines('/etc/resolv.conf');
    return { dns: () => parseResolverSettings(lines) };
  },
};

export const loadFacts: Collector = {
  name: 'loadavg',
  extra: true,
  collect() {
    const [one, five, fifteen] = loadavg().map((load) => new Float(load));
    return { loadavg: { '1m': one, '5m': five, '15m': fifteen } };
  },
};

export function isChroot(env: Environment): boolean {
  if (env.debian_chroot) return true;
  const [own, first] = ['/', '/proc/1/root/.'].map((path) => attempt(() => statOf(path)));
  return (
    own !== undefined && first !== undefined && (own.ino !== first.ino || own.dev !== first.dev)
  );
}

export const chrootFacts: Collector = {
  name: 'chroot',
  aliases: 'is_chroot',
  extra: true,
  collect: ({ env }) => ({ is_chroot: isChroot(env) }),
};
