import { constants } from 'node:fs';
import { parseRows, type Database } from './account-rows.ts';
import { listFolder, mayAccess, readText, statOf } from './files.ts';
import { currentOverlay } from './overlay/current.ts';
import { findProgram, runProgramSync } from './programs.ts';
import { oncePer } from '../values/once.ts';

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

const tables = new Map<Database, { stamp: string; rows: string[][] }>();

/** Read again whenever the file has changed. */
function storedRows(database: Database): string[][] {
  const info = statOf(`/etc/${database}`);
  const stamp = `${info?.ino} ${info?.size} ${info?.ctimeMs}`;
  const cached = tables.get(database);
  if (cached?.stamp === stamp) return cached.rows;
  const rows = parseRows(database, readText(`/etc/${database}`) ?? '');
  tables.set(database, { stamp, rows });
  return rows;
}

/** The rows of a file under /etc. In check mode, they are as earlier tasks would have left them. */
export function localRows(database: Database): string[][] {
  const rows = storedRows(database);
  const planned = currentOverlay()?.accounts;
  if (!planned?.size) return rows;
  const kept = rows.filter(([name]) => planned.get(`${database}:${name}`) === undefined);
  const added = planned
    .entries()
    .flatMap(([key, row]) => (row && key.startsWith(`${database}:`) ? [row] : []));
  return [...kept, ...added];
}

/** Where systemd keeps the accounts that it adds to those in /etc. */
const SYSTEMD_ACCOUNT_FOLDERS = [
  ...['/etc', '/run', '/run/host', '/usr/lib'].map((folder) => `${folder}/userdb`),
  '/run/systemd/dynamic-uid',
  '/run/systemd/machines',
  '/var/lib/systemd/home',
];

/**
 * Whether the file under /etc is all that the name service has, so that there is no need to ask it.
 */
export function isOnlyLocal(database: Database): boolean {
  const settings = readText('/etc/nsswitch.conf') ?? '';
  const line = new RegExp(`^\\s*${database}:([^#\\n]*)`, 'm').exec(settings)?.[1] ?? '';
  return (line.replace(/\[.*?\]/g, '').match(/\S+/g) ?? []).every((source) => {
    if (source === 'compat') return !/^\+/m.test(readText(`/etc/${database}`) ?? '');
    if (source !== 'systemd') return source === 'files';
    return SYSTEMD_ACCOUNT_FOLDERS.every((folder) => !statOf(folder) || isEmptyFolder(folder));
  });
}

function isEmptyFolder(folder: string): boolean {
  return mayAccess(folder, constants.R_OK) && listFolder(folder).length === 0;
}

/** Of two rows with one key, the first counts. */
const indexesOf = oncePer((rows: string[][]) => {
  const lastFirst = rows.toReversed();
  return {
    byName: new Map(lastFirst.map((row) => [row[0], row])),
    byId: new Map(lastFirst.map((row) => [row[2], row])),
  };
});

/**
 * Looks in /etc first, then asks the name service, which also knows LDAP's and systemd's accounts.
 */
export function findRow(database: Database, key: string | number): string[] | undefined {
  const column = typeof key === 'number' ? 2 : 0;
  const wanted = String(key);
  const local = indexesOf(localRows(database))[column === 0 ? 'byName' : 'byId'].get(wanted);
  if (local || isOnlyLocal(database)) return local;
  const getent = findProgram('getent');
  if (getent === undefined || key === '' || String(key).startsWith('-')) return undefined;
  const row = runProgramSync([getent, database, String(key)], { timeoutMs: 30_000 })
    .stdout.trimEnd()
    .split(':');
  if (currentOverlay()?.accounts.get(`${database}:${row[0]}`) !== undefined) return undefined;
  return row[column] === String(key) ||
    (column === 0 && row.length > 1 && !/^\d+$/.test(String(key)))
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
