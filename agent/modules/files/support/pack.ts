import { pipeline } from 'node:stream/promises';
import { compress, type Bytes } from '../../../host/archive/compression.ts';
import { entryOfPath, type Entry } from '../../../host/archive/entry.ts';
import { writeTar } from '../../../host/archive/tar.ts';
import { writeZip } from '../../../host/archive/zip.ts';
import type { TreeEntry } from '../../../host/files.ts';
import { findGroup, findUser } from '../../../host/accounts.ts';
import { streamToScratch } from '../../../host/scratch-files.ts';
import type { Task } from '../../kit/task.ts';

export type PackFormat = 'bz2' | 'gz' | 'tar' | 'xz' | 'zip';

/** As tar has them: with the owners' names, and a file's further names as hard links. */
function* tarEntries(members: readonly TreeEntry[]): Generator<Entry> {
  const firstNames = new Map<string, string>();
  const owners = new Map<string, Entry['owner']>();
  for (const { path, name, info } of members) {
    const { uid, gid } = info;
    const inode = `${info.dev}:${info.ino}`;
    const accounts = `${uid}:${gid}`;
    if (!owners.has(accounts))
      owners.set(accounts, { uid, gid, user: findUser(uid)?.name, group: findGroup(gid)?.name });
    const entry = { ...entryOfPath(path, name, info), owner: owners.get(accounts) };
    const target = info.isFile() ? firstNames.get(inode) : undefined;
    if (target === undefined) firstNames.set(inode, name);
    yield target === undefined ? entry : { ...entry, kind: 'hardlink', size: 0, target };
  }
}

function packed(members: readonly TreeEntry[], format: PackFormat, asArchive: boolean): Bytes {
  const entries = members.map(({ path, name, info }) => entryOfPath(path, name, info));
  if (format === 'zip') return writeZip(entries);
  return !asArchive && entries[0] ? entries[0].body() : writeTar(tarEntries(members));
}

/** Writes an archive, or one compressed file. The same members always give the same bytes. */
export async function pack(
  task: Task,
  members: readonly TreeEntry[],
  { format, asArchive, to }: { format: PackFormat; asArchive: boolean; to: string },
): Promise<void> {
  const compression = format === 'zip' || format === 'tar' ? undefined : format;
  await pipeline(
    compress(packed(members, format, asArchive), compression, task.programOptions()),
    streamToScratch(to),
  );
}
