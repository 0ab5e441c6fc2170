// RFC 5424 messages: over UDP (RFC 5426), or counted in octets over TCP (RFC 6587) and TLS (RFC
// 5425).
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, isIPv6 } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { hostOf } from '../../host/http/proxy.ts';
import { secure } from '../../host/http/tls.ts';
import { severityOf, type ReportEvent } from '../event.ts';
import { SYSLOG_FACILITIES, type SyslogSink } from './sink.ts';

/**
 * rsyslog's default limit is 8,096 bytes. It would cut a longer message, or take its rest for a new
 * one.
 */
const MOST_BYTES = 8000;
const CLOSE_WAIT_MS = 2000;

/** Shortens the free text until the event fits, so that the message stays valid JSON. */
function fitted(event: ReportEvent, room: number): string {
  let json = JSON.stringify(event);
  for (let keep = 2000; Buffer.byteLength(json) > room && keep >= 100; keep >>= 1) {
    json = JSON.stringify(event, (_name, value: unknown) => {
      if (Array.isArray(value)) return value.slice(0, 3) as unknown;
      return typeof value === 'string' && value.length > keep
        ? `${value.slice(0, keep)} [...]`
        : value;
    });
  }
  return json;
}

export function syslogMessage(event: ReportEvent, facility = 'daemon'): Buffer {
  const priority = (SYSLOG_FACILITIES.get(facility) ?? 0) * 8 + severityOf(event);
  const host = event.host.replace(/[^!-~]/g, '_').slice(0, 255);
  const header = `<${priority}>1 ${event.time} ${host} kedge - ${event.event} - `;
  return Buffer.from(header + fitted(event, MOST_BYTES - header.length));
}

async function sendDatagrams(
  host: string,
  port: number,
  messages: Buffer[],
  signal: AbortSignal,
): Promise<void> {
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
  let fault: Error | undefined;
  try {
    socket.on('error', (error) => (fault = error)).connect(port, host);
    await once(socket, 'connect', { signal });
    for (const message of messages) {
      socket.send(message, (error) => (fault ??= error ?? undefined));
      // This lets the receiver keep up, and lets the news of a closed port come in.
      await nextTurn();
      await nextTurn();
      if (fault) throw fault;
    }
  } finally {
    socket.close();
  }
}

async function sendStream(
  sink: SyslogSink,
  host: string,
  port: number,
  messages: Buffer[],
  signal: AbortSignal,
): Promise<void> {
  const plain = connect({ host, port });
  let socket = plain;
  try {
    await once(plain, 'connect', { signal });
    if (sink.url.startsWith('tls:')) {
      socket = secure(plain, host, sink);
      await once(socket, 'secureConnect', { signal });
    }
    // Syslog acknowledges nothing. The best sign of receipt is that the server closes its side too,
    // with no reset.
    socket.resume().on('finish', () => socket.setTimeout(CLOSE_WAIT_MS, () => socket.destroy()));
    socket.end(
      Buffer.concat(messages.flatMap((message) => [Buffer.from(`${message.length} `), message])),
    );
    await once(socket, 'close', { signal });
  } finally {
    socket.destroy();
  }
}

export function sendSyslog(
  sink: SyslogSink,
  events: readonly ReportEvent[],
  signal: AbortSignal,
): Promise<void> {
  const url = new URL(sink.url);
  const host = hostOf(url);
  const port = Number(url.port || (url.protocol === 'tls:' ? 6514 : 514));
  const messages = events.map((event) => syslogMessage(event, sink.facility));
  if (url.protocol === 'udp:') return sendDatagrams(host, port, messages, signal);
  return sendStream(sink, host, port, messages, signal);
}
