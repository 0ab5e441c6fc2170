import type { RunRequest } from '../engine/run-types.ts';
import { ask } from '../host/prompt.ts';
import { readSecretFile } from '../host/secret-file.ts';
import type { Flags, FlagValues } from './command.ts';
import { UsageError } from './flags.ts';
import { VAULT_FLAGS, vaultRequestFrom } from './vault-flags.ts';

const NO_EFFECT = 'No effect: tasks run here, without SSH.';

export const SSH_FLAGS = {
  'private-key': { type: 'string', aliases: ['key-file'], value: 'FILE', help: NO_EFFECT },
  timeout: { type: 'string', short: 'T', value: 'SECONDS', help: NO_EFFECT },
  'ssh-common-args': { type: 'string', value: 'ARGS', help: NO_EFFECT },
  'ssh-extra-args': { type: 'string', value: 'ARGS', help: NO_EFFECT },
  'sftp-extra-args': { type: 'string', value: 'ARGS', help: NO_EFFECT },
  'scp-extra-args': { type: 'string', value: 'ARGS', help: NO_EFFECT },
  'ask-pass': { type: 'boolean', short: 'k', help: NO_EFFECT },
  'connection-password-file': {
    type: 'string',
    aliases: ['conn-pass-file'],
    value: 'FILE',
    help: NO_EFFECT,
  },
} as const satisfies Flags;

/** The flags that `apply` and `adhoc` share. */
export const TASK_FLAGS = {
  inventory: {
    type: 'list',
    short: 'i',
    aliases: ['inventory-file'],
    value: 'SOURCE',
    help: 'An inventory file, folder or script, or hosts with commas between.',
  },
  limit: { type: 'string', short: 'l', value: 'PATTERN', help: 'Run only for these hosts.' },
  'extra-vars': {
    type: 'list',
    short: 'e',
    value: 'VARS',
    help: 'Variables above all others: key=value pairs, JSON, YAML or @FILE.',
  },
  connection: {
    type: 'string',
    short: 'c',
    value: 'NAME',
    help: '"local" makes every host of a play this machine.',
  },
  check: { type: 'boolean', short: 'C', help: 'Change nothing, and say what would change.' },
  diff: { type: 'boolean', short: 'D', help: 'Show how files change.' },
  verbose: { type: 'count', short: 'v', help: 'Show results; repeat for more.' },
  become: { type: 'boolean', short: 'b', help: 'Run tasks as another user.' },
  'become-user': { type: 'string', value: 'USER', help: 'That user; root unless given.' },
  'become-method': { type: 'string', value: 'METHOD', help: 'sudo, su, doas, runuser or pkexec.' },
  'ask-become-pass': {
    type: 'boolean',
    short: 'K',
    help: 'Ask for the password that becoming that user takes.',
  },
  'become-password-file': {
    type: 'string',
    aliases: ['become-pass-file'],
    value: 'FILE',
    help: 'A file that holds that password.',
  },
  'module-path': { type: 'list', short: 'M', value: 'FOLDERS', help: 'More folders with modules.' },
  'flush-cache': { type: 'boolean', help: 'Empty the fact cache first.' },
  'list-hosts': { type: 'boolean', help: 'List the hosts, and run nothing.' },
  user: {
    type: 'string',
    short: 'u',
    value: 'USER',
    help: "Sets ansible_user. Tasks still run as kedge's own user.",
  },
  forks: {
    type: 'string',
    short: 'f',
    value: 'COUNT',
    help: 'Sets ansible_forks. Hosts still take their turns.',
  },
  ...VAULT_FLAGS,
  ...SSH_FLAGS,
} as const satisfies Flags;

export const RUN_FLAGS = {
  tags: { type: 'list', short: 't', value: 'TAGS', help: 'Run only tasks with these tags.' },
  'skip-tags': { type: 'list', value: 'TAGS', help: 'Leave out tasks with these tags.' },
  'start-at-task': { type: 'string', value: 'NAME', help: 'Leave out all tasks before this one.' },
  'force-handlers': { type: 'boolean', help: 'Run notified handlers even after a failure.' },
  ...TASK_FLAGS,
} as const satisfies Flags;

export function wholeNumber(flag: string, text: string | undefined): number | undefined {
  if (text === undefined || /^\d+$/.test(text)) return text === undefined ? text : Number(text);
  throw new UsageError(`argument --${flag}: invalid int value: '${text}'`);
}

function becomePasswordFrom(flags: FlagValues<typeof TASK_FLAGS>): string | undefined {
  if (flags['ask-become-pass']) return ask('BECOME password: ', { echo: false });
  const file = flags['become-password-file'];
  if (file === undefined) return undefined;
  return readSecretFile(file);
}

export function runRequestFrom(
  flags: FlagValues<typeof TASK_FLAGS> & Partial<FlagValues<typeof RUN_FLAGS>>,
  playbooks: string[],
): RunRequest {
  return {
    playbooks,
    inventory: flags.inventory,
    limit: flags.limit,
    extraVars: flags['extra-vars'],
    tags: flags.tags ?? [],
    skipTags: flags['skip-tags'] ?? [],
    check: flags.check,
    diff: flags.diff,
    verbosity: flags.verbose,
    connection: flags.connection,
    remoteUser: flags.user,
    forks: wholeNumber('forks', flags.forks),
    become: flags.become,
    becomeUser: flags['become-user'],
    becomeMethod: flags['become-method'],
    becomePassword: becomePasswordFrom(flags),
    forceHandlers: flags['force-handlers'],
    flushCache: flags['flush-cache'],
    startAtTask: flags['start-at-task'],
    modulePath: flags['module-path'].flatMap((folders) => folders.split(':')),
    ...vaultRequestFrom(flags),
  };
}
