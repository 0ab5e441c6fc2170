import { readText, statOf } from './files.ts';
import { findProgram, runProgramSync } from './programs.ts';

export interface User {
  name: string;
  password: string;
  uid: number;
  gid: number;
  comment: string;
  home: string;
  shell: string;
}

export interface Group {
  name: string;
  gid: number;
  members: string[];
}

type Database = 'passwd' | 'group' | 'shadow';

const tables = new Map<Database, { stamp: string; rows: string[][] }>();

/** The rows of a file under /etc, read again whenever it has changed. */
export function localRows(database: Database): string[][] {
  const info = statOf(`/etc/${database}`);
  const stamp = `${info?.ino} ${info?.size} ${info?.ctimeMs}`;
  const cached = tables.get(database);
  if (cached?.stamp === stamp) return cached.rows;
  const lines = (readText(`/etc/${database}`) ?? '').split('\n').filter((line) => /^[^#+-]/.test(line));
  const rows = lines.map((line) => line.split(':'));
  tables.set(database, { stamp, rows });
  return rows;
}

/** Looks in /etc first, then asks the name service, which also knows LDAP's and systemd's accounts. */
function findRow(database: Database, key: string | number): string[] | undefined {
  const column = typeof key === 'number' ? 2 : 0;
  const local = localRows(database).find((row) => row[column] === String(key));
  if (local) return local;
  const getent = findProgram('getent');
  if (getent === undefined || key === '' || String(key).startsWith('-')) return undefined;
  const row = runProgramSync([getent, database, String(key)], { timeoutMs: 30_000 })
    .stdout.trimEnd()
    .split(':');
  return row[column] === String(key) || (column === 0 && row.length > 1 && !/^\d+$/.test(String(key)))
    ? row
    : undefined;
}

/** By name, or by uid if the key is a number. */
export function findUser(key: string | number): User | undefined {
  const row = findRow('passwd', key);
  if (!row) return undefined;
  const [name = '', password = '', uid, gid, comment = '', home = '', shell = ''] = row;
  return { name, password, uid: Number(uid), gid: Number(gid), comment, home, shell };
}

/** By name, or by gid if the key is a number. */
export function findGroup(key: string | number): Group | undefined {
  const row = findRow('group', key);
  if (!row) return undefined;
  const [name = '', , gid, members = ''] = row;
  return { name, gid: Number(gid), members: members.split(',').filter(Boolean) };
}
