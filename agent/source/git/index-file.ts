import { join } from 'node:path';
import { writeAtomically } from '../../host/durable.ts';
import { lstatOf } from '../../host/files.ts';
import { encodeText } from '../../values/text.ts';
import { sha1, type TreeItem } from './objects.ts';

const FIXED_PART = 62;
const LONGEST_NAME = 0xfff;

function entryOf(workTree: string, { name, mode, id }: TreeItem): Buffer {
  const path = encodeText(name);
  const entry = Buffer.alloc((FIXED_PART + path.length + 8) & ~7);
  const {
    ctimeMs = 0,
    mtimeMs = 0,
    dev = 0,
    ino = 0,
    uid = 0,
    gid = 0,
    size = 0,
  } = lstatOf(join(workTree, name)) ?? {};
  const times = [ctimeMs, mtimeMs].flatMap((time) => [time / 1000, (time % 1000) * 1e6]);
  for (const [at, field] of [...times, dev, ino, mode, uid, gid, size].entries())
    entry.writeUInt32BE(field >>> 0, at * 4);
  entry.write(id, 40, 'hex');
  entry.writeUInt16BE(Math.min(path.length, LONGEST_NAME), 60);
  path.copy(entry, FIXED_PART);
  return entry;
}

/**
 * Writes git's index, in version 2. kedge never reads it; without it, `git status` would call every
 * file deleted.
 */
export function writeIndex(gitFolder: string, workTree: string, items: readonly TreeItem[]): void {
  const header = Buffer.from('DIRC\0\0\0\x02\0\0\0\0');
  header.writeUInt32BE(items.length, 8);
  const entries = items.map((item) => entryOf(workTree, item));
  entries.sort((one, other) => one.compare(other, FIXED_PART, undefined, FIXED_PART));
  const body = Buffer.concat([header, ...entries]);
  writeAtomically(join(gitFolder, 'index'), Buffer.concat([body, sha1(body)]));
}
