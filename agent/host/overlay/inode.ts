import { constants, Stats } from 'node:fs';

type Numbers = Omit<Stats, `is${string}` | `${string}time`>;

/**
 * A file, a folder or a link, apart from its names. A file with neither `bytes` nor `onDisk` has
 * unknown content.
 */
export interface Inode extends Readonly<Numbers> {
  /** Where its content, its entries or its target can really be read. */
  readonly onDisk?: string;
  readonly bytes?: Buffer;
  /** The folder in which those bytes would be written. */
  readonly writtenIn?: string;
  readonly target?: string;
  /** The letters of lsattr, where they are not those on the disk. */
  readonly flags?: string;
}

export interface Identity {
  uid: number;
  gids: readonly number[];
}

function numbersOf(source: Numbers): Numbers {
  const { dev, ino, mode, nlink, uid, gid, rdev, size, blksize, blocks } = source;
  const { atimeMs, mtimeMs, ctimeMs, birthtimeMs } = source;
  return {
    dev,
    ino,
    mode,
    nlink,
    uid,
    gid,
    rdev,
    size,
    blksize,
    blocks,
    atimeMs,
    mtimeMs,
    ctimeMs,
    birthtimeMs,
  };
}

export function inodeOnDisk(path: string, info: Stats): Inode {
  return { ...numbersOf(info), onDisk: path };
}

export function statsOf(inode: Inode): Stats {
  return Object.assign(Object.create(Stats.prototype) as Stats, numbersOf(inode));
}

export function keyOf({ dev, ino }: Inode): string {
  return `${dev}:${ino}`;
}

export function isFolder(inode: Inode | undefined): boolean {
  return ((inode?.mode ?? 0) & constants.S_IFMT) === constants.S_IFDIR;
}

export function isLink({ mode }: Inode): boolean {
  return (mode & constants.S_IFMT) === constants.S_IFLNK;
}

/** Whether its mode gives someone a right, such as `constants.R_OK`. */
export function permits(inode: Inode, { uid, gids }: Identity, right: number): boolean {
  const { mode } = inode;
  if (uid === 0) return (right & constants.X_OK) === 0 || (mode & 0o111) !== 0 || isFolder(inode);
  if (uid === inode.uid) return ((mode >> 6) & right) === right;
  return ((gids.includes(inode.gid) ? mode >> 3 : mode) & right) === right;
}
