// An HTTP server on loopback that keeps what is posted to it, and can be told to fail.
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import { createServer as createSecureServer, type ServerOptions } from 'node:https';
import { createServer as createTcpServer, type AddressInfo } from 'node:net';

export function parseLines(text: string): any[] {
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

export async function serveSink(tls?: ServerOptions) {
  const handle = async (request, response: ServerResponse) => {
    const body = Buffer.concat(await request.toArray().catch(() => [])).toString();
    sink.attempts++;
    if (!request.complete || sink.intercept?.(response, body)) return;
    sink.requests.push({ url: request.url, headers: request.headers, body });
    response.end();
  };
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  await once(
    server
      .listen(0, '127.0.0.1')
      .unref()
      .on('connection', (socket) => socket.unref()),
    'listening',
  );
  const sink = {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`,
    attempts: 0,
    /** Those that it accepted. */
    requests: [] as { url: string; headers: IncomingHttpHeaders; body: string }[],
    /** True says that it has refused, cut or stalled the request. */
    intercept: undefined as ((response: ServerResponse, body: string) => unknown) | undefined,
    events: () => sink.requests.flatMap(({ body }) => parseLines(body)),
  };
  return sink;
}

/** A port on loopback that was free a moment ago. */
export async function freePort() {
  const server = createTcpServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
