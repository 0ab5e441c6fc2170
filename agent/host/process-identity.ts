import { readFileSync, writeFileSync } from 'node:fs';

export interface ProcessInfo {
  readonly parent: number;
  /** Names this one process for all time: a process id alone is used again, also after a reboot. */
  readonly identity: string;
}

let cachedBootId: string | undefined;

/** Differs at every start of the machine. */
export function bootId(): string {
  return (cachedBootId ??= readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim());
}

/** Undefined for a process that has ended, even if its parent has not yet collected it. */
export function processInfo(pid: number): ProcessInfo | undefined {
  let stat: string;
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
  } catch {
    return undefined;
  }
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const state = fields[0];
  const parent = fields[1];
  const startTime = fields[19];
  if (state === 'Z' || state === 'X') return undefined;
  return { parent: Number(parent), identity: `${pid}.${startTime}.${bootId()}` };
}

/**
 * For `top`, `pgrep` and the kernel's messages. `process.title` would also wipe out the arguments.
 */
export function nameProcess(name: string): void {
  try {
    writeFileSync('/proc/self/comm', name);
  } catch {
    // With /proc missing or read-only, it keeps Node's name.
  }
}

export function ownIdentity(): string {
  const info = processInfo(process.pid);
  if (!info) throw new Error('kedge needs /proc to be mounted');
  return info.identity;
}

/** The id of the process with this identity, while it lives. */
export function livingProcess(identity: string): number | undefined {
  const pid = Number.parseInt(identity, 10);
  return processInfo(pid)?.identity === identity ? pid : undefined;
}

export function isOwnAncestor(pid: number): boolean {
  for (let at = process.ppid; at > 0; at = processInfo(at)?.parent ?? 0)
    if (at === pid) return true;
  return false;
}
