// Brings a folder from what it holds to what a layout says. All that can fail for want of objects
// or of space is done before the first file is touched.
import {
  closeSync,
  mkdirSync,
  openSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { chunksOf } from '../../host/content.ts';
import { lstatOf, systemPath } from '../../host/files.ts';
import { MODE } from '../git/objects.ts';
import type { PlannedFile } from './layout.ts';
import { inspect, type Row } from './manifest.ts';

export interface Move {
  readonly root: string;
  /** An empty place on the same file system. */
  readonly staging: string;
  readonly wanted: ReadonlyMap<string, PlannedFile>;
  /** All that git or kedge may have written there. Any other content is a person's. */
  readonly known: readonly Row[];
  /**
   * Called with a person's file or folder before it goes. An edited file comes with its content's
   * id.
   */
  rescue(path: string, found: { id?: string; isTracked: boolean }): void;
  /** Called with all that the folder may hold from now on, before the first file is touched. */
  begin(rows: Row[]): void;
}

/**
 * The folders of a checkout that are known to be no links, so that nothing is written or removed
 * through one.
 */
class Folders {
  private readonly real = new Set(['.']);
  /** Those that were just made, in which nothing can be in the way. */
  private readonly made = new Set<string>();

  constructor(private readonly root: string) {}

  isReal(folder: string): boolean {
    if (this.real.has(folder)) return true;
    const isReal =
      this.isReal(dirname(folder)) && lstatOf(`${this.root}/${folder}`)?.isDirectory() === true;
    if (isReal) this.real.add(folder);
    return isReal;
  }

  /** Makes the folders that lead to a path, and has `clear` take away what is there. */
  makeWayFor(path: string, clear: (path: string) => void): void {
    const folder = dirname(path);
    if (!this.real.has(folder) && (this.made.has(dirname(folder)) || !this.isReal(folder))) {
      this.makeWayFor(folder, clear);
      mkdirSync(systemPath(`${this.root}/${folder}`));
      this.real.add(folder);
      this.made.add(folder);
    }
    if (!this.made.has(folder)) clear(path);
  }

  removeIfEmpty(folder: string): void {
    try {
      for (let at = folder; at !== '.'; at = dirname(at)) {
        rmdirSync(systemPath(join(this.root, at)));
        this.real.delete(at);
      }
    } catch {
      // It holds other files.
    }
  }
}

async function stage(path: string, file: PlannedFile): Promise<void> {
  const content = await file.read();
  const mode = file.mode === MODE.executable ? 0o777 : 0o666;
  if (Buffer.isBuffer(content) && file.mode === MODE.link) return symlinkSync(content, path);
  const descriptor = openSync(path, 'wx', mode);
  try {
    for (const chunk of chunksOf(content)) writeFileSync(descriptor, chunk);
  } finally {
    closeSync(descriptor);
  }
}

/** What is there now, at every path that is known or wanted. */
function scanPaths({ root, wanted, known }: Move, folders: Folders): Map<string, Row> {
  const rows = new Map(known.map((row) => [row[0], row]));
  const present = new Map<string, Row>();
  for (const path of new Set([...rows.keys(), ...wanted.keys()])) {
    const found = folders.isReal(dirname(path)) ? inspect(root, path, rows.get(path)) : undefined;
    if (found) present.set(path, found);
  }
  return present;
}

/** Returns the rows of the new manifest, and whether any file was written or removed. */
export async function writeFiles(move: Move): Promise<{ rows: Row[]; changed: boolean }> {
  const { root, staging, wanted, known } = move;
  const folders = new Folders(root);
  const present = scanPaths(move, folders);
  const isRight = ([path, mode, id]: Row): boolean =>
    wanted.get(path)?.id === id && wanted.get(path)?.mode === mode;
  const kept = new Map([...present].filter(([, row]) => isRight(row)));
  const going = [...present.values()].filter(([path]) => !kept.has(path));
  const coming = [...wanted].filter(([path]) => !kept.has(path));
  const written = coming.map(([path, { mode, id }]): Row => [path, mode, id, '']);
  const outcome = {
    rows: [...kept.values(), ...written],
    changed: going.length + coming.length > 0,
  };
  if (!outcome.changed) return outcome;

  const remove = (path: string): void => rmSync(systemPath(join(root, path)), { recursive: true });
  const clear = (path: string): void => {
    if (!lstatOf(join(root, path))) return;
    move.rescue(path, { isTracked: false });
    remove(path);
  };
  rmSync(staging, { recursive: true, force: true });
  mkdirSync(staging);
  try {
    for (const [at, [, file]] of coming.entries()) await stage(`${staging}/${at}`, file);
    const tracked = new Set(known.map(([path]) => path));
    const ours = new Set([...known, ...written].map(([path, , id]) => id + path));
    for (const [path, , id] of going)
      if (!ours.has(id + path)) move.rescue(path, { id, isTracked: tracked.has(path) });
    move.begin([...known, ...written]);
    for (const [path] of going.filter(([name]) => !wanted.has(name))) {
      remove(path);
      folders.removeIfEmpty(dirname(path));
    }
    for (const [at, [path]] of coming.entries()) {
      if (!present.has(path)) folders.makeWayFor(path, clear);
      renameSync(`${staging}/${at}`, systemPath(`${root}/${path}`));
    }
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return outcome;
}
