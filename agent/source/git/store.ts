// The objects in a git folder, read through isomorphic-git. Loading this file loads that library.
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { expandOid, readObject, type PromiseFsClient } from 'isomorphic-git';
import { lstatOf, readBytes, statOf } from '../../host/files.ts';
import { messageOf } from '../../values/errors.ts';
import { Refusal, StoreError } from '../errors.ts';
import { fileSystem } from './file-system.ts';
import { headerValues, objectId, parseCommit, type Commit, type ObjectType } from './objects.ts';

export interface StoredObject {
  readonly type: ObjectType;
  readonly content: Buffer;
  /** The file that holds it. */
  readonly file: string;
}

/** What depends on the objects, and so goes with them when they are damaged. */
const REBUILT_PARTS = ['objects', 'refs', 'packed-refs', 'shallow'];

export class Store {
  /** What each call to the library takes. */
  readonly library: { fs: PromiseFsClient; gitdir: string; cache: object };

  constructor(readonly folder: string) {
    this.library = { fs: fileSystem(), gitdir: folder, cache: {} };
  }

  /**
   * Every object is checked against its id, so a signed commit vouches for all that is read through
   * it.
   */
  async object(id: string): Promise<StoredObject> {
    try {
      if (!/^[0-9a-f]{40}$/.test(id)) throw new Error('that is no id');
      const found = this.readLoose(id) ?? (await this.readPacked(id));
      if (objectId(found.type, found.content) !== id)
        throw new Error('its content does not match its id');
      return found;
    } catch (cause) {
      const reason = messageOf(cause).replace(/^An internal error[^]*Error message: /i, '');
      throw new StoreError(`Cannot read the git object ${id} in ${this.folder}: ${reason}`, {
        cause,
      });
    }
  }

  /** Node's zlib is several times as quick as the library's. */
  private readLoose(id: string): StoredObject | undefined {
    const file = join(this.folder, 'objects', id.slice(0, 2), id.slice(2));
    const stored = statOf(file) && readBytes(file);
    if (!stored) return undefined;
    const bytes = inflateSync(stored);
    const type = bytes.toString('latin1', 0, bytes.indexOf(' ')) as ObjectType;
    return { type, content: bytes.subarray(bytes.indexOf(0) + 1), file };
  }

  private async readPacked(id: string): Promise<StoredObject> {
    const found = await readObject({ ...this.library, oid: id, format: 'content' });
    const bytes = found.object as Uint8Array;
    return {
      type: found.type as ObjectType,
      content: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
      file: join(this.folder, found.source ?? ''),
    };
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
    const id =
      name.length === 40 ? name : await expandOid({ ...this.library, oid: name }).catch(() => name);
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

  /** Drops what was read from files that have since been replaced. */
  forget(): void {
    this.library.cache = {};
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
