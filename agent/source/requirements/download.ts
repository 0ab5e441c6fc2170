import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { extractArchive } from '../../host/archive/extract.ts';
import { digestFile } from '../../host/digest.ts';
import { basicAuthorization, maskUrl } from '../../host/http/credentials.ts';
import { netrcCredentials } from '../../host/http/netrc.ts';
import {
  HttpError,
  request,
  retryAfterMs,
  type HttpResponse,
  type RequestOptions,
} from '../../host/http/request.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import { sleep } from '../../host/sleep.ts';
import { backoffMs } from '../backoff.ts';
import { FetchError } from '../errors.ts';
import { HttpSession } from '../transports/http-session.ts';
import { repositoryBeside } from '../transports/logins.ts';
import { UserConfig } from '../transports/user-config.ts';
import { DOWNLOAD_PATIENCE, withDeadline } from '../transports/transport.ts';
import type { Sources } from './requirement.ts';

/** How to speak to one server. */
export interface Client {
  readonly sources: Sources;
  /** Credentials go only to this origin. */
  readonly origin?: string;
  readonly authorization?: string;
  readonly insecure?: boolean;
  readonly timeoutMs?: number;
}

export class NotFound extends FetchError {}

/** The server is overloaded, or a proxy did not reach it. */
class Busy extends FetchError {}

const LARGEST_ANSWER = 16 * 1024 * 1024;
const BUSY_STATUSES = [429, 502, 504, 520];
const MOST_RETRIES = 6;
const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 10_000;
const LONGEST_ASKED_WAIT_MS = 60_000;

/** Whether asking again soon may help. */
export function isPassing(error: unknown): boolean {
  return error instanceof Busy || (error instanceof HttpError && error.code === 'ECONNRESET');
}

function send(url: string, client: Client, options: RequestOptions): Promise<HttpResponse> {
  const { access } = client.sources;
  const parsed = new URL(url);
  if (client.origin === undefined && repositoryBeside(parsed, access, new UserConfig())) {
    // A forge hides a private archive behind any of these.
    const refusals = [401, 403, 404];
    return new HttpSession(parsed, access).request(parsed, parsed.pathname + parsed.search, {
      ...options,
      refusals,
    });
  }
  const known = parsed.username === '' ? netrcCredentials(parsed.hostname) : undefined;
  const given = parsed.origin === client.origin ? client.authorization : undefined;
  const headers = {
    ...options.headers,
    Authorization: given ?? (known && basicAuthorization(known)),
  };
  return request(url, {
    ...options,
    headers,
    extraCa: access.caFile === undefined ? [] : [access.caFile],
  });
}

function failureOf(url: string, response: HttpResponse): FetchError {
  const { status, statusText } = response;
  const message = `${maskUrl(url)} answered ${status} ${statusText}`;
  const details = { retryAfterMs: retryAfterMs(response) };
  if (status === 404) return new NotFound(message);
  return BUSY_STATUSES.includes(status)
    ? new Busy(message, details)
    : new FetchError(message, details);
}

async function get<Result>(
  url: string,
  client: Client,
  { patience = 1, ...extra }: RequestOptions & { patience?: number },
  read: (response: HttpResponse) => Promise<Result>,
): Promise<Result> {
  const { access, ignoresCertificates } = client.sources;
  const { timeoutMs = access.fetchTimeoutMs } = client;
  const options = { ...extra, insecure: ignoresCertificates || client.insecure, timeoutMs };
  for (let failures = 1; ; failures++) {
    try {
      return await withDeadline(access, timeoutMs * patience, async (signal) => {
        const response = await send(url, client, { ...options, signal });
        if (response.status === 200) return read(response);
        response.body.destroy();
        throw failureOf(url, response);
      });
    } catch (error) {
      const asked = error instanceof Busy ? error.retryAfterMs : undefined;
      const waitMs = asked ?? backoffMs(failures, FIRST_WAIT_MS, LONGEST_WAIT_MS);
      if (!isPassing(error) || failures > MOST_RETRIES || waitMs > LONGEST_ASKED_WAIT_MS)
        throw error;
      await sleep(waitMs);
    }
  }
}

/** With a form, it is a POST, which follows no redirect. */
export async function getJson<Answer>(
  url: string,
  client: Client,
  form?: URLSearchParams,
): Promise<Answer> {
  const options: RequestOptions = form
    ? {
        method: 'POST',
        body: String(form),
        headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
        redirects: 'none',
      }
    : { headers: { Accept: 'application/json, */*' } };
  const bytes = await get(url, client, options, (response) => response.bytes(LARGEST_ANSWER));
  try {
    return (JSON.parse(bytes.toString()) ?? {}) as Answer;
  } catch {
    throw new NotFound(`${maskUrl(url)} did not answer with JSON`);
  }
}

export async function downloadArchive(
  url: string,
  client: Client,
  folder: string,
  sha256?: string,
): Promise<void> {
  const scratch = diskScratchFolder();
  const archive = join(scratch, 'archive');
  try {
    await get(url, client, { patience: DOWNLOAD_PATIENCE }, ({ body }) =>
      pipeline(body, createWriteStream(archive)).catch((error: unknown) =>
        Promise.reject(new HttpError(url, error)),
      ),
    );
    if (sha256 !== undefined && digestFile(archive, 'sha256') !== sha256) {
      throw new FetchError(
        `${maskUrl(url)} does not have the checksum that its server gives for it`,
      );
    }
    await extractArchive(archive, folder);
  } finally {
    removeScratch(scratch);
  }
}
