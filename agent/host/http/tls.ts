import { readFileSync } from 'node:fs';
import { isIP, type Socket } from 'node:net';
import {
  connect,
  createSecureContext,
  rootCertificates,
  type SecureContext,
  type TLSSocket,
} from 'node:tls';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { statOf } from '../files.ts';
import type { Environment } from '../programs.ts';

export interface TlsOptions {
  /** A PEM file of the authorities to trust. Default: those that the host trusts. */
  ca?: string;
  /** PEM files of authorities to trust as well. */
  extraCa?: readonly string[];
  /** PEM files. The certificate's file may hold the key too. */
  clientCert?: string;
  clientKey?: string;
  /** In OpenSSL's notation. */
  ciphers?: string;
  /** Accepts any certificate. */
  insecure?: boolean;
  env?: Environment;
}

/** Node has a list of its own, which lacks the authorities that were added to the host. */
const HOST_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/var/lib/ca-certificates/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

const contexts = new Map<string, { stamp: string; context: SecureContext }>();

function readPem(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new KedgeError(`Cannot read the certificate or key ${path}: ${messageOf(error)}`);
  }
}

/**
 * Parsing a bundle takes tens of milliseconds, so a context is kept until one of its files changes.
 */
function contextFor(options: TlsOptions): SecureContext {
  const {
    ca,
    extraCa = [],
    clientCert,
    clientKey = clientCert,
    ciphers,
    env = process.env,
  } = options;
  const exists = (path: string | undefined): path is string => Boolean(path && statOf(path));
  const bundle = ca ?? [env.SSL_CERT_FILE, ...HOST_BUNDLES].find(exists);
  const extra = [...(ca === undefined ? [env.NODE_EXTRA_CA_CERTS].filter(exists) : []), ...extraCa];
  const files = [bundle, clientCert, clientKey, ...extra];
  const key = [ciphers, ...files].join('\0');
  const stamp = files.map((path) => path && statOf(path)?.ctimeMs).join();
  const cached = contexts.get(key);
  if (cached?.stamp === stamp) return cached.context;
  const context = createSecureContext({
    ca: [...(bundle === undefined ? rootCertificates : [readPem(bundle)]), ...extra.map(readPem)],
    cert: clientCert === undefined ? undefined : readPem(clientCert),
    key: clientKey === undefined ? undefined : readPem(clientKey),
    ciphers,
  });
  contexts.set(key, { stamp, context });
  return context;
}

/** Starts TLS with a host, over a socket that leads to it. */
export function secure(socket: Socket, host: string, options: TlsOptions): TLSSocket {
  return connect({
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    secureContext: contextFor(options),
    rejectUnauthorized: !options.insecure,
  });
}
