import { readdirSync, readFileSync } from 'node:fs';
import { processInfo } from './process-identity.ts';

function hasInEnvironment(pid: number, entry: string): boolean {
  try {
    return `\0${readFileSync(`/proc/${pid}/environ`, 'latin1')}`.includes(`\0${entry}\0`);
  } catch {
    return false;
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}

/**
 * Kills the processes that are chosen, and their descendants. Each is stopped first, so that none
 * can fork away.
 */
function killFamilies(isChosen: (pid: number, parent: number) => boolean): void {
  const family = new Set<number>();
  for (let size = -1; size < family.size;) {
    size = family.size;
    for (const pid of readdirSync('/proc').map(Number)) {
      const parent =
        pid > 0 && pid !== process.pid && !family.has(pid) ? processInfo(pid)?.parent : undefined;
      if (parent === undefined || !(family.has(parent) || isChosen(pid, parent))) continue;
      family.add(pid);
      send(pid, 'SIGSTOP');
    }
  }
  for (const pid of family) send(pid, 'SIGKILL');
}

/** Kills a process and its descendants. */
export function killTree(root: number): void {
  killFamilies((pid) => pid === root);
}

/**
 * Kills what a process started: its descendants, and the orphans that have NAME=VALUE in their
 * environment.
 */
export function killDescendants(root: number, mark: string): void {
  killFamilies((pid, parent) => pid !== root && (parent === root || hasInEnvironment(pid, mark)));
}
