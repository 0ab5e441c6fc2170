// The addresses that are not HTTP: local files and FTP.
import { createReadStream, statSync } from 'node:fs';
import { PassThrough, type Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { Client } from 'basic-ftp';
import { credentialsIn } from '../../../host/http/credentials.ts';
import type { UrlOptions } from './url-options.ts';

export interface Opened {
  body: Readable;
  size: number | undefined;
}

export function openFile(url: URL): Opened {
  const path = fileURLToPath(url);
  return { size: statSync(path).size, body: createReadStream(path) };
}

export async function openFtp(url: URL, options: UrlOptions): Promise<Opened> {
  const client = new Client((options.timeout ?? 30) * 1000);
  const { user = options.url_username, password = options.url_password } = credentialsIn(url) ?? {};
  const body = new PassThrough().on('close', () => client.close());
  try {
    await client.access({ host: url.hostname, port: Number(url.port || 21), user, password });
  } catch (error) {
    client.close();
    throw error;
  }
  // The body ends only once the server has confirmed the transfer, so that a cut one is an error.
  const data = new PassThrough().on('error', (error) => body.destroy(error));
  data.pipe(body, { end: false });
  const drained = new Promise((resolve) => data.on('end', resolve));
  Promise.all([client.downloadTo(data, decodeURIComponent(url.pathname.slice(1))), drained]).then(
    () => body.end(),
    (error: Error) => body.destroy(error),
  );
  return { body, size: undefined };
}
