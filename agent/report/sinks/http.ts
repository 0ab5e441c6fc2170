import { HttpError, request, retryAfterMs } from '../../host/http/request.ts';
import { toJsonLines } from '../../values/json-lines.ts';
import type { ReportEvent } from '../event.ts';
import { SinkRefusal, type HttpSink } from './sink.ts';

const SILENCE_MS = 10_000;
const TOO_LARGE = 413;

export interface Post {
  readonly contentType: string;
  readonly body: string;
  /** Whether a batch that got this status should be sent again. */
  retries(status: number): boolean;
}

/** No message names the URL: its path or query may be the key to the service. */
export async function post(sink: HttpSink, message: Post, signal: AbortSignal): Promise<void> {
  const { url, ca, clientCert, clientKey } = sink;
  const own = Object.entries(sink.headers ?? {}).map(
    ([name, value]) => [name.toLowerCase(), value] as const,
  );
  const headers = { 'content-type': message.contentType, ...Object.fromEntries(own) };
  const connection = { ca, clientCert, clientKey, signal, timeoutMs: SILENCE_MS };
  // A redirect would turn the POST into a GET, whose 200 would pass for a delivery.
  const response = await request(url, {
    method: 'POST',
    headers,
    body: message.body,
    redirects: 'none',
    ...connection,
  }).catch((error: unknown) =>
    Promise.reject(error instanceof HttpError ? new Error(error.reason) : error),
  );
  response.body.destroy();
  const { status, statusText } = response;
  if (status >= 200 && status < 300) return;
  const remedyIfNotTooLarge = message.retries(status) ? 'wait' : 'drop';
  const remedy = status === TOO_LARGE ? 'split' : remedyIfNotTooLarge;
  throw new SinkRefusal(`HTTP ${status} ${statusText}`, remedy, retryAfterMs(response));
}

/** Only a status that blames the events gives them up. A wrong token or path can be fixed. */
export function sendLines(
  sink: HttpSink,
  events: readonly ReportEvent[],
  signal: AbortSignal,
): Promise<void> {
  const retries = (status: number): boolean => status !== 400 && status !== 422;
  return post(
    sink,
    { contentType: 'application/x-ndjson', body: toJsonLines(events), retries },
    signal,
  );
}
