// A file that takes the place of a symbolic link must be no more open than the one that was read
// through it.
import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import type { Attributes } from './changes.ts';
import { isInside, lstatOf, realPath, statOf } from './files.ts';

const GROUP_RIGHTS = 0o070;

/**
 * The folders above a link's target that not everyone may enter, apart from those that also hold
 * the link.
 */
function closedFolders(link: string): Stats[] {
  const linkFolder = realPath(dirname(link));
  const closed: Stats[] = [];
  for (let path = dirname(realPath(link)); !isInside(linkFolder, path); path = dirname(path)) {
    const folder = statOf(path);
    if (folder && (folder.mode & 0o111) !== 0o111) closed.push(folder);
  }
  return closed;
}

/** A file's mode, less the rights that its folders make void. */
function effectiveMode(file: Stats, folders: Stats[]): number {
  if (folders.length === 0) return file.mode & 0o777;
  const admitsGroup = folders.every(({ gid, mode }) => gid === file.gid && mode & 0o010);
  return file.mode & (admitsGroup ? 0o770 : 0o700);
}

/** The bit by which a file's owner, taken to be in its group, may enter a folder. */
function searchBit(folder: Stats, file: Stats): number {
  if (folder.uid === file.uid) return 0o100;
  return folder.gid === file.gid ? 0o010 : 0o001;
}

/**
 * Where a path is a link to a file that not everyone can read: the owner and mode that keep it so.
 */
export function privacyBehindLink(
  path: string,
): Required<Pick<Attributes, 'uid' | 'gid' | 'mode'>> | undefined {
  const info = lstatOf(path)?.isSymbolicLink() ? targetOf(path) : undefined;
  if (!info?.isFile()) return undefined;
  const folders = closedFolders(path);
  const mode = effectiveMode(info, folders);
  if ((mode & 0o444) === 0o444) return undefined;
  const uid = process.geteuid?.() ?? 0;
  const admitsOwner = folders.every((folder) => folder.mode & searchBit(folder, info));
  if (uid === 0) return { uid: admitsOwner ? info.uid : uid, gid: info.gid, mode };
  // Only root can give a file away, and the rights of one group must not pass to another.
  if (process.getgroups?.().includes(info.gid)) return { uid, gid: info.gid, mode };
  return { uid, gid: process.getegid?.() ?? 0, mode: mode & ~GROUP_RIGHTS };
}

/** A link may lead where this user cannot look. */
function targetOf(link: string): Stats | undefined {
  try {
    return statOf(link);
  } catch {
    return undefined;
  }
}
