import { lookup } from 'node:dns/promises';
import { connect, SocketAddress, type Socket } from 'node:net';
import { endianness } from 'node:os';
import { readText } from '../../../host/files.ts';
import { decodeBytes } from '../../../values/text.ts';

/** In the order of the kernel's numbers, which start at 1. */
export const TCP_STATES = [
  'ESTABLISHED',
  'SYN_SENT',
  'SYN_RECV',
  'FIN_WAIT1',
  'FIN_WAIT2',
  'TIME_WAIT',
  'CLOSE',
  'CLOSE_WAIT',
  'LAST_ACK',
  'LISTEN',
  'CLOSING',
];

/** An open connection, or undefined if none came about in time. */
export function tryConnect(
  host: string,
  port: number,
  timeoutMs: number,
): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, timeout: timeoutMs });
    socket.on('connect', () => resolve(socket.setTimeout(0)));
    socket.on('timeout', () => socket.destroy()).on('error', () => {});
    socket.on('close', () => resolve(undefined));
  });
}

/**
 * Reads until `find` finds something in all that has come, the peer closes, or the signal ends it.
 */
export function readUntil<Found>(
  socket: Socket,
  find: (text: string) => Found | undefined,
  signals: (AbortSignal | undefined)[],
): Promise<Found | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    const stop = (): void => void socket.destroy();
    for (const signal of signals) signal?.addEventListener('abort', stop);
    socket.on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      const found = find(decodeBytes(Buffer.concat(chunks)));
      if (found !== undefined) resolve(found);
    });
    socket.on('close', () => {
      for (const signal of signals) signal?.removeEventListener('abort', stop);
      resolve(undefined);
    });
  });
}

/** One spelling for an address, with an IPv4 address that is mapped into IPv6 as itself. */
function canonical(address: string): string {
  if (!address.includes(':')) return address;
  return new SocketAddress({ address, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

/** /proc writes an address as 32-bit words in the machine's byte order. */
function parseEndpoint(text: string): { address: string; port: number } {
  const [hex = '', port = ''] = text.split(':');
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  const address =
    bytes.length === 4 ? bytes.join('.') : bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return { address: canonical(address), port: parseInt(port, 16) };
}

export async function addressesOf(hosts: readonly string[]): Promise<Set<string>> {
  const found = await Promise.all(hosts.map((host) => lookup(host, { all: true })));
  return new Set(found.flat().map(({ address }) => canonical(address)));
}

export interface ConnectionFilter {
  port: number;
  local: ReadonlySet<string>;
  excluded: ReadonlySet<string>;
  states: readonly string[];
}

export function hasConnections({ port, local, excluded, states }: ConnectionFilter): boolean {
  const anyAddress = local.has('0.0.0.0') || local.has('::');
  const rows = ['tcp', 'tcp6'].flatMap((table) =>
    (readText(`/proc/net/${table}`) ?? '').trim().split('\n').slice(1),
  );
  return rows.some((row) => {
    const [, here = '', there = '', state = ''] = row.trim().split(/\s+/);
    if (!states.includes(TCP_STATES[parseInt(state, 16) - 1] ?? '')) return false;
    const near = parseEndpoint(here);
    return (
      near.port === port &&
      (anyAddress || local.has(near.address)) &&
      !excluded.has(parseEndpoint(there).address)
    );
  });
}
