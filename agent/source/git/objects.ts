// git's objects as bytes. Signatures and odd file names need them exactly as they are stored.
import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { chunksOf, contentOf } from '../../host/content.ts';
import { decodeBytes } from '../../values/text.ts';

export type ObjectType = 'blob' | 'tree' | 'commit' | 'tag';

export const MODE = {
  tree: 0o040000,
  file: 0o100644,
  executable: 0o100755,
  link: 0o120000,
  submodule: 0o160000,
};

export interface TreeItem {
  readonly mode: number;
  readonly name: string;
  readonly id: string;
}

export interface Commit {
  readonly id: string;
  readonly tree: string;
  readonly parents: readonly string[];
  /** When it was committed, in milliseconds since the epoch. */
  readonly time: number;
  readonly message: string;
  readonly bytes: Buffer;
}

export interface RawObject {
  readonly type: ObjectType;
  readonly content: Buffer;
}

/** With the id that its content was found to have. */
export interface NamedObject extends RawObject {
  readonly id: string;
}

export const ID_BYTES = 20;

export function sha1(bytes: Buffer): Buffer {
  return createHash('sha1').update(bytes).digest();
}

export function objectId(type: ObjectType, content: Uint8Array): string {
  return createHash('sha1').update(`${type} ${content.length}\0`).update(content).digest('hex');
}

export function named({ type, content }: RawObject): NamedObject {
  return { type, content, id: objectId(type, content) };
}

/** It is read in pieces, since a file from Git LFS may be larger than memory. */
export function blobIdOfFile(path: string, info: Stats): string {
  const hash = createHash('sha1').update(`blob ${info.size}\0`);
  for (const chunk of chunksOf(contentOf(path, info))) hash.update(chunk);
  return hash.digest('hex');
}

/** Old versions of git stored other permissions, such as 100664. */
function canonicalMode(mode: number): number {
  const kind = mode & 0o170000;
  if (kind !== 0o100000) return kind;
  return mode & 0o100 ? MODE.executable : MODE.file;
}

export function parseTree(bytes: Buffer): TreeItem[] {
  const items: TreeItem[] = [];
  for (let at = 0; at < bytes.length;) {
    const space = bytes.indexOf(' ', at);
    const end = bytes.indexOf(0, at);
    if (space < 0 || end < space || end + ID_BYTES >= bytes.length)
      throw new Error('a tree is malformed');
    const mode = canonicalMode(Number.parseInt(bytes.toString('latin1', at, space), 8));
    at = end + 1 + ID_BYTES;
    items.push({
      mode,
      name: decodeBytes(bytes.subarray(space + 1, end)),
      id: bytes.toString('hex', end + 1, at),
    });
  }
  return items;
}

/** The values of one header of a commit or a tag. */
export function headerValues(bytes: Buffer, name: string): string[] {
  const [headers = ''] = bytes.toString().split('\n\n', 1);
  const lines = headers.split('\n').filter((line) => line.startsWith(`${name} `));
  return lines.map((line) => line.slice(name.length + 1));
}

export function parseCommit(id: string, bytes: Buffer): Commit {
  const [, seconds = 0] = /> (\d+) \S+$/.exec(headerValues(bytes, 'committer')[0] ?? '') ?? [];
  const blank = bytes.indexOf('\n\n');
  return {
    id,
    tree: headerValues(bytes, 'tree')[0] ?? '',
    parents: headerValues(bytes, 'parent'),
    time: Number(seconds) * 1000,
    message: blank < 0 ? '' : bytes.toString('utf8', blank + 2),
    bytes,
  };
}
