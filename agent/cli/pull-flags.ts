// ansible-pull's flags, and the settings that they stand for.
import { resolve } from 'node:path';
import { defaultSettings, loadSettings, type Settings } from '../settings/settings.ts';
import { actAsServiceUser } from '../settings/service-user.ts';
import { expandPath } from '../host/paths.ts';
import { parseAddress } from '../source/transports/address.ts';
import type { Flags, FlagValues } from './command.ts';
import { misuse } from './complaints.ts';
import { RUN_FLAGS, SSH_FLAGS } from './run-flags.ts';
import { VAULT_FLAGS } from './vault-flags.ts';

export const PULL_FLAGS = {
  url: {
    type: 'string',
    short: 'U',
    value: 'URL',
    help: 'The repository. Without it, the settings file names one.',
  },
  checkout: {
    type: 'string',
    short: 'C',
    value: 'REF',
    help: "A branch, tag or commit. Default: the remote's HEAD.",
  },
  directory: {
    type: 'string',
    short: 'd',
    value: 'DIR',
    help: 'Where to check it out. Default: ~/.ansible/pull/FQDN.',
  },
  'only-if-changed': {
    type: 'boolean',
    short: 'o',
    help: 'Run only for a new commit, or after a run that failed.',
  },
  sleep: {
    type: 'string',
    short: 's',
    value: 'SECONDS',
    help: 'First wait a random time of up to this long.',
  },
  force: {
    type: 'boolean',
    short: 'f',
    help: 'If the repository cannot be read, apply the commit in hand.',
  },
  purge: { type: 'boolean', help: 'Remove the checkout afterwards.' },
  clean: { type: 'boolean', help: 'Discard edits to tracked files, instead of saving them aside.' },
  full: { type: 'boolean', help: 'Fetch the whole history.' },
  'track-subs': {
    type: 'boolean',
    help: "Take each submodule's newest commit, not the recorded one.",
  },
  'verify-commit': {
    type: 'boolean',
    help: "Demand a signature by a key in this user's GnuPG keyring.",
  },
  'allowed-signers': {
    type: 'string',
    value: 'FILE',
    help: 'Demand a signature by an SSH or OpenPGP key in this file.',
  },
  'accept-host-key': {
    type: 'boolean',
    help: "Trust the git server's SSH host key on first sight.",
  },
  'token-file': {
    type: 'string',
    value: 'FILE',
    help: 'A token, or user:password, for an HTTP git server.',
  },
  'ca-file': {
    type: 'string',
    value: 'FILE',
    help: 'The certificate authority of an HTTPS git server.',
  },
  reports: {
    type: 'string',
    isNewer: true,
    value: 'URL',
    help: 'A second repository, to which this host reports for kedge fleet.',
  },
  'state-dir': {
    type: 'string',
    value: 'DIR',
    help: 'Where to keep the lock, the state and the history.',
  },
  'module-name': {
    type: 'string',
    short: 'm',
    value: 'git',
    help: 'The kind of repository. Only git is supported.',
  },
  inventory: RUN_FLAGS.inventory,
  limit: RUN_FLAGS.limit,
  'extra-vars': RUN_FLAGS['extra-vars'],
  tags: RUN_FLAGS.tags,
  'skip-tags': RUN_FLAGS['skip-tags'],
  check: { type: 'boolean', help: RUN_FLAGS.check.help },
  diff: RUN_FLAGS.diff,
  verbose: RUN_FLAGS.verbose,
  connection: { ...RUN_FLAGS.connection, help: 'No effect: a pull runs on this machine.' },
  user: { ...RUN_FLAGS.user, help: SSH_FLAGS.timeout.help },
  'module-path': RUN_FLAGS['module-path'],
  'become-password-file': RUN_FLAGS['become-password-file'],
  ...VAULT_FLAGS,
  ...SSH_FLAGS,
  'private-key': { ...SSH_FLAGS['private-key'], help: 'The SSH key for the git server.' },
} as const satisfies Flags;

type PullFlags = FlagValues<typeof PULL_FLAGS>;

/**
 * A run starts in the checkout, so a path on the command line must not depend on the working
 * folder.
 */
function absolute(path: string): string {
  return resolve(expandPath(path));
}

export function repositoryOf(url: string): string {
  if (url === '') misuse('The URL of the repository is empty');
  const address = parseAddress(url);
  return address.kind === 'local' && !url.includes('://') ? address.path : url;
}

function millisecondsOf(seconds: string): number {
  return /^\d+$/.test(seconds) ? Number(seconds) * 1000 : misuse(`${seconds} is not a number.`);
}

/** The settings that these flags give, and no others. */
export function overridesFrom(flags: PullFlags, playbooks: string[]): Partial<Settings> {
  const kind = flags['module-name'];
  if (kind !== undefined && kind !== 'git')
    misuse(`Repositories of the kind '${kind}' are not supported, only git`);
  const path = (text: string | undefined): string | undefined =>
    text ? absolute(text) : undefined;
  const overrides: Partial<Settings> = {
    repo: flags.url === undefined ? undefined : repositoryOf(flags.url),
    reports: flags.reports === undefined ? undefined : repositoryOf(flags.reports),
    ref: flags.checkout,
    checkout: path(flags.directory),
    onlyIfChanged: flags['only-if-changed'],
    sleepMs: flags.sleep === undefined ? undefined : millisecondsOf(flags.sleep),
    force: flags.force,
    purge: flags.purge,
    clean: flags.clean,
    full: flags.full,
    trackSubs: flags['track-subs'],
    verifyCommit: flags['verify-commit'],
    allowedSigners:
      flags['allowed-signers'] === undefined ? undefined : absolute(flags['allowed-signers']),
    acceptHostKey: flags['accept-host-key'],
    privateKey: path(flags['private-key']),
    tokenFile: path(flags['token-file']),
    caFile: path(flags['ca-file']),
    stateDir: path(flags['state-dir']),
    playbooks,
    inventory: flags.inventory,
    limit: flags.limit,
    extraVars: flags['extra-vars'],
    tags: flags.tags,
    skipTags: flags['skip-tags'],
    check: flags.check,
    diff: flags.diff,
    verbosity: flags.verbose || undefined,
    modulePath: flags['module-path'].flatMap((folders) => folders.split(':')).map(absolute),
    vaultIds: flags['vault-id'],
    vaultPasswordFiles: flags['vault-password-file'].map(absolute),
    becomePasswordFile: path(flags['become-password-file']),
  };
  const isGiven = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > 0 : value === 0 || Boolean(value);
  return Object.fromEntries(Object.entries(overrides).filter(([, value]) => isGiven(value)));
}

/** With -U and no --config, the flags say all, as they do for ansible-pull. */
export function settingsFrom(
  flags: PullFlags & { config: string | undefined },
  playbooks: string[],
): Settings {
  const overrides = overridesFrom(flags, playbooks);
  if ((flags.url ?? flags.config) === undefined) actAsServiceUser();
  const standsAlone = flags.url !== undefined && flags.config === undefined;
  return standsAlone ? defaultSettings(overrides) : loadSettings(flags.config, overrides);
}
