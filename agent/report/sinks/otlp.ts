// OTLP/HTTP logs, in the protocol's JSON encoding.
import { version } from '../../../package.json';
import type { ReportEvent } from '../event.ts';
import { describeEvent } from '../text.ts';
import { post } from './http.ts';
import type { HttpSink } from './sink.ts';

const SEVERITY_NUMBERS = { debug: 5, info: 9, warn: 13, error: 17 };
/** The specification forbids a retry after any other 4xx or 5xx. */
const RETRYABLE = [429, 502, 503, 504];

function anyValue(value: unknown): object {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === 'boolean') return { boolValue: value };
  return typeof value === 'number' ? { intValue: String(value) } : { stringValue: value };
}

function attributes(fields: object, prefix = ''): object[] {
  const present = Object.entries(fields).filter(([, value]) => value !== null);
  return present.map(([name, value]) => ({ key: prefix + name, value: anyValue(value) }));
}

function logRecord(event: ReportEvent): object {
  const { time, level, id, ...fields } = event;
  const timeUnixNano = `${Date.parse(time)}000000`;
  return {
    timeUnixNano,
    observedTimeUnixNano: timeUnixNano,
    severityNumber: SEVERITY_NUMBERS[level],
    severityText: level.toUpperCase(),
    body: anyValue(describeEvent(event)),
    attributes: [...attributes({ 'log.record.uid': id }), ...attributes(fields, 'kedge.')],
  };
}

export function sendOtlp(
  sink: HttpSink,
  events: readonly ReportEvent[],
  signal: AbortSignal,
): Promise<void> {
  const url = new URL(sink.url);
  if (url.pathname === '/') url.pathname = '/v1/logs';
  const resource = {
    attributes: attributes({ 'service.name': 'kedge', 'host.name': events[0]?.host }),
  };
  const scopeLogs = [{ scope: { name: 'kedge', version }, logRecords: events.map(logRecord) }];
  const body = JSON.stringify({ resourceLogs: [{ resource, scopeLogs }] });
  const retries = (status: number): boolean => status < 400 || RETRYABLE.includes(status);
  return post(
    { ...sink, url: url.href },
    { contentType: 'application/json', body, retries },
    signal,
  );
}
