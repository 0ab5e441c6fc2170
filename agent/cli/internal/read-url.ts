// Serves the `url` lookup, which cannot wait on a promise: the job on standard input, the body on
// standard output.
import { gunzipSync } from 'node:zlib';
import { maskUrl } from '../../host/http/credentials.ts';
import { HttpError, request, type HttpResponse } from '../../host/http/request.ts';
import { readStandardInput } from '../../host/prompt.ts';
import type { UrlJob } from '../../template/lookups/url.ts';
import { EXIT } from '../../values/errors.ts';

const LARGEST_BODY = 256 * 2 ** 20;
const UNAUTHORIZED = 401;

async function get({ url, options, authorization }: UrlJob): Promise<HttpResponse> {
  const response = await request(url, options);
  if (response.status !== UNAUTHORIZED || authorization === undefined) return response;
  response.body.destroy();
  return request(url, { ...options, headers: { ...options.headers, authorization } });
}

function fail(message: string): number {
  process.stderr.write(message);
  return EXIT.error;
}

export default async function readUrl(): Promise<number> {
  const job = JSON.parse(readStandardInput().toString()) as UrlJob;
  try {
    const response = await get(job);
    if (response.status >= 300) {
      response.body.destroy();
      return fail(
        `Received HTTP error for ${maskUrl(job.url)} : HTTP Error ${response.status}: ` +
          `${response.statusText}`,
      );
    }
    const body = await response.bytes(LARGEST_BODY);
    const isPacked = response.headers['content-encoding'] === 'gzip';
    process.stdout.write(isPacked ? gunzipSync(body, { maxOutputLength: LARGEST_BODY }) : body);
    return EXIT.ok;
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    return fail(`Failed lookup url for ${maskUrl(job.url)} : ${error.reason}`);
  }
}
