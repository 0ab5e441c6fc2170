// The accounts of a dry run. `findUser`, `findGroup`, `findRow` and `localRows` see what is noted
// here. Outside check mode nothing is noted.
import type { Database } from '../account-rows.ts';
import { findRow, localRows, type Group, type User } from '../accounts.ts';
import { currentOverlay } from './current.ts';

/**
 * Notes the row that an account would have, as its fields, or with null that it would be removed.
 */
export function planRow(database: Database, name: string, row: string[] | null): void {
  currentOverlay()?.accounts.set(`${database}:${name}`, row);
}

export function planUser({ name, password, uid, gid, comment, home, shell }: User): void {
  planRow('passwd', name, [name, password, String(uid), String(gid), comment, home, shell]);
}

export function planGroup({ name, gid, members }: Group): void {
  planRow('group', name, [name, 'x', String(gid), members.join(',')]);
}

/**
 * The id that useradd or groupadd would most likely choose: the highest free one for the system,
 * else the next.
 */
export function likelyId(database: 'passwd' | 'group', isSystem: boolean): number {
  const ordinary = localRows(database)
    .map((row) => Number(row[2]))
    .filter((id) => id >= 1000 && id < 60_000);
  let id = isSystem ? 999 : Math.max(999, ...ordinary) + 1;
  while (findRow(database, id)) id += isSystem ? -1 : 1;
  return id;
}
