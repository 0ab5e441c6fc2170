// Real git repositories, and a real `git http-backend` on loopback that can be told to misbehave.
import { execFileSync, spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createSecureServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { scratch, writeFiles } from './kedge.ts';

export const GIT_ENV = {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

export function git(
  folder: string,
  args: string[],
  { env = {}, input = '' as string | Buffer } = {},
) {
  const options = {
    cwd: folder,
    env: { ...process.env, ...GIT_ENV, ...env },
    input,
    stdio: 'pipe' as const,
  };
  return execFileSync('git', ['-c', 'protocol.file.allow=always', ...args], options)
    .toString()
    .trim();
}

/** Files by path; null removes one. */
export type Edits = Record<string, string | Buffer | null>;

/** A repository on the branch main, with a first commit if files are given. */
export function makeRepository(
  files?: Edits,
  { path = join(scratch(), 'site'), init = [] as string[] } = {},
) {
  git('/', ['init', '-q', '-b', 'main', ...init, path]);
  const repository = {
    path,
    git: (...args: string[]) => git(path, args),
    head: () => git(path, ['rev-parse', 'HEAD']),
    /** Commits the edits, and all else that has changed in the folder. Gives the commit's id. */
    commit(edits: Edits = {}, message = 'Change', env = {}) {
      for (const [name, content] of Object.entries(edits)) {
        if (content === null) rmSync(join(path, name), { recursive: true });
        else writeFiles(path, { [name]: content });
      }
      git(path, ['add', '-A']);
      git(path, ['commit', '-q', '--allow-empty', '-m', message], { env });
      return repository.head();
    },
  };
  if (files) repository.commit(files, 'Start');
  return repository;
}

export interface GitServerOptions {
  tls?: ServerOptions;
  port?: number;
  /** As a server from before protocol version 2. */
  oldProtocol?: boolean;
}

function runBackend(root: string, request: IncomingMessage, oldProtocol: boolean) {
  const { pathname, search } = new URL(request.url, 'http://server');
  const env = {
    ...GIT_ENV,
    PATH: process.env.PATH,
    GIT_PROJECT_ROOT: root,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_PROTOCOL: oldProtocol ? '' : String(request.headers['git-protocol'] ?? ''),
    REQUEST_METHOD: request.method,
    PATH_INFO: decodeURIComponent(pathname),
    QUERY_STRING: search.slice(1),
    CONTENT_TYPE: request.headers['content-type'] ?? '',
    HTTP_CONTENT_ENCODING: request.headers['content-encoding'] ?? '',
  };
  const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  request.pipe(backend.stdin).on('error', () => {});
  return backend.stdout.toArray().then((chunks) => {
    const output = Buffer.concat(chunks);
    const end = output.indexOf('\r\n\r\n');
    const lines = output.toString('latin1', 0, end).split('\r\n');
    const { Status = '200', ...headers } = Object.fromEntries(
      lines.map((line) => line.split(': ')),
    );
    return { status: Number.parseInt(Status), headers, body: output.subarray(end + 4) };
  });
}

/** Serves a repository, and those beside it. It does not keep the process alive. */
export async function serveGit(
  path: string,
  { tls, port = 0, oldProtocol = false }: GitServerOptions = {},
) {
  const handle = async (request: IncomingMessage, response: ServerResponse) => {
    const record = { method: request.method, url: request.url, headers: request.headers, bytes: 0 };
    served.requests.push(record);
    if (served.intercept?.(request, response)) return;
    const { status, headers, body } = await runBackend(dirname(path), request, oldProtocol);
    record.bytes = body.length;
    response.writeHead(status, headers);
    if (!served.spoil?.(body, response)) response.end(body);
  };
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  await new Promise<void>((resolve) => server.listen(port, '127.0.0.1', resolve).unref());
  const origin = `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const served = {
    origin,
    url: `${origin}/${basename(path)}`,
    /** Every request, with the size of its response's body. */
    requests: [] as {
      method: string;
      url: string;
      headers: IncomingMessage['headers'];
      bytes: number;
    }[],
    /** Sees each request first. True says that it has dealt with it. */
    intercept: undefined as
      | ((request: IncomingMessage, response: ServerResponse) => unknown)
      | undefined,
    /** Sees each body before it is sent. True says that it has sent, cut or stalled it. */
    spoil: undefined as ((body: Buffer, response: ServerResponse) => unknown) | undefined,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
  return served;
}
