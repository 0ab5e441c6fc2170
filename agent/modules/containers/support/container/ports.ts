import { isIP } from 'node:net';
import { ModuleFailure } from '../../../kit/failure.ts';

export type PortBindings = Record<string, { HostIp: string; HostPort: string }[]>;

const HIGHEST_PORT = 65535;

function rangeOf(text: string): string[] {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  const from = Number(first);
  const to = Number(last);
  if (!(from <= to && to <= HIGHEST_PORT)) throw new ModuleFailure(`Invalid port: "${text}"`);
  return Array.from({ length: to - from + 1 }, (_, at) => String(from + at));
}

/** `80-81/udp` as Docker's keys: `80/udp` and `81/udp`. */
export function portKeys(text: string): string[] {
  const [, ports = '', protocol = 'tcp'] =
    /^(.*?)(?:\/(tcp|udp|sctp))?$/s.exec(text.trim().toLowerCase()) ?? [];
  return rangeOf(ports).map((port) => `${port}/${protocol}`);
}

function bindAddress(text: string): string {
  const address = text.replace(/^\[(.*)\]$/, '$1');
  if (address === '' || isIP(address)) return address;
  throw new ModuleFailure(
    `Bind addresses for published ports must be IPv4 or IPv6 addresses, not "${text}"`,
  );
}

/** A range of the host for one port stays a range, from which the daemon picks. */
function hostPorts(text: string, count: number): string[] {
  if (text === '') return Array<string>(count).fill('');
  const ports = rangeOf(text);
  return count === 1 && ports.length > 1 ? [text] : ports;
}

export function parsePorts(entries: readonly string[], defaultAddress: string): PortBindings {
  const bindings: PortBindings = {};
  for (const entry of entries) {
    const [, address, outer = '', inner] =
      /^(?:(?:(\[.*\]|[^:]*):)?([^:]*):)?([^:]+)$/.exec(entry.trim()) ?? [];
    if (inner === undefined) {
      throw new ModuleFailure(
        `Invalid port description "${entry}": an IPv6 address needs square brackets`,
      );
    }
    const keys = portKeys(inner);
    const HostIp = bindAddress(address ?? defaultAddress);
    hostPorts(outer, keys.length).forEach((HostPort, at) => {
      const key = keys[at];
      if (key !== undefined) (bindings[key] ??= []).push({ HostIp, HostPort });
    });
  }
  return bindings;
}
