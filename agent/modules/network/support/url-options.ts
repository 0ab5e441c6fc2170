import type { Options, OptionValues } from '../../kit/options.ts';

export const VALIDATE_CERTS = {
  validate_certs: {
    type: 'bool',
    default: true,
    doc: "With `false`, a server's certificate is not checked.",
  },
} as const satisfies Options;

/** The options of every module that makes a request on the user's terms. */
export const URL_OPTIONS = {
  ...VALIDATE_CERTS,
  url_username: {
    type: 'str',
    aliases: ['user', 'username'],
    doc: 'The user for Basic or Digest authentication.',
  },
  url_password: { type: 'str', aliases: ['password'], secret: true, doc: "That user's password." },
  force_basic_auth: {
    type: 'bool',
    default: false,
    doc: 'Sends the credentials at once, without waiting for a 401.',
  },
  use_netrc: {
    type: 'bool',
    default: true,
    doc: 'Takes credentials from ~/.netrc where none are given.',
  },
  use_gssapi: {
    type: 'bool',
    default: false,
    doc: 'Authenticates with Kerberos.',
    refused: 'it has no GSSAPI client',
  },
  headers: { type: 'dict', doc: 'Further request headers.' },
  unredirected_headers: {
    type: 'list',
    default: [],
    doc: 'Headers that are not sent again after a redirect.',
  },
  http_agent: { type: 'str', default: 'ansible-httpget', doc: 'The User-Agent header.' },
  use_proxy: {
    type: 'bool',
    default: true,
    doc: "With `false`, the environment's proxy is not used.",
  },
  decompress: {
    type: 'bool',
    default: true,
    doc: 'Unpacks a response that has `Content-Encoding: gzip`.',
  },
  client_cert: {
    type: 'path',
    doc: 'A PEM file with the client certificate, and perhaps its key.',
  },
  client_key: { type: 'path', doc: "A PEM file with the client certificate's key." },
  ciphers: { type: 'list', doc: "The TLS ciphers to offer, in OpenSSL's notation." },
} as const satisfies Options;

export type UrlOptions = Partial<OptionValues<typeof URL_OPTIONS>> & {
  /** The longest silence, in seconds. */
  timeout?: number;
  ca_path?: string;
  unix_socket?: string;
};
