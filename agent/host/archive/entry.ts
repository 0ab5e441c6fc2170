import type { Stats } from 'node:fs';
import { createReadStream } from 'node:fs';
import { pathOnDisk } from '../content.ts';
import { permissionsOf, readLink, systemPath } from '../files.ts';

/** One member of an archive. What a format does not record is left out. */
export interface Entry {
  name: string;
  /**
   * `other` is what kedge does not unpack itself: a device, a pipe, a sparse or an encrypted file.
   */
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

function kindOf(info: Stats): Entry['kind'] {
  if (info.isFile()) return 'file';
  if (info.isDirectory()) return 'directory';
  return info.isSymbolicLink() ? 'symlink' : 'other';
}

/** A path of the host as an entry. */
export function entryOfPath(path: string, name: string, info: Stats): Entry {
  return {
    name,
    kind: kindOf(info),
    size: info.isFile() ? info.size : 0,
    mtime: info.mtimeMs / 1000,
    mode: permissionsOf(info),
    owner: { uid: info.uid, gid: info.gid },
    target: info.isSymbolicLink() ? readLink(path) : '',
    body: () => createReadStream(systemPath(pathOnDisk(path))),
  };
}
