import { hostname as systemName, networkInterfaces } from 'node:os';
import { findProgram, runProgramSync } from '../host/programs.ts';
import type { Facts } from './collector.ts';
import { peekLines, words } from './read.ts';
import { once } from '../values/once.ts';

const LOOKUP_TIMEOUT_MS = 5000;

/** The kernel's name for this machine, which may have dots. */
export function nodename(): string {
  return systemName();
}

/** The name up to its first dot. */
export function hostname(): string {
  return nodename().split('.')[0] ?? '';
}

/** The names of a host's address in the lines of a hosts file. */
export function namesInHosts(lines: readonly string[], name: string): string[] | undefined {
  const rows = lines.map((line) => words(line.replace(/#.*/, '')));
  const own = rows.filter((row) =>
    row.slice(1).some((alias) => alias.toLowerCase() === name.toLowerCase()),
  );
  // The resolver prefers IPv6's loopback address, and otherwise one that needs no IPv6 route.
  const best =
    own.find(([address]) => address === '::1') ??
    own.find(([address]) => !address?.includes(':')) ??
    own[0];
  return best && rows.find(([address]) => address === best[0])?.slice(1);
}

function namesFromResolver(name: string): string[] {
  const getent = findProgram('getent');
  if (getent === undefined) return [];
  const ask = (database: string, key: string): string[] =>
    words(
      runProgramSync([getent, database, key], { timeoutMs: LOOKUP_TIMEOUT_MS }).stdout.split(
        '\n',
      )[0] ?? '',
    );
  const [address] = ask('ahosts', name);
  return address === undefined ? [] : ask('hosts', address).slice(1);
}

/**
 * Reads the name and /etc/hosts now. DNS is asked only if they do not tell, and only when the
 * answer is wanted.
 */
function prepareFqdn(name: string): () => string {
  const listed = namesInHosts(peekLines('/etc/hosts'), name);
  return once(() => {
    const names = listed ?? namesFromResolver(name);
    return names.find((alias) => alias.includes('.')) ?? names[0] ?? name;
  });
}

/** As Python's `socket.getfqdn`: the first name with a dot among those of the host's address. */
export function fqdn(): string {
  return prepareFqdn(nodename())();
}

/** The four facts that name this machine. */
export function nameFacts(name = nodename()): Facts {
  const full = prepareFqdn(name);
  const domain = (): string => full().split('.').slice(1).join('.');
  return { nodename: name, hostname: name.split('.')[0], fqdn: full, domain };
}

/** The addresses of the interfaces that are up, loopback included. */
export function addresses(): string[] {
  return Object.values(networkInterfaces()).flatMap((entries = []) =>
    entries.map(({ address }) => address),
  );
}
