// What useradd and its kin would have made, for the later tasks of a dry run.
import { dirname } from 'node:path';
import { findGroup, localRows, type Group, type User } from '../../../host/accounts.ts';
import { permissionsOf, readText, statOf } from '../../../host/files.ts';
import { likelyId, planGroup, planRow, planUser } from '../../../host/overlay/accounts.ts';
import { currentOverlay, UNKNOWN_CONTENT } from '../../../host/overlay/current.ts';
import type { Task } from '../../kit/task.ts';
import { createHome, plainHome } from './home.ts';
import { loginDefault } from './tools.ts';
import type { UserOptions } from './user-options.ts';

const USERS_GID = 100;
const DAY_MS = 86_400_000;

function useraddDefault(name: string): string | undefined {
  return new RegExp(`^${name}=(\\S+)`, 'm').exec(readText('/etc/default/useradd') ?? '')?.[1];
}

/** The account gets a group of its own name, unless there is one. */
function planOwnGroup({ name, system }: UserOptions, uid: number): number {
  if (findGroup(name) || loginDefault('USERGROUPS_ENAB') === 'no') return USERS_GID;
  const gid = findGroup(uid) ? likelyId('group', system) : uid;
  planGroup({ name, gid, members: [] });
  return gid;
}

export function planNewUser(task: Task, options: UserOptions, primary: Group | undefined): void {
  const { name, system } = options;
  const uid = options.uid ?? options.uid_min ?? likelyId('passwd', system);
  const user = {
    name,
    password: 'x',
    uid,
    gid: primary?.gid ?? planOwnGroup(options, uid),
    comment: options.comment ?? '',
    home: options.home ?? `${useraddDefault('HOME') ?? '/home'}/${name}`,
    shell: options.shell ?? useraddDefault('SHELL') ?? '/bin/sh',
  };
  planUser(user);
  const periods = ['MIN_DAYS', 'MAX_DAYS', 'WARN_AGE'].map((key) =>
    system ? '' : (loginDefault(`PASS_${key}`) ?? ''),
  );
  planRow('shadow', name, [
    name,
    '!',
    String(Math.floor(Date.now() / DAY_MS)),
    ...periods,
    '',
    '',
    '',
  ]);
  if (!options.create_home) return;
  const steps = createHome(task, user, options);
  for (let next = steps.next(); !next.done; next = steps.next({})) {
    if (next.value.kind !== 'claim') currentOverlay()?.record(next.value);
  }
}

/** Makes these the local groups that list the account. */
export function planMembership(name: string, groups: readonly string[]): void {
  for (const [group = '', , gid, listed = ''] of localRows('group')) {
    const members = listed.split(',').filter(Boolean);
    if (members.includes(name) === groups.includes(group)) continue;
    const revised = members.includes(name)
      ? members.filter((member) => member !== name)
      : [...members, name];
    planGroup({ name: group, gid: Number(gid), members: revised });
  }
}

export function planRemovedUser({ name, gid, home }: User, removesHome: boolean): void {
  planRow('passwd', name, null);
  planRow('shadow', name, null);
  planMembership(name, []);
  const own = findGroup(name);
  const isInUse = localRows('passwd').some((row) => Number(row[3]) === gid);
  if (own?.gid === gid && own.members.length === 0 && !isInUse) planRow('group', name, null);
  if (removesHome && statOf(home))
    currentOverlay()?.record({ kind: 'remove', path: plainHome(home) });
}

/** Only the folder itself: what it holds may be a great deal. */
export function planMovedHome(from: string, to: string): void {
  const info = statOf(from);
  if (!info) return;
  const attributes = { uid: info.uid, gid: info.gid, mode: permissionsOf(info) };
  currentOverlay()?.record({ kind: 'remove', path: plainHome(from) });
  currentOverlay()?.record({ kind: 'directory', path: to, attributes });
}

export function planKeyPair({ uid, gid }: User, path: string): void {
  const overlay = currentOverlay();
  const folder = dirname(path);
  if (!statOf(folder))
    overlay?.record({ kind: 'directory', path: folder, attributes: { uid, gid, mode: 0o700 } });
  overlay?.record({
    kind: 'write',
    path,
    content: UNKNOWN_CONTENT,
    attributes: { uid, gid, mode: 0o600 },
  });
  overlay?.record({
    kind: 'write',
    path: `${path}.pub`,
    content: UNKNOWN_CONTENT,
    attributes: { uid, gid, mode: 0o644 },
  });
}
