// One request and its response, on a connection of its own: direct, or through a proxy.
import { createReadStream } from 'node:fs';
import { request, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { connect, type Socket } from 'node:net';
import type { Content } from '../changes.ts';
import type { Environment } from '../programs.ts';
import { basicAuthorization, credentialsIn } from './credentials.ts';
import { hostOf, portOf, proxyFor } from './proxy.ts';
import { secure, type TlsOptions } from './tls.ts';

export interface ConnectionOptions extends TlsOptions {
  /** The longest silence, while connecting or between two bytes. Default: 30 s. */
  timeoutMs?: number;
  /** Where the proxy variables are read. */
  env?: Environment;
  useProxy?: boolean;
  unixSocket?: string;
  signal?: AbortSignal;
}

export interface Message {
  url: URL;
  method: string;
  headers: OutgoingHttpHeaders;
  body: Content | undefined;
}

const DEFAULT_TIMEOUT_MS = 30_000;

function proxyHeaders(proxy: URL): OutgoingHttpHeaders {
  const credentials = credentialsIn(proxy);
  return credentials ? { 'Proxy-Authorization': basicAuthorization(credentials) } : {};
}

function secureIfHttps(socket: Socket, url: URL, options: TlsOptions): Socket {
  if (url.protocol !== 'https:') return socket;
  try {
    return secure(socket, hostOf(url), options);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** Sends a request. A silence or an abort fails it, or fails its body if the response has begun. */
function send(
  socket: Socket,
  path: string,
  { method, headers, body }: Omit<Message, 'url'>,
  { timeoutMs = DEFAULT_TIMEOUT_MS, signal }: ConnectionOptions,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    let response: IncomingMessage | undefined;
    const fail = (error: Error): void => {
      reject(error);
      (response ?? socket).destroy(error);
    };
    const abort = (): void =>
      fail(signal?.reason instanceof Error ? signal.reason : new Error('aborted'));
    const silence = (): void => fail(Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' }));
    socket.on('error', reject).on('timeout', silence).setTimeout(timeoutMs);
    signal?.addEventListener('abort', abort);
    socket.on('close', () => signal?.removeEventListener('abort', abort));
    try {
      signal?.throwIfAborted();
      const outgoing = request({
        createConnection: () => socket,
        method,
        path,
        headers,
        setHost: false,
      })
        .on('error', reject)
        .on('response', (message) => resolve((response = message.on('error', () => {}))))
        .on('connect', (message) => {
          socket.setTimeout(0);
          signal?.removeEventListener('abort', abort);
          resolve(message);
        });
      if (body === undefined || Buffer.isBuffer(body)) outgoing.end(body);
      else {
        const file = createReadStream(body.from).on('error', fail);
        file.pipe(outgoing.on('close', () => file.destroy()));
      }
    } catch (error) {
      fail(error as Error);
    }
  });
}

function open(url: URL, options: ConnectionOptions): Socket {
  const socket =
    options.unixSocket === undefined
      ? connect(portOf(url), hostOf(url))
      : connect(options.unixSocket);
  return secureIfHttps(socket, url, options);
}

async function tunnel(
  toProxy: Socket,
  proxy: URL,
  url: URL,
  options: ConnectionOptions,
): Promise<Socket> {
  const target = `${url.hostname}:${portOf(url)}`;
  const message = {
    method: 'CONNECT',
    headers: { Host: target, ...proxyHeaders(proxy) },
    body: undefined,
  };
  const { statusCode, statusMessage } = await send(toProxy, target, message, options);
  if (statusCode === 200) return secureIfHttps(toProxy, url, options);
  toProxy.destroy();
  throw new Error(`the proxy ${proxy.host} answered ${statusCode} ${statusMessage}`);
}

export async function exchange(
  message: Message,
  options: ConnectionOptions,
): Promise<IncomingMessage> {
  const { url } = message;
  const direct = options.useProxy === false || options.unixSocket !== undefined;
  const proxy = direct ? undefined : proxyFor(url, options.env ?? process.env);
  const path = url.pathname + url.search;
  if (!proxy) return send(open(url, options), path, message, options);
  const toProxy = open(proxy, {
    env: options.env,
    insecure: options.insecure,
    extraCa: options.extraCa,
  });
  if (url.protocol === 'https:')
    return send(await tunnel(toProxy, proxy, url, options), path, message, options);
  const headers = { ...message.headers, ...proxyHeaders(proxy) };
  return send(toProxy, url.origin + path, { ...message, headers }, options);
}
