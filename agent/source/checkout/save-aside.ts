import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { syncTree } from '../../host/durable.ts';
import { lstatOf } from '../../host/files.ts';

/**
 * A task that edits a tracked file in every run must not fill the disk, nor push out the copies of
 * other files.
 */
const COPIES_KEPT = 20;
const LONGEST_NAME = 200;

/** Copies what a person put in a checkout to FOLDER/PATH.saved/LABEL-NAME, and gives that path. */
export function saveAside(root: string, path: string, folder: string, label: string): string {
  const name = basename(path).slice(0, LONGEST_NAME);
  const copies = join(folder, dirname(path), `${name}.saved`);
  const copy = join(copies, `${label}-${name}`);
  mkdirSync(copies, { recursive: true, mode: 0o700 });
  rmSync(copy, { recursive: true, force: true });
  const isCopyable = (source: string): boolean => {
    const info = lstatOf(source);
    return Boolean(info?.isFile() || info?.isDirectory() || info?.isSymbolicLink());
  };
  cpSync(join(root, path), copy, { recursive: true, verbatimSymlinks: true, filter: isCopyable });
  if (lstatOf(copy)) syncTree(copy);
  const madeAt = (entry: string): number => lstatOf(join(copies, entry))?.ctimeMs ?? 0;
  const newestFirst = readdirSync(copies).sort((one, other) => madeAt(other) - madeAt(one));
  for (const old of newestFirst.slice(COPIES_KEPT)) rmSync(join(copies, old), { recursive: true });
  return copy;
}
