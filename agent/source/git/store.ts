// The objects in a git folder.
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder, lstatOf, readBytes, statOf } from '../../host/files.ts';
import { messageOf } from '../../values/errors.ts';
import { Refusal, StoreError } from '../errors.ts';
import { expandId } from './library.ts';
import { decodeLoose, loosePath } from './loose.ts';
import {
  headerValues,
  objectId,
  parseCommit,
  type Commit,
  type NamedObject,
  type ObjectType,
  type RawObject,
} from './objects.ts';
import { PackFile } from './pack-file.ts';

export interface StoredObject extends RawObject {
  /** The file that holds it. */
  readonly file: string;
}

/** What depends on the objects, and so goes with them when they are damaged. */
const REBUILT_PARTS = ['objects', 'refs', 'packed-refs', 'shallow'];

function findIn(packs: readonly PackFile[], id: string): StoredObject {
  for (const pack of packs) {
    const found = pack.find(id);
    if (found) return { type: found.type, content: found.content, file: pack.path };
  }
  throw new Error('it is not there');
}

export class Store {
  readonly objectFolder: string;
  /** The packs that have been opened, by their paths. */
  private readonly packs = new Map<string, PackFile>();
  /** What this process has just stored, by the ids that it worked out. */
  private readonly written = new Map<string, StoredObject>();

  constructor(readonly folder: string) {
    this.objectFolder = join(folder, 'objects');
  }

  /**
   * Every object is checked against its id, so a signed commit vouches for all that is read through
   * it.
   */
  async object(id: string): Promise<StoredObject> {
    const written = this.written.get(id);
    if (written) return written;
    try {
      if (!/^[0-9a-f]{40}$/.test(id)) throw new Error('that is no id');
      const found = this.readLoose(id) ?? this.readPacked(id);
      if (objectId(found.type, found.content) !== id)
        throw new Error('its content does not match its id');
      return found;
    } catch (cause) {
      const message = `Cannot read the git object ${id} in ${this.folder}: ${messageOf(cause)}`;
      throw new StoreError(message, { cause });
    }
  }

  private readLoose(id: string): StoredObject | undefined {
    const file = loosePath(this.objectFolder, id);
    const stored = statOf(file) && readBytes(file);
    return stored && { ...decodeLoose(stored), file };
  }

  private readPacked(id: string): StoredObject {
    try {
      return findIn([...this.packs.values()], id);
    } catch {
      // The packs have yet to be opened, or git has added or replaced one meanwhile.
      const paths = this.packPaths();
      for (const path of this.packs.keys()) if (!paths.includes(path)) this.packs.delete(path);
      return findIn(
        paths.flatMap((path) => this.pack(path) ?? []),
        id,
      );
    }
  }

  packPaths(): string[] {
    const folder = join(this.objectFolder, 'pack');
    return listFolder(folder)
      .filter((name) => name.endsWith('.pack'))
      .map((name) => join(folder, name));
  }

  /** Undefined unless it has an index that can be read. */
  pack(path: string): PackFile | undefined {
    const pack = this.packs.get(path) ?? PackFile.open(path);
    if (pack) this.packs.set(path, pack);
    return pack;
  }

  async read(id: string, expected: ObjectType): Promise<Buffer> {
    const { type, content } = await this.object(id);
    if (type !== expected)
      throw new Refusal(`The git object ${id} is a ${type}, where a ${expected} is needed`);
    return content;
  }

  async has(id: string): Promise<boolean> {
    return (await this.object(id).catch(() => undefined)) !== undefined;
  }

  /** The commit behind an id, which may be short or may name an annotated tag. */
  async commit(name: string): Promise<Commit> {
    const id = name.length === 40 ? name : await expandId(this.folder, name);
    const { type, content } = await this.object(id);
    if (type === 'tag') return this.commit(headerValues(content, 'object')[0] ?? '');
    if (type !== 'commit') throw new Refusal(`${name} is a ${type}, not a commit`);
    return parseCommit(id, content);
  }

  /**
   * A commit and its ancestors, nearest first, as far as the store has them and not past those in
   * `known`.
   */
  async *history(start: string, known: Iterable<string> = []): AsyncGenerator<Commit> {
    const seen = new Set(known);
    const queue = [start];
    for (const id of queue) {
      if (seen.has(id)) continue;
      seen.add(id);
      const commit = await this.commit(id).catch(() => undefined);
      if (!commit) continue;
      yield commit;
      queue.push(...commit.parents);
    }
  }

  async descendsFrom(id: string, ancestor: string): Promise<boolean> {
    for await (const commit of this.history(id)) if (commit.parents.includes(ancestor)) return true;
    return id === ancestor;
  }

  /** Spares reading back the objects that were just put into a file. */
  remember(file: string, objects: readonly NamedObject[]): void {
    for (const { id, type, content } of objects) this.written.set(id, { type, content, file });
  }

  /** Drops all that is held in memory. Call it when files have been replaced. */
  forget(): void {
    this.packs.clear();
    this.written.clear();
  }

  /**
   * Starts again with no objects. The old ones are kept until the next time, as some may exist
   * nowhere else.
   */
  setAside(): string {
    const aside = join(this.folder, 'damaged');
    rmSync(aside, { recursive: true, force: true });
    mkdirSync(aside);
    for (const part of REBUILT_PARTS.filter((name) => lstatOf(join(this.folder, name)))) {
      renameSync(join(this.folder, part), join(aside, part));
    }
    for (const part of ['objects/pack', 'refs'])
      mkdirSync(join(this.folder, part), { recursive: true });
    this.forget();
    return aside;
  }
}
