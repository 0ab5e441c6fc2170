// A file that takes the place of a symbolic link must be no more open than the one that was read through it.
import { dirname } from 'node:path';
import type { Attributes } from './changes.ts';
import { isInside, lstatOf, realPath, statOf } from './files.ts';

const GROUP_RIGHTS = 0o070;
const OTHERS_RIGHTS = 0o007;

/** The rights on a file that its folders make void, apart from the folders that also hold the link. */
function voidRights(target: string, gid: number, link: string): number {
  const linkFolder = realPath(dirname(link));
  let rights = 0;
  for (let path = dirname(target); !isInside(linkFolder, path); path = dirname(path)) {
    const folder = statOf(path);
    if (!folder || folder.mode & 0o001) continue;
    rights |= OTHERS_RIGHTS;
    if (folder.gid !== gid || !(folder.mode & 0o010)) rights |= GROUP_RIGHTS;
  }
  return rights;
}

/** Where a path is a link to a file that not everyone can read: the owner and mode that keep it so. */
export function privacyBehindLink(path: string): Required<Pick<Attributes, 'uid' | 'gid' | 'mode'>> | undefined {
  const info = lstatOf(path)?.isSymbolicLink() ? targetOf(path) : undefined;
  if (!info?.isFile()) return undefined;
  const mode = info.mode & 0o777 & ~voidRights(realPath(path), info.gid, path);
  if ((mode & 0o044) === 0o044) return undefined;
  const uid = process.geteuid?.() ?? 0;
  if (uid === 0) return { uid: info.uid, gid: info.gid, mode };
  // Only root can give a file away, and the rights of one group must not pass to another.
  if (process.getgroups?.().includes(info.gid)) return { uid, gid: info.gid, mode };
  return { uid, gid: process.getegid?.() ?? 0, mode: mode & ~GROUP_RIGHTS };
}

/** A link may lead where this user cannot look. */
function targetOf(link: string): ReturnType<typeof statOf> {
  try {
    return statOf(link);
  } catch {
    return undefined;
  }
}
