import { LEVELS } from '../report/event.ts';
import { SYSLOG_FACILITIES, type SinkSettings } from '../report/sinks/sink.ts';
import { Dict } from '../values/dict.ts';
import { count, expected, mapOf, oneOf, path, readKeys, refuse, text } from './values.ts';
import type { Key, Reader } from './values.ts';

/** The message leaves the value out: it may hold a password. */
export function url(...schemes: string[]): Key<string> {
  const read: Reader<string> = (value, place) => {
    const address = text(value, place);
    const parsed = URL.canParse(address) ? new URL(address) : undefined;
    if (parsed?.hostname && schemes.includes(parsed.protocol.slice(0, -1))) return address;
    return refuse(
      place,
      `must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`,
    );
  };
  return { name: 'url', read };
}

export const header: Reader<string> = (value, place) => {
  const content = text(value, place);
  const valid = /^[\w!#$%&'*+.^`|~-]+$/.test(place.name) && /^[\t -~]+$/.test(content);
  return valid ? content : refuse(place, 'is not a valid HTTP header');
};

const type = oneOf('file', 'http', 'otlp', 'syslog', 'journald');
const COMMON = {
  type: { name: 'type', read: type },
  level: { name: 'level', read: oneOf(...LEVELS) },
};
const TLS = {
  ca: { name: 'ca_file', read: path },
  clientCert: { name: 'cert_file', read: path },
  clientKey: { name: 'key_file', read: path },
};
const HTTP = {
  url: url('http', 'https'),
  headers: { name: 'headers', read: mapOf(header) },
  batch: { name: 'batch', read: count(1) },
  ...TLS,
};
const KEYS_BY_TYPE = {
  file: { path: { name: 'path', read: path } },
  http: HTTP,
  otlp: HTTP,
  syslog: {
    url: url('udp', 'tcp', 'tls'),
    facility: { name: 'facility', read: oneOf(...SYSLOG_FACILITIES.keys()) },
    ...TLS,
  },
  journald: {},
};

export const sink: Reader<SinkSettings> = (value, place) => {
  const example = '{type: file, path: /var/log/kedge.ndjson}';
  if (!(value instanceof Dict))
    return expected(place, `a list of mappings such as ${example}`, value);
  if (!value.has('type'))
    return refuse(place, "has an entry with no 'type'", `For example: ${example}`);
  const kind = type(value.get('type') ?? null, { ...place, name: 'type' });
  const keys = KEYS_BY_TYPE[kind];
  const settings = readKeys({ ...COMMON, ...keys }, value, {
    ...place,
    name: `a sink of type ${kind}`,
  });
  const missing = ['path', 'url'].find((name) => name in keys && !value.has(name));
  if (missing !== undefined)
    refuse({ ...place, name: missing }, `is required for a sink of type ${kind}`);
  return settings as SinkSettings;
};
