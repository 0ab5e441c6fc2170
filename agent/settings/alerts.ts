// The entries of `alerts`. docs/alerts.md says what each does.
import { toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { header, url } from './sinks.ts';
import {
  expected,
  listOf,
  mapOf,
  oneOf,
  path,
  readKeys,
  refuse,
  text,
  type Reader,
} from './values.ts';

interface Web {
  readonly url: string;
  readonly headers?: Record<string, string>;
  readonly tokenFile?: string;
  readonly ca?: string;
}

export type Forge = 'github' | 'gitlab' | 'gitea';

export type AlertSettings =
  | { readonly type: 'command'; readonly command: string[] }
  | {
      readonly type: 'mail';
      readonly to: string[];
      readonly from?: string;
      readonly sendmail?: string;
    }
  | ({ readonly type: 'slack' | 'ntfy' } & Web)
  | ({ readonly type: 'ping'; readonly failUrl?: string } & Web)
  | ({
      readonly type: 'commit_status';
      readonly forge: Forge;
      readonly project?: string;
    } & Partial<Web>);

const commandLine: Reader<string[]> = (value, place) =>
  typeof value === 'string' ? ['/bin/sh', '-c', value] : listOf(text)(value, place);

/** sendmail would take some for options, and a line break would start another header. */
const mailAddress: Reader<string> = (value, place) => {
  const address = text(value, place);
  return /^[^-\s,<>][^\s,<>]*$/.test(address)
    ? address
    : expected(place, 'an address such as ops@example.com', value);
};

const type = oneOf('command', 'mail', 'slack', 'ntfy', 'ping', 'commit_status');
const WEB = {
  url: url('http', 'https'),
  headers: { name: 'headers', read: mapOf(header) },
  tokenFile: { name: 'token_file', read: path },
  ca: { name: 'ca_file', read: path },
};
const KEYS_BY_TYPE = {
  command: { command: { name: 'command', read: commandLine } },
  mail: {
    to: { name: 'to', read: listOf(mailAddress) },
    from: { name: 'from', read: mailAddress },
    sendmail: { name: 'sendmail', read: path },
  },
  slack: WEB,
  ntfy: WEB,
  ping: { ...WEB, failUrl: { ...WEB.url, name: 'fail_url' } },
  commit_status: {
    ...WEB,
    forge: { name: 'forge', read: oneOf('github', 'gitlab', 'gitea') },
    project: { name: 'project', read: text },
  },
};
const REQUIRED = {
  command: ['command'],
  mail: ['to'],
  slack: ['url'],
  ntfy: ['url'],
  ping: ['url'],
  commit_status: ['forge', 'token_file'],
};

export const alert: Reader<AlertSettings> = (value, place) => {
  const example = '{type: mail, to: ops@example.com}';
  if (!(value instanceof Dict))
    return expected(place, `a list of mappings such as ${example}`, value);
  if (!value.has('type'))
    return refuse(place, "has an entry with no 'type'", `For example: ${example}`);
  const kind = type(value.get('type') ?? null, { ...place, name: 'type' });
  const keys = { type: { name: 'type', read: type }, ...KEYS_BY_TYPE[kind] };
  const settings = readKeys(keys, value, { ...place, name: `an alert of type ${kind}` });
  const missing = REQUIRED[kind].find((name) => toList(value.get(name)).length === 0);
  if (missing !== undefined)
    refuse({ ...place, name: missing }, `is required for an alert of type ${kind}`);
  return settings as AlertSettings;
};
