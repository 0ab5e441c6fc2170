import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { extractArchive } from '../../host/archive/extract.ts';
import { digestFile } from '../../host/digest.ts';
import { basicAuthorization, maskUrl } from '../../host/http/credentials.ts';
import { netrcCredentials } from '../../host/http/netrc.ts';
import { HttpError, request, retryAfterMs, type HttpResponse } from '../../host/http/request.ts';
import { removeScratch, roomyScratchFolder } from '../../host/temporary.ts';
import { FetchError } from '../errors.ts';
import { DOWNLOAD_PATIENCE, withDeadline } from '../transports/transport.ts';
import type { Sources } from './requirement.ts';

/** How to speak to one server. */
export interface Client {
  readonly sources: Sources;
  /** Credentials go only to this origin. */
  readonly origin?: string;
  readonly authorization?: string;
  readonly insecure?: boolean;
}

export class NotFound extends FetchError {}

const LARGEST_ANSWER = 16 * 1024 * 1024;

function get<Result>(
  url: string,
  client: Client,
  patience: number,
  read: (response: HttpResponse) => Promise<Result>,
): Promise<Result> {
  const { access, ignoresCertificates } = client.sources;
  const { origin, hostname, username } = new URL(url);
  const known = username === '' ? netrcCredentials(hostname) : undefined;
  const given = origin === client.origin ? client.authorization : undefined;
  const headers = { Authorization: given ?? (known && basicAuthorization(known)) };
  const ca = URL.canParse(access.repo) && new URL(access.repo).hostname === hostname ? access.caFile : undefined;
  const options = { headers, ca, insecure: ignoresCertificates || client.insecure, timeoutMs: access.fetchTimeoutMs };
  return withDeadline(access, access.fetchTimeoutMs * patience, async (signal) => {
    const response = await request(url, { ...options, signal });
    if (response.status === 200) return read(response);
    response.body.destroy();
    const Failure = response.status === 404 ? NotFound : FetchError;
    const message = `${maskUrl(url)} answered ${response.status} ${response.statusText}`;
    throw new Failure(message, { retryAfterMs: retryAfterMs(response) });
  });
}

export async function getJson<Answer>(url: string, client: Client): Promise<Answer> {
  const bytes = await get(url, client, 1, (response) => response.bytes(LARGEST_ANSWER));
  try {
    return (JSON.parse(bytes.toString()) ?? {}) as Answer;
  } catch {
    throw new NotFound(`${maskUrl(url)} did not answer with JSON`);
  }
}

export async function downloadArchive(url: string, client: Client, folder: string, sha256?: string): Promise<void> {
  const scratch = roomyScratchFolder();
  const archive = join(scratch, 'archive');
  try {
    await get(url, client, DOWNLOAD_PATIENCE, ({ body }) =>
      pipeline(body, createWriteStream(archive)).catch((error: unknown) => Promise.reject(new HttpError(url, error))),
    );
    if (sha256 !== undefined && digestFile(archive, 'sha256') !== sha256) {
      throw new FetchError(`${maskUrl(url)} does not have the checksum that its server gives for it`);
    }
    await extractArchive(archive, folder);
  } finally {
    removeScratch(scratch);
  }
}
