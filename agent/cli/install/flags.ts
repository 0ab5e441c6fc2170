// The flags of `kedge install` that set keys of the settings file.
import { resolve } from 'node:path';
import { expandPath } from '../../host/paths.ts';
import { KEYS, OTHER_WORDS } from '../../settings/keys.ts';
import { readKeys } from '../../settings/values.ts';
import { Dict } from '../../values/dict.ts';
import { suggest } from '../../values/suggest.ts';
import type { Value } from '../../values/value.ts';
import { loadYaml } from '../../values/yaml/load.ts';
import { newer, type Flag, type Flags, type FlagValues } from '../command.ts';
import { misuse, printWarning } from '../complaints.ts';
import { overridesFrom, PULL_FLAGS } from '../pull-flags.ts';
import { TIMING_FLAGS } from '../timing-flags.ts';

export type Mode = 'agent' | 'boot' | 'timer';

/** By their names in the settings file. Undefined takes a key away. */
export type Keys = Map<string, Value | undefined>;

function text(value: string, help: string): Flag & { type: 'string' } {
  return { type: 'string', value, help };
}

/** Each sets the key of its own name. */
const KEY_FLAGS = {
  ...TIMING_FLAGS,
  ...newer({
    watch: { type: 'boolean', help: 'Repair a managed file as soon as it drifts.' },
    host: text('NAME', "This machine's name in the inventory."),
    'ansible-version': text('RELEASE', 'The release of Ansible to behave as, such as 2.18.'),
    splay: text('DURATION', "Spread a fleet's polls and timed runs over this long. Default: 30s."),
    soak: text('DURATION', 'Take a commit only after it has been known this long.'),
    windows: { type: 'list', value: 'CRON', help: 'Take new commits only in these minutes.' },
    after: text(
      'PATTERN',
      'Take a commit only after these hosts have passed it. It needs --reports.',
    ),
    'on-failure': text('keep|rollback', 'Whether to undo a new commit that fails. Default: keep.'),
    lifeline: text(
      'DURATION',
      'Undo a commit that cuts off the repository this long. Default: 2m.',
    ),
    'max-reboots': text('COUNT', 'How often one commit may reboot the host. Default: 3.'),
    'boot-deadline': text(
      'DURATION',
      'How long a run at boot waits for the repository. Default: 2m.',
    ),
    'stop-timeout': text('DURATION', 'How long a stopping agent waits for its task. Default: 60s.'),
    'fetch-timeout': text('DURATION', 'The longest silence from the git server. Default: 60s.'),
    'known-hosts': text('FILE', 'The known-hosts file for the git server.'),
    'ssh-args': text('ARGS', 'More arguments for ssh to the git server.'),
    'galaxy-server': text('URL', 'Where roles and collections come from.'),
    listen: text('HOST:PORT', 'Serve /webhook, /metrics and /healthz at this address.'),
    'webhook-secret-file': text('FILE', 'The secret with which the forge signs its webhooks.'),
    'metrics-file': text('FILE', "A .prom file for node_exporter's textfile collector."),
    'reports-token-file': text('FILE', 'As --token-file, for the repository of --reports.'),
    'reports-private-key': text('FILE', 'As --private-key, for the repository of --reports.'),
    'reports-signing-key': text('FILE', "The key that signs this host's reports."),
    heartbeat: text('DURATION', 'How often to report with nothing new. Default: 30m.'),
    history: text('COUNT', 'How many runs to keep. Default: 200.'),
  }),
} as const satisfies Flags;

export const SETTINGS_FLAGS = {
  ...PULL_FLAGS,
  check: {
    type: 'boolean',
    help: 'Install a service whose runs change nothing, and report what they would change.',
  },
  timeout: {
    ...PULL_FLAGS.timeout,
    value: 'DURATION',
    help: 'The longest run, with its unit, such as 90m. Default: 1h.',
  },
  ...KEY_FLAGS,
  set: {
    type: 'list',
    isNewer: true,
    value: 'KEY=YAML',
    help: 'Set any key of the settings file, such as alerts.',
  },
  unset: {
    type: 'list',
    isNewer: true,
    value: 'KEY',
    help: 'Take a key out of the settings file, such as check.',
  },
} as const satisfies Flags;

const NAMES = Object.values(KEYS).map(({ name }) => name);
const OF_THE_AGENT = ['poll', 'watch', 'splay', 'listen', 'webhook_secret_file'];

export function keysOfPullFlags(
  flags: FlagValues<typeof PULL_FLAGS>,
  playbooks: string[],
): Map<string, Value> {
  if (flags['ask-vault-password'] || flags['vault-id'].some((id) => /(^|@)prompt$/.test(id)))
    misuse('A service cannot ask for a password. Use --vault-password-file');
  const { sleepMs, ...overrides } = overridesFrom(flags, playbooks);
  const keys = new Map<string, Value>();
  for (const [field, value] of Object.entries(overrides))
    keys.set(KEYS[field as keyof typeof KEYS].name, value as Value);
  if (sleepMs !== undefined) keys.set('sleep', `${sleepMs / 1000}s`);
  return keys;
}

function knownKey(name: string): string {
  if (NAMES.includes(name)) return name;
  const meant = OTHER_WORDS.get(name);
  const hint = meant === undefined ? suggest(name, NAMES) : `Did you mean '${meant}'?`;
  return misuse(`'${name}' is not a key of the settings. ${hint ?? ''}`.trim());
}

function keysOfOwnFlags(flags: FlagValues<typeof SETTINGS_FLAGS>): Keys {
  const keys: Keys = new Map();
  const isSeconds = /^\d+$/.test(flags.timeout ?? '');
  // A cron line may have it, for SSH.
  if (isSeconds)
    printWarning(
      `--timeout ${flags.timeout} has no unit, so it is ansible-pull's, and has no effect`,
    );
  const named = { ...KEY_FLAGS, ...(!isSeconds && { timeout: SETTINGS_FLAGS.timeout }) };
  for (const [flag, spec] of Object.entries<Flag>(named)) {
    const given = flags[flag as keyof typeof named];
    if (given === undefined || given === false || (Array.isArray(given) && given.length === 0))
      continue;
    const name = flag.replaceAll('-', '_');
    Object.values(KEYS)
      .find((key) => key.name === name)
      ?.read(given, { name: `--${flag}` });
    keys.set(name, spec.value === 'FILE' ? resolve(expandPath(String(given))) : given);
  }
  return keys;
}

export function keysOfFlags(flags: FlagValues<typeof SETTINGS_FLAGS>, playbooks: string[]): Keys {
  const keys: Keys = new Map([...keysOfPullFlags(flags, playbooks), ...keysOfOwnFlags(flags)]);
  for (const pair of flags.set) {
    const [name = '', yaml] = pair.split(/=(.*)/s);
    if (yaml === undefined) misuse(`--set takes KEY=VALUE, and '${name}' has no =`);
    const value = loadYaml(yaml, `--set ${knownKey(name)}`);
    readKeys(KEYS, new Dict([[name, value]]), { name: '--set' });
    keys.set(name, value);
  }
  for (const name of flags.unset) keys.set(knownKey(name), undefined);
  return keys;
}

/** The keys as a way to run has them. It refuses those that it would not heed. */
export function keysForMode(given: Keys, mode: Mode): Keys {
  const keys = new Map(given);
  const idle = { agent: [], timer: OF_THE_AGENT, boot: [...OF_THE_AGENT, 'converge'] }[mode];
  const useless = idle.find((name) => keys.get(name));
  if (useless !== undefined)
    misuse(`--${useless.replaceAll('_', '-')} has no effect without the agent`);
  const sleep = keys.get('sleep');
  if (mode === 'agent' && sleep !== undefined) {
    keys.delete('sleep');
    if (!keys.has('splay')) keys.set('splay', sleep);
  }
  return keys;
}
