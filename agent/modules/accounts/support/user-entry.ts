// An account's line in /etc/passwd, and its groups.
import { findGroup, localRows, type Group, type User } from '../../../host/accounts.ts';
import type { Difference } from '../../../host/changes.ts';
import { formatMode, isSameFile, lstatOf, statOf } from '../../../host/files.ts';
import { likelyId, planGroup, planUser } from '../../../host/overlay/accounts.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { ensureParent } from '../../kit/files.ts';
import { assumeItAppears } from '../../kit/missing.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { setColumns } from './account-file.ts';
import { hasSystemFolderAsHome, isPlaceholder, plainHome } from './home.ts';
import { planMembership, planMovedHome, planNewUser, planRemovedUser } from './planned-user.ts';
import {
  flagged,
  homeMode,
  loginDefault,
  overriding,
  valued,
  type AccountEditor,
} from './tools.ts';
import type { UserOptions } from './user-options.ts';

function requireGroup(task: Task, name: string): Group {
  const group = findGroup(name) ?? (/^\d+$/.test(name) ? findGroup(Number(name)) : undefined);
  if (group) return group;
  if (!task.checkMode) throw new ModuleFailure(`Group ${name} does not exist`);
  // A package that an earlier task installs may bring it.
  task.warn(`Group ${name} does not exist yet. Check mode takes it that an earlier task adds it.`);
  const planned = {
    name,
    gid: /^\d+$/.test(name) ? Number(name) : likelyId('group', true),
    members: [],
  };
  planGroup(planned);
  assumeItAppears();
  return planned;
}

/** The groups that the options name. Nothing is changed before all are known to exist. */
export interface WantedGroups {
  primary: Group | undefined;
  others: Group[] | undefined;
}

export function findWantedGroups(task: Task, { group, groups }: UserOptions): WantedGroups {
  const names = groups?.flatMap((item) => item.split(',')).map((name) => name.trim());
  return {
    primary: group ? requireGroup(task, group) : undefined,
    others: names && [...new Set(names)].filter(Boolean).map((name) => requireGroup(task, name)),
  };
}

function addCommand(
  { toolset }: AccountEditor,
  options: UserOptions,
  { primary }: WantedGroups,
): string[] {
  const { name, uid, comment, home, shell, system, umask, create_home: createHome } = options;
  const skeleton = valued('-k', createHome ? options.skeleton : undefined);
  const common = [...valued('-u', uid), ...valued('-s', shell), ...skeleton];
  if (toolset === 'busybox') {
    const details = [
      ...valued('-G', primary?.name),
      ...valued('-g', comment),
      ...valued('-h', home),
    ];
    return [
      'adduser',
      '-D',
      ...common,
      ...details,
      ...flagged('-S', system),
      ...flagged('-H', !createHome),
      name,
    ];
  }
  common.push(
    ...valued('-g', primary?.name),
    ...valued('-c', comment),
    ...valued('-d', home),
    ...flagged('-r', system),
  );
  // The tools refuse to make the account's own group where one has that name.
  const nameIsTaken = !primary && findGroup(name) !== undefined;
  if (toolset === 'libuser') {
    return [
      'luseradd',
      ...common,
      ...flagged('-n', nameIsTaken),
      ...flagged('-M', !createHome),
      name,
    ];
  }
  return [
    'useradd',
    ...common,
    ...flagged('-N', nameIsTaken),
    ...flagged('-o', options.non_unique && uid !== undefined),
    ...valued('-Z', options.seuser),
    ...overriding({ HOME_MODE: umask && loginDefault('HOME_MODE') && formatMode(homeMode(umask)) }),
    ...overriding({ UMASK: umask, UID_MIN: options.uid_min, UID_MAX: options.uid_max }),
    createHome ? '-m' : '-M',
    name,
  ];
}

export function* addUser(
  editor: AccountEditor,
  given: UserOptions,
  groups: WantedGroups,
): SyncPlan {
  const { task } = editor;
  const options = { ...given, create_home: given.create_home && !isPlaceholder(given.home ?? '') };
  if (options.create_home && options.home?.startsWith('/')) yield* ensureParent(task, options.home);
  yield* editor.run(addCommand(editor, options, groups), {
    description: `add the user ${options.name}`,
  });
  if (task.checkMode) planNewUser(task, options, groups.primary);
}

export function* removeUser(editor: AccountEditor, options: UserOptions, user: User): SyncPlan {
  const { task, name, toolset } = editor;
  const removesHome = options.remove && !hasSystemFolderAsHome(user);
  if (options.remove && !removesHome)
    task.warn(`${user.home} does not belong to ${name}, so it was not removed.`);
  const argv = {
    shadow: ['userdel', ...flagged('-f', options.force), ...flagged('-r', removesHome)],
    libuser: ['luserdel', ...flagged('-r', removesHome)],
    busybox: ['deluser', ...flagged('--remove-home', removesHome)],
  }[toolset];
  yield* editor.run([...argv, name], { description: `remove the user ${name}` });
  if (task.checkMode) planRemovedUser(user, removesHome);
}

type Fields = Readonly<Record<string, string | number | undefined>>;

/** Those of the wanted fields that are given and differ. */
export function differing<Wanted extends Fields>(
  wanted: Wanted,
  old: Record<keyof Wanted, unknown>,
): Partial<Wanted> {
  const entries = Object.entries(wanted).filter(
    ([field, value]) => value !== undefined && value !== old[field],
  );
  return Object.fromEntries(entries) as Partial<Wanted>;
}

export function describeChange(changes: Fields, old: object): Difference {
  const list = (source: Fields): string =>
    Object.keys(changes)
      .map((field) => `${field}: ${source[field] ?? ''}\n`)
      .join('');
  return { before: list(old as Fields), after: list(changes) };
}

/** Whether the old home can go to the new place. */
function canMoveHome(task: Task, user: User, home: string): boolean {
  const old = statOf(user.home);
  if (!old || isSameFile(old, statOf(home))) return false;
  if (hasSystemFolderAsHome(user) || isPlaceholder(home)) {
    task.warn(
      `${user.home} was not moved to ${home}: one of them is not a home of ${user.name}'s own.`,
    );
    return false;
  }
  // usermod would change the account first and fail then, so that the next run is ok with the files
  // left behind.
  if (lstatOf(home)) {
    throw new ModuleFailure(
      `Cannot move the home of ${user.name}: ${home} exists. Remove it, or leave out move_home.`,
    );
  }
  return true;
}

export function* changeUser(
  editor: AccountEditor,
  options: UserOptions,
  user: User,
  primary?: Group,
): SyncPlan {
  const { task, name, toolset } = editor;
  const wanted = {
    uid: options.uid,
    gid: primary?.gid,
    comment: options.comment,
    shell: options.shell,
  };
  const changes = differing(
    { ...wanted, home: options.home && plainHome(options.home) },
    { ...user, home: plainHome(user.home) },
  );
  if (Object.keys(changes).length === 0) return;
  const { uid, gid, comment, home, shell } = changes;
  const moves = options.move_home && home !== undefined && canMoveHome(task, user, home);
  if (moves) yield* ensureParent(task, home);
  if (moves && task.checkMode) planMovedHome(user.home, home);
  if (toolset === 'busybox') {
    if (moves)
      yield* editor.run(['mv', '--', user.home, home], { description: `move the home of ${name}` });
    return yield* setColumns(task, 'passwd', name, {
      2: uid,
      3: gid,
      4: comment,
      5: home,
      6: shell,
    });
  }
  const argv = [
    toolset === 'libuser' ? 'lusermod' : 'usermod',
    ...Object.entries({ u: uid, g: gid, c: comment, d: home, s: shell }).flatMap(([key, to]) =>
      valued(`-${key}`, to),
    ),
    ...flagged('-o', uid !== undefined && options.non_unique && toolset === 'shadow'),
    ...flagged('-m', moves),
    name,
  ];
  yield* editor.run(argv, {
    description: `change the user ${name}`,
    difference: describeChange(changes, user),
  });
  planUser({ ...user, ...changes });
}

/**
 * Only the groups in /etc/group can be left: those of a directory service are not this host's to
 * change.
 */
export function* setGroups(
  editor: AccountEditor,
  wanted: readonly Group[],
  append: boolean,
): SyncPlan {
  const { name, toolset } = editor;
  const rows = localRows('group').filter(([, , , members = '']) =>
    members.split(',').includes(name),
  );
  const current = rows.map(([group = '']) => group);
  const joined = wanted.filter(({ members }) => !members.includes(name)).map((group) => group.name);
  const left = append ? [] : current.filter((group) => !wanted.some((kept) => kept.name === group));
  if (joined.length + left.length === 0) return;
  const all = [...current.filter((group) => !left.includes(group)), ...joined];
  if (editor.task.checkMode) planMembership(name, all);
  const description = `set the groups of ${name}`;
  if (toolset === 'shadow') {
    const difference = describeChange({ groups: all.join(',') }, { groups: current.join(',') });
    const flags = left.length > 0 ? ['-G', all.join(',')] : ['-a', '-G', joined.join(',')];
    yield* editor.run(['usermod', ...flags, name], { description, difference });
    return;
  }
  const join = toolset === 'libuser' ? ['lgroupmod', '-M'] : ['addgroup'];
  const leave = toolset === 'libuser' ? ['lgroupmod', '-m'] : ['delgroup'];
  for (const group of joined) yield* editor.run([...join, name, group], { description });
  for (const group of left) yield* editor.run([...leave, name, group], { description });
}
