import { readdirSync, readFileSync } from 'node:fs';

function parentOf(pid: string): number | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    return Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[1]);
  } catch {
    return undefined;
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}

/** Kills a process and its descendants. Each is stopped first, so that none can fork out of reach. */
export function killTree(root: number): void {
  const family = new Set<number>();
  for (let found = [root]; found.length > 0;) {
    for (const pid of found) {
      family.add(pid);
      send(pid, 'SIGSTOP');
    }
    const others = readdirSync('/proc').filter((name) => /^\d+$/.test(name) && !family.has(Number(name)));
    found = others.filter((name) => family.has(parentOf(name) ?? 0)).map(Number);
  }
  for (const pid of family) send(pid, 'SIGKILL');
}
