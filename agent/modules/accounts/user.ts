import { findUser, localRows, type User } from '../../host/accounts.ts';
import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import { createHome } from './support/home.ts';
import { AccountEditor, checkFields, chooseToolset } from './support/tools.ts';
import {
  addUser,
  changeUser,
  findWantedGroups,
  removeUser,
  setGroups,
} from './support/user-entry.ts';
import { ensureUserKey } from './support/user-key.ts';
import { USER_OPTIONS, type UserOptions } from './support/user-options.ts';
import { looksHashed, setAging, setPassword } from './support/user-password.ts';

function currentUser({ name, local }: UserOptions): User | undefined {
  return local && !localRows('passwd').some(([own]) => own === name) ? undefined : findUser(name);
}

function checkOptions({ task, toolset }: AccountEditor, options: UserOptions): void {
  const { name, password, comment, home, shell } = options;
  checkFields({ name, password, comment, home, shell });
  const forUseradd = (['umask', 'uid_min', 'uid_max', 'seuser'] as const).find(
    (key) => options[key] !== undefined,
  );
  if (forUseradd && toolset !== 'shadow') {
    throw new ModuleFailure(
      `'${forUseradd}' can not be used with ${toolset === 'libuser' ? "'local'" : 'BusyBox'}`,
    );
  }
  if (!/^[0-7]+$/.test(options.umask ?? '0'))
    throw new ModuleFailure(`'umask' must be octal: ${options.umask}`);
  if (password !== undefined && !looksHashed(password)) {
    task.warn(
      'The input password appears not to have been hashed. ' +
        "The 'password' argument must be encrypted for this module to work properly.",
    );
  }
  if (options.append && options.groups === undefined)
    task.warn("'append' is set, but no 'groups' are specified. Use 'groups' to name them.");
  if (options.local && !currentUser(options)) {
    task.warn(
      `'${name}' is not in /etc/passwd. ` +
        'The local user account may already exist in another database.',
    );
  }
}

function* ensureUser(
  editor: AccountEditor,
  options: UserOptions,
  old: User | undefined,
): SyncPlan<Fields> {
  const { task, name } = editor;
  const groups = findWantedGroups(task, options);
  // With `on_create`, an account that was added without its password would never get it.
  if (!old && options.password !== undefined && !task.checkMode) task.requireProgram('chpasswd');
  if (old) yield* changeUser(editor, options, old, groups.primary);
  else yield* addUser(editor, options, groups);
  const user = currentUser(options);
  if (!user) throw new ModuleFailure(`The user ${name} was added, but cannot be found`);
  // Anyone may try a new account in check mode, though only root may read /etc/shadow.
  if (old || !task.checkMode || process.geteuid?.() === 0) {
    yield* setPassword(editor, options, !old);
    yield* setAging(editor, options);
  }
  if (groups.others) yield* setGroups(editor, groups.others, options.append || !old);
  if (options.create_home) yield* createHome(task, user, options);
  const { uid, gid, comment, home, shell } = user;
  const fields = { uid, group: gid, comment, home, shell, groups: options.groups?.join(',') };
  if (!options.generate_ssh_key) return fields;
  return { ...fields, ...(yield* ensureUserKey(editor, options, user)) };
}

export default defineModule({
  name: 'user',
  summary: 'Adds, changes or removes a user account.',
  testedWith: 'shadow-utils, libuser, ssh-keygen; stand-ins for BusyBox; not with SELinux',
  notes: [
    'Neither `password` nor `ssh_key_passphrase` is ever put on a command line.',
    'A hash that `password_hash` made with a random salt is no change if the account has that ' +
      'password already.',
    '`password_lock: false` leaves an account that has no password locked, and warns.',
    'A `password` that starts with `!` locks the account, also where it has that hash already.',
    'A placeholder such as /nonexistent is never made, and a folder of the system, such as the /usr/sbin of ' +
      '`daemon`, is never moved or removed as a home. The task warns.',
    'In check mode, a new account has the number that `useradd` would most likely choose.',
    'With BusyBox, which has no `usermod`, ' +
      'an account is changed by editing /etc/passwd and /etc/shadow.',
    '`seuser` is passed to `useradd`.',
  ],
  options: USER_OPTIONS,
  returns: {
    'name, state, groups': 'As given.',
    'uid, group, comment, home, shell': 'The account as it is now; `group` is a number.',
    'system, create_home': 'As given, for a new account.',
    'append, move_home': 'As given, for an account that was there.',
    'force, remove': 'As given, for an account that was removed.',
    password: '`NOT_LOGGING_PASSWORD`, if one was given.',
    'password_expire_min, password_expire_max': 'As given.',
    'ssh_key_file, ssh_public_key, ssh_fingerprint': 'The key, with `generate_ssh_key`.',
    'stdout, stderr': 'What the programs printed, if anything.',
  },
  *plan(options, task) {
    const { name, state, append, move_home, system, create_home, force, remove } = options;
    const editor = new AccountEditor(task, name, chooseToolset(task, options.local));
    const old = currentUser(options);
    if (state === 'absent') {
      if (old) yield* removeUser(editor, options, old);
      return { name, state, ...(old && { force, remove }), ...editor.output() };
    }
    checkOptions(editor, options);
    return {
      name,
      state,
      ...(old ? { append, move_home } : { system, create_home }),
      ...(yield* ensureUser(editor, options, old)),
      password: options.password === undefined ? undefined : 'NOT_LOGGING_PASSWORD',
      password_expire_min: options.password_expire_min,
      password_expire_max: options.password_expire_max,
      ...editor.output(),
    };
  },
});
