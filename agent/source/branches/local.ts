// Branches in a repository on this machine, or on a shared disk.
import { chmodSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFolder, permissionsOf, readText, statOf } from '../../host/files.ts';
import { encodeLoose, loosePath } from '../git/loose.ts';
import { objectId, type RawObject } from '../git/objects.ts';
import { findGitFolders, readRef } from '../git/refs.ts';
import { Store } from '../git/store.ts';
import type { BranchStore } from './branch-store.ts';

export class LocalBranches implements BranchStore {
  constructor(private readonly path: string) {}

  async list(prefix: string, only?: readonly string[]): Promise<Map<string, string>> {
    const folders = findGitFolders(this.path);
    const lines = (readText(join(folders.common, 'packed-refs')) ?? '').split('\n');
    const ids = new Map(lines.map((line) => [line.slice(41), line.slice(0, 40)]));
    for (const name of listFolder(join(folders.common, prefix))) {
      const { id } = readRef(folders, prefix + name);
      if (id !== undefined) ids.set(prefix + name, id);
    }
    return new Map(
      [...ids].filter(([ref]) => ref.startsWith(prefix) && (only?.includes(ref) ?? true)),
    );
  }

  async open(): Promise<(id: string) => Promise<RawObject>> {
    const store = new Store(findGitFolders(this.path).common);
    return (id) => store.object(id);
  }

  async update(
    ref: string,
    { id, objects = [] }: Parameters<BranchStore['update']>[1],
  ): Promise<void> {
    for (const object of objects)
      this.put(loosePath('objects', objectId(object.type, object.content)), encodeLoose(object));
    if (id !== undefined) return this.put(ref, `${id}\n`);
    const { common } = findGitFolders(this.path);
    const packed = readText(join(common, 'packed-refs'))?.split('\n');
    const others = packed?.filter((line) => line.slice(41) !== ref);
    if (others && others.length !== packed?.length) this.put('packed-refs', others.join('\n'));
    rmSync(join(common, ref), { force: true });
  }

  /** Whoever may read the repository's folder may read what is put in it. */
  private put(name: string, content: string | Buffer): void {
    const { common } = findGitFolders(this.path);
    const stats = statOf(common);
    const mode = stats ? permissionsOf(stats) : 0o755;
    const path = join(common, name);
    if (mkdirSync(dirname(path), { recursive: true }) !== undefined) chmodSync(dirname(path), mode);
    // git passes over names with this ending.
    const temporary = `${path}.${process.pid}.lock`;
    writeFileSync(temporary, content);
    chmodSync(temporary, mode & 0o666);
    renameSync(temporary, path);
  }
}
