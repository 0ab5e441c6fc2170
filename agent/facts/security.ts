import { deferAll, queryWith, type Collector, type Facts } from './collector.ts';
import { exists, parseAssignments, peek, words } from './read.ts';

export const SELINUX_FILES = '/sys/fs/selinux';
export const SELINUX_SETTINGS = '/etc/selinux/config';

/** The mode that SELinux is in now. */
export function selinuxMode(): 'enforcing' | 'permissive' | 'disabled' {
  const enforce = peek(`${SELINUX_FILES}/enforce`);
  if (enforce === undefined) return 'disabled';
  return enforce === '1' ? 'enforcing' : 'permissive';
}

export const selinuxFacts: Collector = {
  name: 'selinux',
  collect() {
    const mode = selinuxMode();
    if (mode === 'disabled') return { selinux: { status: mode }, selinux_python_present: true };
    const settings = parseAssignments(peek(SELINUX_SETTINGS) ?? '');
    const selinux = {
      status: 'enabled',
      policyvers: Number(peek(`${SELINUX_FILES}/policyvers`)) || 'unknown',
      config_mode: settings.SELINUX?.toLowerCase() ?? 'unknown',
      mode,
      type: settings.SELINUXTYPE ?? 'unknown',
    };
    // Roles test this before they use SELinux, which kedge can do without Python.
    return { selinux, selinux_python_present: true };
  },
};

export const apparmorFacts: Collector = {
  name: 'apparmor',
  collect: () => ({
    apparmor: { status: exists('/sys/kernel/security/apparmor') ? 'enabled' : 'disabled' },
  }),
};

export const fipsFacts: Collector = {
  name: 'fips',
  collect: () => ({ fips: peek('/proc/sys/crypto/fips_enabled') === '1' }),
};

export const capabilityFacts: Collector = {
  name: 'caps',
  aliases: 'system_capabilities system_capabilities_enforced',
  collect(gathering) {
    const query = queryWith('capsh', gathering);
    return deferAll(['system_capabilities_enforced', 'system_capabilities'], () => {
      const current = /^Current: *(.*)/m.exec(query?.('--print') ?? '')?.[1];
      if (current === undefined)
        return { system_capabilities_enforced: 'N/A', system_capabilities: 'N/A' };
      if (current === '=ep')
        return { system_capabilities_enforced: 'False', system_capabilities: [] };
      const names = (current.split('=')[1] ?? '').split(',').map((name) => name.trim());
      return { system_capabilities_enforced: 'True', system_capabilities: names };
    });
  },
};

const KEY_KINDS = ['dsa', 'rsa', 'ecdsa', 'ed25519'];

export const hostKeyFacts: Collector = {
  name: 'ssh_pub_keys',
  aliases: `ssh_host_pub_keys ${KEY_KINDS.map((kind) => `ssh_host_key_${kind}_public`).join(' ')}`,
  collect() {
    const facts: Facts = {};
    const folder = ['/etc/ssh', '/etc/openssh'].find(exists) ?? '/etc';
    for (const kind of KEY_KINDS) {
      const [type, key] = words(peek(`${folder}/ssh_host_${kind}_key.pub`) ?? '');
      facts[`ssh_host_key_${kind}_public`] = key;
      facts[`ssh_host_key_${kind}_public_keytype`] = key && type;
    }
    return facts;
  },
};
