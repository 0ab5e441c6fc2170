// What one call of ansible-pull means, as kedge's settings.
import { dirname, join } from 'node:path';
import { fqdn } from '../../../facts/names.ts';
import type { User } from '../../../host/accounts.ts';
import { realPath } from '../../../host/files.ts';
import { expandPath } from '../../../host/paths.ts';
import { findAnsibleRelease } from '../../../values/behaviours.ts';
import { parseDuration } from '../../../values/duration.ts';
import { KedgeError, messageOf } from '../../../values/errors.ts';
import type { Value } from '../../../values/value.ts';
import type { FlagValues } from '../../command.ts';
import { parseFlags } from '../../flags.ts';
import { PULL_FLAGS } from '../../pull-flags.ts';
import { keysOfPullFlags } from '../flags.ts';
import type { Machine } from '../machine.ts';
import { pathFrom } from '../shell/known-commands.ts';
import type { Pull } from '../shell/trace.ts';

export interface Meaning {
  readonly user: User;
  readonly keys: Map<string, Value>;
  readonly variables: Record<string, string>;
}

type PullFlags = FlagValues<typeof PULL_FLAGS>;

/** They speak to cron or to the shell, or systemd sets them itself. */
const NOT_CARRIED =
  /^(SHELL|USER|LOGNAME|MAIL(TO|FROM)|CRON_TZ|RANDOM_DELAY|START_HOURS_RANGE|CONTENT_\w+|\d.*)$/;
const USUAL_FOLDER = /^(\/usr(\/local)?)?\/s?bin$/;
/** Those whose relative paths start in the job's folder, and not in the checkout. */
const PATH_FLAGS = [
  'directory',
  'private-key',
  'become-password-file',
  'allowed-signers',
  'token-file',
  'ca-file',
  'state-dir',
] as const;

function refuse({ position }: Pull, problem: string): never {
  throw new KedgeError(problem, { position });
}

function variablesOf(pull: Pull): Record<string, string> {
  const { user } = pull.state;
  const variables: Record<string, string> = {};
  for (const [name, { text, isUnknown }] of pull.state.environment()) {
    if (NOT_CARRIED.test(name)) continue;
    if (isUnknown) refuse(pull, `only running the job would tell the value of ${name}`);
    variables[name] = text;
  }
  const folders = variables.PATH?.split(':') ?? [];
  if (folders.every((folder) => USUAL_FOLDER.test(folder))) delete variables.PATH;
  else variables.PATH = [...new Set([...folders, '/usr/bin', '/bin'])].join(':');
  const { home } = user;
  const usual = {
    HOME: home,
    XDG_CONFIG_HOME: `${home}/.config`,
    XDG_STATE_HOME: `${home}/.local/state`,
  };
  for (const [name, value] of Object.entries(usual)) {
    if (variables[name] === value) delete variables[name];
    if (name in variables && user.uid !== 0)
      refuse(
        pull,
        `it changes ${name}, by which kedge finds the settings and state of ${user.name}`,
      );
  }
  return variables;
}

function flagsOf(pull: Pull): { flags: PullFlags; operands: string[] } {
  const open = pull.args.find(({ isUnknown }) => isUnknown);
  if (open) refuse(pull, `only running the job would tell what ${open.text} stands for`);
  try {
    return parseFlags(
      PULL_FLAGS,
      pull.args.map(({ text }) => text),
    );
  } catch (error) {
    return refuse(pull, `ansible-pull's flags cannot be carried over: ${messageOf(error)}`);
  }
}

/** The flags with each path as the job's user, variables and folder make it. */
function withWholePaths(flags: PullFlags, pull: Pull, env: Record<string, string>): PullFlags {
  const whole = (text: string): string => {
    const path = pathFrom(pull.state, { text: expandPath(text, env) });
    if (path === undefined) refuse(pull, `only running the job would tell where ${text} is`);
    if (/^\/(dev\/(stdin|fd\/)|proc\/)/.test(path))
      refuse(pull, `a service cannot be handed ${text}`);
    return path;
  };
  const { url = '' } = flags;
  const ansibleHome = env.ANSIBLE_HOME || '~/.ansible';
  const resolved = {
    ...flags,
    url: /^[^/]+:/.test(url) ? url : whole(url),
    directory: flags.directory ?? join(ansibleHome, 'pull', fqdn()),
    'vault-password-file': flags['vault-password-file'].map(whole),
    'module-path': flags['module-path'].flatMap((folders) => folders.split(':')).map(whole),
  };
  for (const name of PATH_FLAGS) {
    const text = resolved[name];
    if (text !== undefined) resolved[name] = whole(text);
  }
  return resolved;
}

/** kedge finds the Ansible on the usual PATH by itself, but not one in a virtual environment. */
function privateRelease({ file, state }: Pull, machine: Machine): string | undefined {
  if (file === undefined || USUAL_FOLDER.test(dirname(file))) return undefined;
  const real = machine.isImage ? file : machine.look(state.user, () => realPath(file));
  const lib = join(real ?? file, '../../lib');
  const versions = machine.list(lib, state.user).flatMap((python) => {
    const text = machine.read(join(lib, python, 'site-packages/ansible/release.py'), state.user);
    return /^__version__\s*=\s*['"](\d+\.\d+\.\d+)/m.exec(text ?? '')?.[1] ?? [];
  });
  const [version = ''] = versions;
  return versions.length === 1 && findAnsibleRelease(version) ? version : undefined;
}

/** Throws a KedgeError where any of it would be a guess. */
export function meaningOf(pull: Pull, machine: Machine): Meaning {
  const { user } = pull.state;
  if (pull.mayRepeatForever) refuse(pull, 'it runs ansible-pull in a loop of its own');
  const variables = variablesOf(pull);
  const { flags, operands } = flagsOf(pull);
  if (!flags.url) refuse(pull, 'it gives ansible-pull no repository');
  let keys: Map<string, Value>;
  try {
    keys = keysOfPullFlags(
      withWholePaths(flags, pull, { HOME: user.home, ...variables }),
      operands,
    );
  } catch (error) {
    return refuse(pull, messageOf(error));
  }
  // An image has yet to get the name that the default folder is called by.
  if (machine.isImage && flags.directory === undefined) keys.delete('checkout');
  const release = privateRelease(pull, machine);
  if (release !== undefined) keys.set('ansible_version', release);
  const { timeout } = pull;
  if (timeout && (timeout.isUnknown || parseDuration(timeout.text) === undefined))
    refuse(pull, `the timeout ${timeout.text} is no duration`);
  if (timeout && parseDuration(timeout.text))
    keys.set('timeout', timeout.text.replace(/\d$/, '$&s'));
  return { user, keys, variables };
}
