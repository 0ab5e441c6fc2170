// A pack on the disk. Only the entries that are asked for are read.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { readBytes } from '../../host/files.ts';
import type { RawObject } from './objects.ts';
import { PackIndex } from './pack-index.ts';
import { applyDelta, readEntry, type Entry } from './pack-reader.ts';

/** The deltas of a pack share their bases, so what was unfolded last is kept. */
const MOST_REMEMBERED_BYTES = 8 * 1024 * 1024;

export class PackFile {
  /** Where each entry begins, in order, and where the file ends. */
  private bounds: Float64Array | undefined;
  /** By where they begin. */
  private readonly remembered = new Map<number, RawObject>();
  private rememberedBytes = 0;

  private constructor(
    readonly path: string,
    private readonly index: PackIndex,
  ) {}

  /** Undefined unless it has an index that can be read. */
  static open(path: string): PackFile | undefined {
    const index = PackIndex.parse(readBytes(path.replace(/pack$/, 'idx')));
    return index && new PackFile(path, index);
  }

  /** How many of the file's bytes each object takes. */
  sizes(): Map<string, number> {
    const sizes = new Map<string, number>();
    for (let row = 0; row < this.index.count; row++) {
      const start = this.index.startAt(row);
      sizes.set(this.index.idAt(row), Math.max(1, this.endOf(start) - start));
    }
    return sizes;
  }

  /** The object is not checked against its id. */
  find(id: string): RawObject | undefined {
    const start = this.index.startOf(id);
    return start === undefined ? undefined : this.objectAt(start);
  }

  private objectAt(wanted: number): RawObject {
    const deltas = new Map<number, Buffer>();
    let start: number | undefined = wanted;
    let object = this.remembered.get(start);
    while (!object) {
      const entry = this.entryAt(start);
      if (entry.base === undefined) {
        object = this.remember(start, { type: entry.type, content: entry.data });
        break;
      }
      deltas.set(start, entry.data);
      start = typeof entry.base === 'string' ? this.index.startOf(entry.base) : entry.base;
      if (start === undefined || deltas.has(start)) throw new Error('a delta lacks its base');
      object = this.remembered.get(start);
    }
    for (const [at, delta] of [...deltas].reverse())
      object = this.remember(at, { type: object.type, content: applyDelta(object.content, delta) });
    return object;
  }

  private entryAt(start: number): Entry {
    const length = this.endOf(start) - start;
    if (start < 0 || length <= 0) throw new Error('the pack is damaged');
    const bytes = Buffer.allocUnsafe(length);
    const descriptor = openSync(this.path, 'r');
    try {
      return readEntry(bytes.subarray(0, readSync(descriptor, bytes, 0, length, start)), start);
    } finally {
      closeSync(descriptor);
    }
  }

  private endOf(start: number): number {
    const bounds = (this.bounds ??= this.readBounds());
    let low = 0;
    let high = bounds.length - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((bounds[middle] ?? 0) > start) high = middle;
      else low = middle + 1;
    }
    return bounds[low] ?? 0;
  }

  private readBounds(): Float64Array {
    const bounds = new Float64Array(this.index.count + 1);
    for (let row = 0; row < this.index.count; row++) bounds[row] = this.index.startAt(row);
    bounds[this.index.count] = statSync(this.path).size;
    return bounds.sort();
  }

  private remember(start: number, object: RawObject): RawObject {
    this.remembered.set(start, object);
    this.rememberedBytes += object.content.length;
    if (this.rememberedBytes > MOST_REMEMBERED_BYTES) {
      this.remembered.clear();
      this.rememberedBytes = 0;
    }
    return object;
  }
}
