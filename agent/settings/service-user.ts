// The system's units may run as an ordinary user. The settings and the state are then that user's,
// and root's commands act as that user.
import { constants } from 'node:fs';
import { findUser, type User } from '../host/accounts.ts';
import { mayAccess, readText } from '../host/files.ts';
import { dropRightsTo } from '../host/identity.ts';
import { KedgeError } from '../values/errors.ts';
import { parseEnvironmentFile } from './environment-file.ts';
import { SYSTEM_SETTINGS_FOLDER } from './settings.ts';

export const UNIT_MARK =
  '# Written by `kedge install`, which may replace it. Make changes with `systemctl edit`.\n';

const AGENT_UNIT = '/etc/systemd/system/kedge.service';
const SERVICE_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
/** Root's other variables may hold secrets, or name root's files. */
const OF_THE_TERMINAL = /^(TERM|COLUMNS|LANG|LC_\w+|TZ|NO_COLOR|ANSIBLE_(NO|FORCE_)COLOR)$/;

/** Undefined where the units run as root, or are not installed. `root` is that of an image. */
export function serviceUserName(root = ''): string | undefined {
  const file = root + AGENT_UNIT;
  const unit = mayAccess(file, constants.R_OK) ? readText(file) : undefined;
  const name = unit?.startsWith(UNIT_MARK) ? /^User=(.*)$/m.exec(unit)?.[1] : undefined;
  return name === 'root' ? undefined : name;
}

/** systemd reads it with root's rights, so it must not lie where the user can put a link. */
export function environmentFileOf(user: string): string {
  return `${SYSTEM_SETTINGS_FOLDER}/environment.${user}`;
}

export function loginVariables({ name, home, shell }: User): Record<string, string> {
  return { HOME: home, USER: name, LOGNAME: name, SHELL: shell, PATH: SERVICE_PATH };
}

/** Gives up root for good, and takes the variables that the user's service has. */
export function becomeServiceUser(user: User, variables: Record<string, string>): void {
  dropRightsTo(user);
  for (const name of Object.keys(process.env))
    if (!OF_THE_TERMINAL.test(name)) delete process.env[name];
  Object.assign(process.env, loginVariables(user), variables);
  // By its whole path: a folder under /root may itself be open to all.
  if (!mayAccess(process.cwd(), constants.X_OK)) process.chdir('/');
}

/** For a command that is about to read the default settings. */
export function actAsServiceUser(): void {
  const name = process.geteuid?.() === 0 ? serviceUserName() : undefined;
  if (name === undefined) return;
  const user = findUser(name);
  if (!user) {
    throw new KedgeError(`kedge is installed to run as ${name}, and there is no such user`, {
      hint: 'Add the user again, or run: kedge uninstall',
    });
  }
  becomeServiceUser(user, parseEnvironmentFile(readText(environmentFileOf(name)) ?? ''));
}
