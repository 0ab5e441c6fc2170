import { createHmac, randomBytes } from 'node:crypto';
import { matchesGlob } from '../../../values/glob.ts';

/** A line of known_hosts. */
export interface HostKey {
  /** @cert-authority or @revoked. */
  marker: string | undefined;
  hosts: string;
  type: string;
  key: string;
  line: string;
}

export function parseHostKey(line: string): HostKey | undefined {
  const [, marker, hosts, type = '', key = ''] =
    /^\s*(?:(@\S+)\s+)?([^\s#@]\S*)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
  return hosts === undefined ? undefined : { marker, hosts, type, key, line };
}

function hashedName(host: string, salt: Buffer): string {
  return `|1|${salt.toString('base64')}|${createHmac('sha1', salt).update(host).digest('base64')}`;
}

function isHashed({ hosts }: HostKey): boolean {
  return hosts.startsWith('|1|');
}

export function hashHost(entry: HostKey, host: string): HostKey {
  const hosts = hashedName(host, randomBytes(20));
  return { ...entry, hosts, line: entry.line.replace(entry.hosts, () => hosts) };
}

/** Whether the line is about this host in particular, and not through a wildcard. */
function names(entry: HostKey, host: string): boolean {
  if (!isHashed(entry)) return entry.hosts.toLowerCase().split(',').includes(host);
  return hashedName(host, Buffer.from(entry.hosts.split('|')[2] ?? '', 'base64')) === entry.hosts;
}

export function appliesTo(entry: HostKey, host: string): boolean {
  const patterns = entry.hosts.toLowerCase().split(',');
  return (
    names(entry, host) ||
    patterns.some((pattern) => matchesGlob(host, pattern.replaceAll('[', '[[]')))
  );
}

/** Whether an old line holds the host's key of the same kind as a wanted one. */
function isSameHostAndType(old: HostKey, wanted: HostKey, host: string): boolean {
  return (
    old.type === wanted.type &&
    old.marker === wanted.marker &&
    (names(old, host) || old.hosts === wanted.hosts)
  );
}

function satisfies(old: HostKey, wanted: HostKey): boolean {
  if (old.key !== wanted.key || isHashed(old) !== isHashed(wanted)) return false;
  const hosts = wanted.hosts.toLowerCase().split(',');
  return isHashed(old) || hosts.every((host) => names(old, host));
}

/** The lines with these keys for a host, in place of its others of the same types. */
export function withHostKeys(
  lines: readonly string[],
  host: string,
  keys: readonly HostKey[],
): string[] {
  const present = new Set<HostKey>();
  const kept = lines.filter((line) => {
    const old = parseHostKey(line);
    const rivals = keys.filter((wanted) => old && isSameHostAndType(old, wanted, host));
    const met = rivals.filter((wanted) => old && satisfies(old, wanted));
    for (const wanted of met) present.add(wanted);
    // A host has one key of a type, but any number of authorities and of revoked keys.
    return (
      met.length > 0 ||
      !rivals.some((wanted) => old?.marker === undefined || old.key === wanted.key)
    );
  });
  return [...kept, ...keys.filter((wanted) => !present.has(wanted)).map(({ line }) => line)];
}

/** The lines without these keys of a host, or without all of its own if none is given. */
export function withoutHostKeys(
  lines: readonly string[],
  host: string,
  keys: readonly HostKey[],
): string[] {
  return lines.filter((line) => {
    const old = parseHostKey(line);
    if (!old) return true;
    if (keys.length === 0) return old.marker !== undefined || !names(old, host);
    return !keys.some(
      (unwanted) => isSameHostAndType(old, unwanted, host) && old.key === unwanted.key,
    );
  });
}
