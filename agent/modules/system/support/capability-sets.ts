// A file's capabilities, in the text form of cap_from_text(3).
import { ModuleFailure } from '../../kit/failure.ts';

/**
 * In the order of their numbers. A newer kernel's are taken by name, and left to setcap to judge.
 */
const NAMES = `chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap
  linux_immutable net_bind_service net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module
  sys_rawio sys_chroot sys_ptrace sys_pacct sys_admin sys_boot sys_nice sys_resource sys_time
  sys_tty_config mknod lease audit_write audit_control setfcap mac_override mac_admin syslog
  wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore`
  .split(/\s+/)
  .map((name) => `cap_${name}`);

const FLAGS = ['e', 'i', 'p'];

/** The flags of each capability that has any, in the order "eip". */
export type Capabilities = ReadonlyMap<string, string>;

interface Clause {
  names: string[];
  /** Such as "=ep" and "-i". */
  operations: string[];
}

function namesIn(list: string): string[] {
  return list.split(',').flatMap((name) => {
    if (name === 'all' || list === '') return NAMES;
    if (/^\d+$/.test(name)) return NAMES[Number(name)] ?? name;
    if (/^cap_\w+$/.test(name)) return name;
    throw new ModuleFailure(`'${name}' is not a capability, as cap_net_raw is`);
  });
}

function clausesOf(text: string): Clause[] {
  return (text.toLowerCase().match(/\S+/g) ?? []).map((clause) => {
    const [, list, operations] = /^([^=+-]*)((?:[=+-][eip]*)*)$/.exec(clause) ?? [];
    if (list === undefined) throw new ModuleFailure(`The flags of '${clause}' can be e, i and p`);
    return { names: namesIn(list), operations: operations?.match(/[=+-][eip]*/g) ?? [] };
  });
}

function flagsAfter(flags: string, operation: string): string {
  const kept = operation.startsWith('=') ? '' : flags;
  const isSet = (flag: string): boolean =>
    operation.includes(flag) ? !operation.startsWith('-') : kept.includes(flag);
  return FLAGS.filter(isSet).join('');
}

/** Without those that the text names, whatever flags it gives them. */
export function withoutCapabilities(old: Capabilities, text: string): Capabilities {
  const named = new Set(clausesOf(text).flatMap(({ names }) => names));
  return new Map([...old].filter(([name]) => !named.has(name)));
}

/** Those that the text names get just the flags that it gives them. The others stay. */
export function withCapabilities(old: Capabilities, text: string): Capabilities {
  const result = new Map(withoutCapabilities(old, text));
  for (const { names, operations } of clausesOf(text)) {
    if (operations.length === 0) {
      throw new ModuleFailure("Couldn't find operator (one of: ('=', '-', '+'))");
    }
    for (const name of names)
      result.set(name, operations.reduce(flagsAfter, result.get(name) ?? ''));
  }
  return new Map([...result].filter(([, flags]) => flags !== ''));
}

/** Equal sets give equal text. Empty for none. */
export function formatCapabilities(capabilities: Capabilities): string {
  return Array.from(capabilities, ([name, flags]) => `${name}=${flags}`)
    .sort()
    .join(' ');
}

/** A file has one "effective" bit for all its capabilities, which raises those that it has. */
export function fitsInFile(capabilities: Capabilities): boolean {
  const all = [...capabilities.values()];
  const effective = all.filter((flags) => flags.startsWith('e'));
  return effective.length === 0 || (effective.length === all.length && !all.includes('e'));
}
