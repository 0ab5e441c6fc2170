// Every key of the settings file: its name, its kind and its default. docs/settings.md says what
// each does.
import { parseAnsibleVersion } from '../values/behaviours.ts';
import { Dict } from '../values/dict.ts';
import { dumpJson } from '../values/json.ts';
import { splitShellWords } from '../values/shell-words.ts';
import { Float } from '../values/value.ts';
import { alert } from './alerts.ts';
import { cronFault } from './cron.ts';
import { sink } from './sinks.ts';
import {
  count,
  duration,
  expected,
  flag,
  listOf,
  oneOf,
  orOff,
  path,
  period,
  refuse,
  text,
} from './values.ts';
import type { Key, KeyValues, Reader } from './values.ts';

const SECOND = 1000;
const MINUTE = 60 * SECOND;

/** A URL or user@host:path as it is, and anything else as a path. */
const repository: Reader<string> = (value, place) => {
  const address = text(value, place);
  return /^[^/]+:/.test(address) ? address : path(value, place);
};

const cron: Reader<string> = (value, place) => {
  const expression = text(value, place);
  const fault = cronFault(expression);
  return fault === undefined ? expression : refuse(place, `is not a cron expression: ${fault}`);
};

export type Schedule = { readonly everyMs: number } | { readonly cron: string };

const schedule: Reader<Schedule> = (value, place) =>
  typeof value === 'string' && /[@*]|^\s*[\d,/-]+\s+[\d,/-]+\s/.test(value)
    ? { cron: cron(value, place) }
    : { everyMs: period(value, place) };

/** As `-e` takes it. */
const variables: Reader<string> = (value, place) => {
  if (typeof value === 'string') return value;
  if (!(value instanceof Dict))
    return expected(place, 'a mapping, key=value pairs or @FILE', value);
  return dumpJson(value);
};

function separatedBy(separator: string): Reader<string[]> {
  return (value, place) =>
    listOf(text)(value, place).flatMap((item) => item.split(separator).map((part) => part.trim()));
}

const hostPattern: Reader<string> = (value, place) => listOf(text)(value, place).join(',');

const words: Reader<string[]> = (value, place) =>
  typeof value === 'string' ? splitShellWords(value) : listOf(text)(value, place);

const ansibleVersion: Reader<string> = (value, place) =>
  parseAnsibleVersion(
    value instanceof Float ? value.value : text(value, place),
    place.name,
    place.position,
  );

export interface Address {
  /** Undefined for every address of the host. */
  readonly host: string | undefined;
  readonly port: number;
}

const address: Reader<Address> = (value, place) => {
  const [, bracketed, name, digits] =
    /^(?:(?:\[([^\]]+)\]|([^:\s/]*)):)?(\d+)$/.exec(text(value, place)) ?? [];
  const port = Number(digits);
  if (!(port < 65_536))
    return expected(place, 'an address and a port, such as 127.0.0.1:9474', value);
  return { host: bracketed ?? (name === '' ? undefined : (name ?? '127.0.0.1')), port };
};

interface Setting<Result> extends Key<Result> {
  readonly default: Result;
}

function key<Result>(
  name: string,
  read: Reader<Result>,
  fallback: NoInfer<Result>,
): Setting<Result> {
  return { name, read, default: fallback };
}

function optional<Result>(name: string, read: Reader<Result>): Setting<Result | undefined> {
  return { name, read, default: undefined };
}

export const KEYS = {
  // What to apply
  repo: key('repo', repository, ''),
  ref: optional('ref', text),
  playbooks: key('playbook', listOf(text), []),
  inventory: key('inventory', listOf(text), []),
  host: optional('host', text),
  extraVars: key('extra_vars', listOf(variables), []),
  tags: key('tags', separatedBy(','), []),
  skipTags: key('skip_tags', separatedBy(','), []),
  limit: optional('limit', hostPattern),
  vaultIds: key('vault_ids', listOf(text), []),
  vaultPasswordFiles: key('vault_password_file', listOf(path), []),
  becomePasswordFile: optional('become_password_file', path),
  modulePath: key('module_path', separatedBy(':'), []),
  connection: optional('connection', text),
  ansibleVersion: optional('ansible_version', ansibleVersion),
  check: key('check', flag, false),
  diff: key('diff', flag, false),
  verbosity: key('verbosity', count(0), 0),

  // When
  pollMs: key('poll', orOff(period), 60 * SECOND),
  converge: key('converge', orOff(schedule), { everyMs: 30 * MINUTE }),
  splayMs: key('splay', duration, 30 * SECOND),
  timeoutMs: key('timeout', period, 60 * MINUTE),
  stopTimeoutMs: key('stop_timeout', duration, 60 * SECOND),
  bootDeadlineMs: key('boot_deadline', duration, 2 * MINUTE),
  onlyIfChanged: key('only_if_changed', flag, false),
  sleepMs: key('sleep', duration, 0),
  soakMs: key('soak', duration, 0),
  windows: key('windows', listOf(cron), []),
  after: optional('after', hostPattern),
  watch: key('watch', flag, false),
  onFailure: key('on_failure', oneOf('keep', 'rollback'), 'keep'),
  lifelineMs: key('lifeline', orOff(period), null),
  maxReboots: key('max_reboots', count(0), 3),

  // Fetching
  tokenFile: optional('token_file', path),
  caFile: optional('ca_file', path),
  privateKey: optional('private_key', path),
  knownHosts: optional('known_hosts', path),
  acceptHostKey: key('accept_host_key', flag, false),
  sshArgs: key('ssh_args', words, []),
  fetchTimeoutMs: key('fetch_timeout', period, 60 * SECOND),
  allowedSigners: optional('allowed_signers', path),
  verifyCommit: key('verify_commit', flag, false),
  force: key('force', flag, false),
  full: key('full', flag, false),
  trackSubs: key('track_subs', flag, false),
  requirements: key('requirements', flag, true),
  galaxyServer: optional('galaxy_server', text),

  // On this host
  stateDir: key('state_dir', path, '/var/lib/kedge'),
  checkout: optional('checkout', path),
  clean: key('clean', flag, false),
  purge: key('purge', flag, false),

  // Reporting
  listen: optional('listen', address),
  webhookSecretFile: optional('webhook_secret_file', path),
  sinks: key('sinks', listOf(sink), []),
  metricsFile: optional('metrics_file', path),
  alerts: key('alerts', listOf(alert), []),
  reports: optional('reports', repository),
  reportsTokenFile: optional('reports_token_file', path),
  reportsPrivateKey: optional('reports_private_key', path),
  reportsSigningKey: optional('reports_signing_key', path),
  heartbeatMs: key('heartbeat', period, 30 * MINUTE),
  historyRuns: key('history', count(1), 200),
};

/** Plain data, so that it can cross to a child process. Null stands for `off`. */
export type Settings = KeyValues<typeof KEYS> & {
  /** The file that they were read from, if any. */
  file: string | undefined;
  /** The bytes of that file that they stand for, in base64. */
  fileContent: string | undefined;
  /** The file's own choice of playbooks, tags and limit, whatever flags say. */
  mainSelection: string | undefined;
  /** Why that is not what the file holds now. */
  fault: string | undefined;
};

/**
 * Words that ansible-pull or other tools use for a key, which no likeness of spelling would find.
 */
export const OTHER_WORDS = new Map([
  ...['url', 'repository', 'repo_url'].map((word) => [word, 'repo'] as const),
  ...['branch', 'version', 'commit', 'revision'].map((word) => [word, 'ref'] as const),
  ...['directory', 'dest'].map((word) => [word, 'checkout'] as const),
  ...['interval', 'poll_interval'].map((word) => [word, 'poll'] as const),
  ...['schedule', 'cron'].map((word) => [word, 'converge'] as const),
  ['vars', 'extra_vars'],
  ['hostname', 'host'],
  ['key_file', 'private_key'],
]);
