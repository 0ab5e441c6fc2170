// The `listen` address: POST /webhook, GET /metrics and GET /healthz.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Address } from '../settings/keys.ts';
import type { Settings } from '../settings/settings.ts';
import { TROUBLES } from '../core/troubles.ts';
import type { HostStatus } from '../state/status.ts';
import { metricsOf } from '../state/metrics.ts';
import { readSecretFile } from '../host/secret-file.ts';
import { log } from '../report/standard-output.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { steadyNow } from './alarm.ts';
import { checkWebhook } from './webhook.ts';

export interface ListenerOwner {
  readonly settings: Settings;
  status(): HostStatus;
  /** A forge says that there is news. */
  prompt(): void;
}

interface Answer {
  readonly status: number;
  readonly body: string;
  readonly headers?: Record<string, string>;
}

type Route = (request: IncomingMessage, query: string) => Answer | Promise<Answer>;

const REQUEST_TIMEOUT_MS = 10_000;
const MOST_CONNECTIONS = 256;
const BURST = 60;
const TOO_MANY: Answer = {
  status: 429,
  body: 'too many requests\n',
  headers: { 'retry-after': '1' },
};

/** Allows a burst, and then one a second. */
function rateLimit(): () => boolean {
  let allowance = BURST;
  let last = steadyNow();
  return () => {
    const now = steadyNow();
    allowance = Math.min(BURST, allowance + (now - last) / 1000);
    last = now;
    return allowance >= 1 && allowance-- > 0;
  };
}

function webhookRoute(owner: ListenerOwner): Route {
  // Each kind has its own limit, so that strangers cannot use up the forge's.
  const allowsGenuine = rateLimit();
  const allowsOther = rateLimit();
  return async (request) => {
    const file = owner.settings.webhookSecretFile;
    if (file === undefined)
      return { status: 403, body: 'webhooks are off: webhook_secret_file is not set\n' };
    const verdict = await checkWebhook(
      request.headers,
      request.iterator({ destroyOnReturn: false }),
      readSecretFile(file),
    );
    if (verdict === 'genuine') {
      // Prompts merge into at most one fetch a second, so even one over the limit may count.
      owner.prompt();
      return allowsGenuine() ? { status: 202, body: 'accepted\n' } : TOO_MANY;
    }
    if (!allowsOther()) return TOO_MANY;
    log('warn', `refused a webhook from ${request.socket.remoteAddress}: ${verdict}`);
    return verdict === 'forged'
      ? { status: 401, body: 'wrong signature or token\n' }
      : { status: 413, body: 'too large\n' };
  };
}

function routesOf(owner: ListenerOwner): Map<string, { methods: string[]; route: Route }> {
  const metrics: Route = () => {
    const headers = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' };
    return { status: 200, headers, body: metricsOf(owner.status()) };
  };
  const health: Route = (_request, query) => {
    const troubles =
      query === 'strict' ? owner.status().troubles.map((trouble) => TROUBLES[trouble]) : [];
    return troubles.length > 0
      ? { status: 503, body: `${troubles.join('\n')}\n` }
      : { status: 200, body: 'ok\n' };
  };
  return new Map([
    ['/webhook', { methods: ['POST'], route: webhookRoute(owner) }],
    ['/metrics', { methods: ['GET', 'HEAD'], route: metrics }],
    ['/healthz', { methods: ['GET', 'HEAD'], route: health }],
  ]);
}

export async function listen(address: Address, owner: ListenerOwner): Promise<Server> {
  const routes = routesOf(owner);
  const answer = async (request: IncomingMessage): Promise<Answer> => {
    const [path = '', query = ''] = (request.url ?? '').split('?');
    const { methods, route } = routes.get(path) ?? {};
    if (!methods || !route) return { status: 404, body: 'not found\n' };
    if (!methods.includes(request.method ?? ''))
      return { status: 405, body: '', headers: { allow: methods.join(', ') } };
    try {
      return await route(request, query);
    } catch (error) {
      if (!request.errored) log('error', `${path}: ${messageOf(error)}`);
      return { status: 500, body: "see the agent's log\n" };
    }
  };
  const limits = {
    requestTimeout: REQUEST_TIMEOUT_MS,
    headersTimeout: REQUEST_TIMEOUT_MS,
    connectionsCheckingInterval: REQUEST_TIMEOUT_MS,
  };
  const server = createServer(limits, (request, response) => {
    void answer(request).then(({ status, body, headers }) => {
      // The rest of a refused body is discarded until the request's time is up: a reset would hide
      // the answer.
      request.resume();
      response
        .writeHead(status, { 'content-type': 'text/plain; charset=utf-8', ...headers })
        .end(body);
    });
  });
  server.maxConnections = MOST_CONNECTIONS;
  await once(server.listen(address.port, address.host), 'listening').catch((error: unknown) => {
    throw new KedgeError(`Cannot listen: ${messageOf(error)}`, {
      hint: "Change 'listen' in the settings, or free the port.",
    });
  });
  const bound = server.address() as AddressInfo;
  log(
    'info',
    `listening on ${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`,
  );
  return server.on('error', (error) => log('error', messageOf(error)));
}
