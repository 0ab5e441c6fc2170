import { HttpError, request } from '../../host/http/request.ts';
import { readSecretFile } from '../../host/secret-file.ts';

export interface Endpoint {
  readonly headers?: Readonly<Record<string, string>>;
  readonly tokenFile?: string;
  readonly ca?: string;
}

const SILENCE_MS = 15_000;

/** With `json` it is a POST. No message names the URL: its path may be the key to the service. */
export async function call(
  url: string,
  { headers = {}, tokenFile, ca }: Endpoint,
  json?: object,
): Promise<void> {
  const own = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
  const response = await request(url, {
    method: json ? 'POST' : 'GET',
    headers: {
      'user-agent': 'kedge',
      'content-type': json && 'application/json',
      authorization: tokenFile && `Bearer ${readSecretFile(tokenFile)}`,
      ...Object.fromEntries(own),
    },
    body: json && JSON.stringify(json),
    // A redirect would turn a POST into a GET, whose 200 would pass for a delivery.
    redirects: 'none',
    ca,
    timeoutMs: SILENCE_MS,
  }).catch((error: unknown) =>
    Promise.reject(error instanceof HttpError ? new Error(error.reason) : error),
  );
  response.body.destroy();
  if (response.status >= 300)
    throw new Error(`HTTP ${response.status} ${response.statusText}`.trim());
}
