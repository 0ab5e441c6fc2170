import type { Stats } from 'node:fs';
import { createReadStream } from 'node:fs';
import { pathOnDisk } from '../content.ts';
import { permissionsOf, readLink, systemPath } from '../files.ts';

/** One member of an archive. What a format does not record is left out. */
export interface Entry {
  name: string;
  /** `other` is what kedge does not unpack itself: a device, a pipe, a sparse or an encrypted file. */
  kind: 'file' | 'directory' | 'symlink' | 'hardlink' | 'other';
  size: number;
  /** Seconds since the epoch. */
  mtime: number;
  mode?: number;
  owner?: { uid: number; gid: number; user?: string; group?: string };
  /** Of a link. */
  target: string;
  /** A file's bytes. They can be read once, and only until the next entry is asked for. */
  body(): AsyncIterable<Buffer>;
}

/** A path of the host as an entry. */
export function entryOfPath(path: string, name: string, info: Stats): Entry {
  const special = info.isSymbolicLink() ? 'symlink' : 'other';
  return {
    name,
    kind: info.isFile() ? 'file' : info.isDirectory() ? 'directory' : special,
    size: info.isFile() ? info.size : 0,
    mtime: info.mtimeMs / 1000,
    mode: permissionsOf(info),
    owner: { uid: info.uid, gid: info.gid },
    target: info.isSymbolicLink() ? readLink(path) : '',
    body: () => createReadStream(systemPath(pathOnDisk(path))),
  };
}
