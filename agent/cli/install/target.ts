// Where an installation goes: the system, a user's own systemd, or the folder of an image.
import { dirname, join, resolve } from 'node:path';
import type { User } from '../../host/accounts.ts';
import { statOf } from '../../host/files.ts';
import { withRightsOf } from '../../host/identity.ts';
import { environmentFileOf, serviceUserName } from '../../settings/service-user.ts';
import { defaultSettingsFile, SYSTEM_SETTINGS_FOLDER } from '../../settings/settings.ts';
import { KedgeError } from '../../values/errors.ts';
import { misuse } from '../complaints.ts';
import { Machine } from './machine.ts';

export interface Target {
  readonly scope: 'system' | 'user';
  /** The paths below are as the service will see them. They are found under the machine's root. */
  readonly machine: Machine;
  /** Whom the service runs as. The settings, the state and the checkout are theirs. */
  readonly owner: User;
  readonly settingsFile: string;
  /** The settings file that the service reads unless it is told another. */
  readonly usualSettingsFile: string;
  readonly environmentFile: string;
  readonly unitFolder: string;
}

export interface TargetFlags {
  readonly root: string | undefined;
  readonly config: string | undefined;
}

/** That of the user who runs this. */
export function ownTarget({ root = '/', config }: TargetFlags): Target {
  if (!statOf(root)?.isDirectory())
    throw new KedgeError(`There is no folder '${root}', which --root names`);
  const machine = new Machine(resolve(root));
  const uid = machine.isImage ? 0 : (process.geteuid?.() ?? 0);
  const scope = uid === 0 ? 'system' : 'user';
  const usualSettingsFile =
    scope === 'system' ? join(SYSTEM_SETTINGS_FOLDER, 'kedge.yml') : defaultSettingsFile();
  return {
    scope,
    machine,
    owner: machine.user(uid) ?? { ...machine.rootUser, uid },
    settingsFile: resolve(config ?? usualSettingsFile),
    usualSettingsFile,
    environmentFile: join(dirname(usualSettingsFile), 'environment'),
    unitFolder: join(usualSettingsFile, '../../systemd', scope),
  };
}

/** The user that the system's units are installed to run as, unless that is root. */
export function installedUserName({ scope, machine }: Target): string | undefined {
  return scope === 'system' ? serviceUserName(machine.isImage ? machine.root : '') : undefined;
}

/** With no `runAs`, the service keeps the user that it has, if that one still exists. */
export function targetOf(flags: TargetFlags, runAs?: string): Target {
  const target = ownTarget(flags);
  if (target.scope === 'user' && serviceUserName() === target.owner.name) {
    throw new KedgeError(`The system's kedge runs as ${target.owner.name}, with these settings`, {
      hint: 'Run this command with sudo.',
    });
  }
  const name = runAs ?? installedUserName(target);
  const owner = name === undefined ? undefined : target.machine.user(name);
  if (!owner && runAs !== undefined) throw new KedgeError(`There is no user '${runAs}'`);
  if (!owner || owner.uid === target.owner.uid) return target;
  if (target.scope === 'user')
    throw new KedgeError(`Only root can have kedge run as ${name}`, {
      hint: 'Run this command with sudo.',
    });
  if (flags.config !== undefined) misuse(`--config cannot be used where kedge runs as ${name}`);
  const settingsFile = join(owner.home, '.config/kedge/kedge.yml');
  const environmentFile = environmentFileOf(owner.name);
  return { ...target, owner, settingsFile, usualSettingsFile: settingsFile, environmentFile };
}

/** Whether the system's units run as an ordinary user. */
export function isDelegated({ scope, owner }: Target): boolean {
  return scope === 'system' && owner.uid !== 0;
}

/** For all that touches the settings or the state: with the owner's rights, and the owner's `~`. */
export function asOwner<Result>(target: Target, work: () => Result): Result {
  if (!isDelegated(target)) return work();
  const { env } = process;
  process.env = { PATH: env.PATH, HOME: target.owner.home };
  try {
    return withRightsOf(target.owner, work);
  } finally {
    process.env = env;
  }
}

export function onDisk({ machine }: Target, path: string): string {
  return machine.onDisk(path);
}

/** Prints one thing that was done, or that comes next. */
export type Say = (line: string) => void;

export const printLine: Say = (line) => void process.stdout.write(`${line}\n`);

export const ROOT_FLAG = {
  root: {
    type: 'string',
    value: 'DIR',
    help: 'Work on the system in this folder, such as an image, not on this one.',
  },
} as const;
