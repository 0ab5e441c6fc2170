import type { TlsOptions } from '../../host/http/tls.ts';
import type { Level } from '../event.ts';

export const SYSLOG_FACILITIES = new Map([
  ['user', 1],
  ['daemon', 3],
  ...Array.from({ length: 8 }, (_, at) => [`local${at}`, 16 + at] as [string, number]),
]);

export interface FileSink {
  readonly type: 'file';
  readonly path: string;
}

export interface HttpSink extends TlsOptions {
  readonly type: 'http' | 'otlp';
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface SyslogSink extends TlsOptions {
  readonly type: 'syslog';
  readonly url: string;
  readonly facility?: string;
}

export type SinkSettings = (FileSink | HttpSink | SyslogSink | { readonly type: 'journald' }) & {
  /** The least level that it gets. Default: debug, which is every event. */
  readonly level?: Level;
  /** The most events in one request. */
  readonly batch?: number;
};

/** A sink answered, and did not take a batch. */
export class SinkRefusal extends Error {
  constructor(
    message: string,
    /** Send it again later, send it in smaller parts, or give it up. */
    readonly remedy: 'wait' | 'split' | 'drop',
    readonly retryAfterMs?: number,
  ) {
    super(message);
  }
}

/**
 * Names a sink in messages, metrics and the spool. It leaves out the parts of a URL that may hold a
 * secret.
 */
export function sinkName(sink: SinkSettings): string {
  if (sink.type === 'journald') return sink.type;
  return `${sink.type}:${sink.type === 'file' ? sink.path : new URL(sink.url).host}`;
}
