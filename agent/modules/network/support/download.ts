import { createHash } from 'node:crypto';
import { closeSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeFully } from '../../../host/content.ts';
import { decodePart, maskUrl } from '../../../host/http/credentials.ts';
import { openScratch } from '../../../host/scratch-files.ts';
import { diskScratchFolder } from '../../../host/temporary.ts';
import { messageOf } from '../../../values/errors.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { Task } from '../../kit/task.ts';
import { fetchUrl, RequestFailure, type Fetched } from './fetch.ts';
import type { UrlOptions } from './url-options.ts';

export function isSuccess({ status }: Fetched): boolean {
  return status === null || status === 200;
}

/** A name that stays inside the folder that it is joined to. */
function safeName(text: string): string | undefined {
  const name = basename(text.replaceAll('\\', '/')).replaceAll('\0', '');
  return ['', '.', '..'].includes(name) ? undefined : name;
}

/** As in Ansible, the name keeps its percent escapes. */
export function fileNameOfUrl(url: string): string {
  const path = URL.canParse(url) ? new URL(url).pathname : url;
  return safeName(path.slice(path.lastIndexOf('/') + 1)) ?? 'index.html';
}

/** The name that the server gives to a response, or else the end of its address. */
export function fileNameOf({ headers, url }: Fetched): string {
  const disposition = headers['content-disposition'] ?? '';
  const plain = /\bfilename\s*=\s*(?:"([^"]*)"|([^;]*))/i.exec(disposition);
  const encoded = /\bfilename\*\s*=\s*[\w-]*'[^']*'([^;]*)/i.exec(disposition)?.[1];
  return (
    safeName(plain?.[1] ?? plain?.[2]?.trim() ?? decodePart(encoded ?? '')) ?? fileNameOfUrl(url)
  );
}

async function* chunksFrom({ body }: Fetched): AsyncGenerator<Buffer> {
  try {
    yield* body as AsyncIterable<Buffer>;
  } catch (error) {
    throw new RequestFailure(error);
  }
}

/** Streams a body into a file, and gives its digests in the order of the algorithms. */
export async function saveBody(
  fetched: Fetched,
  path: string,
  algorithms: string[] = [],
): Promise<string[]> {
  const hashes = algorithms.map((algorithm) => createHash(algorithm));
  const descriptor = openScratch(path, 'wx');
  try {
    for await (const chunk of chunksFrom(fetched)) {
      writeFully(descriptor, chunk);
      for (const hash of hashes) hash.update(chunk);
    }
  } finally {
    closeSync(descriptor);
  }
  return hashes.map((hash) => hash.digest('hex'));
}

export async function readBody(fetched: Fetched): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of chunksFrom(fetched)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

async function download<Result>(
  task: Task,
  url: string,
  options: UrlOptions,
  take: (fetched: Fetched) => Promise<Result>,
): Promise<Result> {
  try {
    const fetched = await fetchUrl(task, url, options);
    if (isSuccess(fetched)) return await take(fetched);
    fetched.body.destroy();
    throw new ModuleFailure(fetched.msg);
  } catch (error) {
    const Failure = error instanceof MissingFailure ? MissingFailure : ModuleFailure;
    throw new Failure(`Failure downloading ${maskUrl(url)}, ${messageOf(error)}`);
  }
}

/** Downloads to a scratch file that has the name from the address, and gives its path. */
export function downloadFile(task: Task, url: string, options: UrlOptions = {}): Promise<string> {
  return download(task, url, options, async (fetched) => {
    const path = join(diskScratchFolder(), fileNameOfUrl(url).slice(-200));
    await saveBody(fetched, path);
    return path;
  });
}

/** For what is small: a key, or a list of checksums. */
export function downloadBytes(task: Task, url: string, options: UrlOptions = {}): Promise<Buffer> {
  return download(task, url, options, readBody);
}
