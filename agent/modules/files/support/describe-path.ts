import type { Stats } from 'node:fs';
import { findGroup, findUser } from '../../../host/accounts.ts';
import { permissionsOf } from '../../../host/files.ts';
import type { Fields } from '../../../values/convert.ts';
import { Float } from '../../../values/value.ts';

const MODE_BITS = Object.entries({
  isuid: 0o4000,
  isgid: 0o2000,
  rusr: 0o400,
  wusr: 0o200,
  xusr: 0o100,
  rgrp: 0o40,
  wgrp: 0o20,
  xgrp: 0o10,
  roth: 0o4,
  woth: 0o2,
  xoth: 0o1,
});

export const CHECKSUM_ALGORITHM = {
  type: 'str',
  default: 'sha1',
  choices: ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'],
  aliases: ['checksum', 'checksum_algo'],
  doc: 'The algorithm of the checksum.',
} as const;

export function accountNames({ uid, gid }: Stats): Fields {
  return { pw_name: findUser(uid)?.name, gr_name: findGroup(gid)?.name };
}

/** What both `stat` and `find` say of a path. */
export function describePath(path: string, info: Stats): Fields {
  return {
    path,
    mode: permissionsOf(info).toString(8).padStart(4, '0'),
    isdir: info.isDirectory(),
    ischr: info.isCharacterDevice(),
    isblk: info.isBlockDevice(),
    isreg: info.isFile(),
    isfifo: info.isFIFO(),
    islnk: info.isSymbolicLink(),
    issock: info.isSocket(),
    uid: info.uid,
    gid: info.gid,
    size: info.size,
    inode: info.ino,
    dev: info.dev,
    nlink: info.nlink,
    atime: new Float(info.atimeMs / 1000),
    mtime: new Float(info.mtimeMs / 1000),
    ctime: new Float(info.ctimeMs / 1000),
    ...Object.fromEntries(MODE_BITS.map(([name, bit]) => [name, (info.mode & bit) !== 0])),
  };
}
