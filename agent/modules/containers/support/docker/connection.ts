import type { RequestOptions } from 'node:https';
import { join } from 'node:path';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { readBytes } from '../../../../host/files.ts';
import type { Environment } from '../../../../host/programs.ts';
import { parseBoolean } from '../../../../values/convert.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Options, OptionValues } from '../../../kit/options.ts';

/** None has a default of its own, since the environment comes first. */
export const DAEMON_OPTIONS = {
  docker_host: {
    type: 'str',
    aliases: ['docker_url'],
    doc:
      'The daemon: `unix://PATH` or `tcp://HOST:PORT`. Default: ' +
      '`$DOCKER_HOST`, or `unix:///var/run/docker.sock`.',
  },
  api_version: {
    type: 'str',
    aliases: ['docker_api_version'],
    doc: "Default: `$DOCKER_API_VERSION`, or `auto`, which is the daemon's.",
  },
  tls: {
    type: 'bool',
    doc: "Uses TLS, and does not check the daemon's certificate. Default: `$DOCKER_TLS`.",
  },
  validate_certs: {
    type: 'bool',
    aliases: ['tls_verify'],
    doc: 'Uses TLS, and checks it. Default: `$DOCKER_TLS_VERIFY`.',
  },
  tls_hostname: {
    type: 'str',
    doc: 'The name that it must have. Default: `$DOCKER_TLS_HOSTNAME`.',
  },
  ca_path: {
    type: 'path',
    aliases: ['ca_cert', 'tls_ca_cert', 'cacert_path'],
    doc: 'The authorities to trust. Default: `$DOCKER_CERT_PATH/ca.pem`.',
  },
  client_cert: {
    type: 'path',
    aliases: ['tls_client_cert', 'cert_path'],
    doc: 'The client certificate. Default: `$DOCKER_CERT_PATH/cert.pem`.',
  },
  client_key: {
    type: 'path',
    aliases: ['tls_client_key', 'key_path'],
    doc: 'Its key. Default: `$DOCKER_CERT_PATH/key.pem`.',
  },
} as const satisfies Options;

export const API_OPTIONS = {
  ...DAEMON_OPTIONS,
  timeout: {
    type: 'int',
    doc: 'Seconds to wait for an answer. Default: `$DOCKER_TIMEOUT`, or 60.',
  },
  use_ssh_client: {
    type: 'bool',
    default: false,
    doc: 'For `ssh://`.',
    refused: 'it does not reach Docker over SSH',
  },
  ssl_version: {
    type: 'str',
    doc: 'A version of TLS.',
    refused: 'the newest version that both sides know is used',
  },
  debug: { type: 'bool', default: false, doc: 'No effect: every step is reported anyway.' },
} as const satisfies Options;

export type ApiOptions = OptionValues<typeof API_OPTIONS>;

export const API_NOTE =
  "It talks to the daemon's API, and needs neither Python nor the docker program.";
export const TESTED_WITH = 'Docker 26.1';

export interface Connection {
  /** For messages. */
  address: string;
  usesTls: boolean;
  request: RequestOptions;
}

function tlsSettings(options: ApiOptions, env: Environment, verifies: boolean): RequestOptions {
  const read = (given: string | undefined, name: string): Buffer | undefined => {
    if (given === undefined)
      return env.DOCKER_CERT_PATH ? readBytes(join(env.DOCKER_CERT_PATH, name)) : undefined;
    const bytes = readBytes(given);
    if (!bytes) throw new MissingFailure(`The file ${given} does not exist`);
    return bytes;
  };
  const name = options.tls_hostname ?? env.DOCKER_TLS_HOSTNAME;
  return {
    rejectUnauthorized: verifies,
    ca: read(options.ca_path, 'ca.pem'),
    cert: read(options.client_cert, 'cert.pem'),
    key: read(options.client_key, 'key.pem'),
    checkServerIdentity: (host: string, certificate: PeerCertificate) =>
      checkServerIdentity(name || host, certificate),
  };
}

export function connectionOf(options: ApiOptions, env: Environment): Connection {
  const address = options.docker_host || env.DOCKER_HOST || 'unix:///var/run/docker.sock';
  const socket = /^(?:http\+)?unix:\/*(\/.*)$/.exec(address)?.[1];
  if (socket !== undefined) return { address, usesTls: false, request: { socketPath: socket } };
  const [, scheme, host, port] =
    /^(?:(tcp|https?):\/\/)?(\[[^\]]+\]|[^:/]+):(\d+)\/?$/.exec(address) ?? [];
  if (host === undefined) {
    throw new ModuleFailure(
      `kedge does not support the docker_host '${address}': give unix://PATH or tcp://HOST:PORT`,
    );
  }
  const verifies = options.validate_certs ?? parseBoolean(env.DOCKER_TLS_VERIFY) ?? false;
  const asksForTls = options.tls ?? parseBoolean(env.DOCKER_TLS) ?? false;
  const usesTls = verifies || asksForTls || scheme === 'https';
  const tls = usesTls ? tlsSettings(options, env, verifies || !asksForTls) : {};
  return {
    address,
    usesTls,
    request: { host: host.replace(/^\[|\]$/g, ''), port: Number(port), ...tls },
  };
}
