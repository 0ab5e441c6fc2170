// The large files of a store, kept where git-lfs keeps them.
import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { digestFile } from '../../host/digest.ts';
import { listFolder, statOf, walkTree } from '../../host/files.ts';
import { blobIdOfFile } from '../git/objects.ts';
import type { Store } from '../git/store.ts';
import { parsePointer, type Pointer } from '../checkout/lfs-pointer.ts';

export function cachedPath(gitFolder: string, { oid }: Pointer): string {
  return join(gitFolder, 'lfs/objects', oid.slice(0, 2), oid.slice(2, 4), oid);
}

/** The id that a file would have as a git blob, if it is the one that the pointer names. */
export function provenId(path: string, { oid, size }: Pointer): string | undefined {
  const info = statOf(path);
  if (!info?.isFile() || info.size !== size) return undefined;
  return digestFile(path, 'sha256') === oid ? blobIdOfFile(path, info) : undefined;
}

/** Removes the files that none of these blobs points to. */
export async function pruneLargeFiles(store: Store, blobs: Iterable<string>): Promise<void> {
  const needed = new Set<string | undefined>();
  for (const id of blobs) needed.add(parsePointer(await store.read(id, 'blob'))?.oid);
  for (const { path, info } of walkTree(join(store.folder, 'lfs/objects'))) {
    if (info.isDirectory() || needed.has(basename(path))) continue;
    rmSync(path);
    for (const folder of [dirname(path), dirname(dirname(path))]) {
      if (listFolder(folder).length === 0) rmSync(folder, { recursive: true });
    }
  }
}
