import { findUser, localRows, type User } from '../../host/accounts.ts';
import { onLiveHost } from '../../host/overlay/current.ts';
import { internalCommand, type Environment } from '../../host/programs.ts';
import { KedgeError } from '../../values/errors.ts';
import { quoteShellWord, splitShellWords } from '../../values/shell-words.ts';

export interface Become {
  user: string;
  method: string;
  password: string | undefined;
  /** `become_exe` and `become_flags`. */
  program: string | undefined;
  flags: string | undefined;
}

/** In place of a worker's identity. */
export const TOLD_LATER = '-';
export const PASSWORD_PROMPT = '[kedge] password:';
const SECURE_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
const KEPT_VARIABLES = /^(LANG|LANGUAGE|LC_\w+|TERM|TZ|DISPLAY|XAUTHORITY)$/;

type Method = (become: Become, flags: string[] | undefined, worker: string[]) => string[];

const shellLine = (words: string[]): string => words.map(quoteShellWord).join(' ');

const METHODS = new Map<string, Method>(
  Object.entries<Method>({
    sudo: ({ user, password }, flags = ['-H'], worker) => {
      const asking = password === undefined ? ['-n'] : ['-S', '-p', PASSWORD_PROMPT];
      return [...flags.filter((flag) => flag !== '-n'), ...asking, '-u', user, '--', ...worker];
    },
    su: ({ user }, flags = [], worker) => [...flags, user, '-c', shellLine(worker)],
    doas: ({ user }, flags = ['-n'], worker) => [...flags, '-u', user, ...worker],
    runuser: ({ user }, flags = [], worker) => [...flags, '-u', user, '--', ...worker],
    pkexec: ({ user }, flags = [], worker) => [...flags, '--user', user, ...worker],
  }),
);

function findAccount({ user }: Become): User | undefined {
  return (
    findUser(user) ?? (/^#?\d+$/.test(user) ? findUser(Number(user.replace('#', ''))) : undefined)
  );
}

/** The user's own group, and those that /etc/group adds. */
export function localGroupIds({ name, gid }: User): number[] {
  const joined = localRows('group').filter(([, , , members = '']) =>
    members.split(',').includes(name),
  );
  return [gid, ...joined.map((row) => Number(row[2]))];
}

/**
 * Whether there is such a user. One that an earlier task of a dry run would make is beyond sudo,
 * but not root.
 */
export function canBecome(become: Become): boolean {
  return (
    (dropsRightsItself(become) ? findAccount(become) : onLiveHost(() => findAccount(become))) !==
    undefined
  );
}

export function userOf(become: Become): User {
  const { user } = become;
  const found = findAccount(become);
  if (found) return found;
  throw new KedgeError(`Cannot become '${user}': there is no such user`, {
    hint: 'Create the user in an earlier task.',
  });
}

/** Root needs no sudo, nor that it is installed: the worker gives up its rights by itself. */
export function dropsRightsItself({ flags, program, method }: Become): boolean {
  return (
    process.getuid?.() === 0 && flags === undefined && program === undefined && METHODS.has(method)
  );
}

/**
 * The user's name, or UID:GID:GID... where the name service does not have the account as a dry run
 * sees it.
 */
export function identityOf(user: User): string {
  const ids = (account: User | undefined): string =>
    account ? [account.uid, ...localGroupIds(account)].join(':') : '';
  return ids(user) === onLiveHost(() => ids(findUser(user.name))) ? user.name : ids(user);
}

/** The command line that starts a worker: as another user, or as root until it is told whom to be. */
export function workerCommand(become: Become): string[] {
  if (dropsRightsItself(become)) return internalCommand('worker', TOLD_LATER);
  const method = METHODS.get(become.method);
  if (!method) {
    throw new KedgeError(`kedge has no become method '${become.method}'`, {
      hint: `It has ${[...METHODS.keys()].join(', ')}.`,
    });
  }
  const flags = become.flags === undefined ? undefined : splitShellWords(become.flags);
  return [
    ...splitShellWords(become.program ?? become.method),
    ...method(become, flags, internalCommand('worker')),
  ];
}

/**
 * The environment in which the worker starts. Where kedge stands in for sudo, it is what sudo would
 * give.
 */
export function startEnvironment(become: Become, own: Environment): Environment {
  if (!dropsRightsItself(become)) return own;
  const { name, home, shell } = userOf(become);
  const account = {
    HOME: home,
    USER: name,
    LOGNAME: name,
    SHELL: shell,
    MAIL: `/var/mail/${name}`,
  };
  if (become.method !== 'sudo') return { ...own, ...account };
  const kept = Object.fromEntries(
    Object.entries(own).filter(([variable]) => KEPT_VARIABLES.test(variable)),
  );
  return {
    ...kept,
    ...account,
    PATH: SECURE_PATH,
    SUDO_USER: 'root',
    SUDO_UID: '0',
    SUDO_GID: '0',
  };
}
